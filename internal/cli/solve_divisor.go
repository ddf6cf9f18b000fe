package cli

import (
	"context"
	"slices"

	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

const (
	// divisorEffort is the work, in seconds, for a search whose only gain is a warning.
	divisorEffort = 0.01

	// mostDivisorChecks keeps a long session from going through all its assertions at each unsat.
	mostDivisorChecks = 16
)

// warnOfZeroDivisor says when an unsat rests on the rule that an atom is false where it divides
// by 0. In SMT-LIB such a quotient has some value.
func (s *script) warnOfZeroDivisor(ctx context.Context) {
	if s.divisorChecks >= mostDivisorChecks || s.reader.HasFlows() {
		return
	}
	s.divisorChecks++
	var formulas []*smt.Term
	for _, a := range slices.Concat(s.assertions, s.assumptions) {
		formulas = append(formulas, a.formula)
	}
	relaxed := withZeroDivisor(formulas)
	if relaxed == nil {
		return
	}
	search := solver.New(solver.Options{Precision: s.solver.Precision(), Jobs: 1})
	search.SetEffort(divisorEffort)
	if search.Assert(relaxed) != nil {
		return
	}
	if result := search.Check(ctx); result.Verdict == solver.DeltaSat && !result.NeedsDelta() {
		s.divisorChecks = mostDivisorChecks
		s.warn("warning: a divisor can be 0, which makes its atom false; " +
			"in SMT-LIB the quotient then has some value, and the answer may be sat")
	}
}

// withZeroDivisor returns the formula that some divisor is 0, and that the formulas hold if each
// such quotient may have any value. It is nil if no divisor can be 0, or there is a quantifier.
func withZeroDivisor(formulas []*smt.Term) *smt.Term {
	values := map[*smt.Term]*smt.Term{}
	relax := terms.Substitution(values)
	var zeros []*smt.Term
	quantified := false
	terms.Walk(func(t *smt.Term) {
		quantified = quantified || t.Op() == smt.OpForall
		if t.Op() != smt.OpDiv {
			return
		}
		quotient := relax(t.Args()[0])
		for _, divisor := range t.Args()[1:] {
			quotient = smt.Div(quotient, relax(divisor))
			if divisor.Op() != smt.OpConst || divisor.Value().Sign() == 0 {
				isZero := smt.Eq(relax(divisor), smt.Ratio(0, 1))
				zeros = append(zeros, isZero)
				quotient = smt.Apply(smt.OpIte, isZero, smt.Var("quotient", smt.Real), quotient)
			}
		}
		values[t] = quotient
	}, formulas...)
	if zeros == nil || quantified {
		return nil
	}
	return smt.And(smt.Or(zeros...), relax(smt.And(formulas...)))
}
