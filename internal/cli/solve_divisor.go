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
	// The first question is much the smaller, and mostly settles it.
	alone := zeroDivisorAlone(formulas)
	if alone != nil && s.findsSolution(ctx, alone) && s.findsSolution(ctx, withZeroDivisor(formulas)) {
		s.divisorChecks = mostDivisorChecks
		s.warn("warning: a divisor can be 0, which makes its atom false; " +
			"in SMT-LIB the quotient then has some value, and the answer may be sat")
	}
}

// findsSolution reports whether a short search satisfies a formula with no need of δ.
func (s *script) findsSolution(ctx context.Context, formula *smt.Term) bool {
	search := solver.New(solver.Options{Precision: s.solver.Precision(), Jobs: 1})
	search.SetEffort(divisorEffort)
	if search.Assert(formula) != nil {
		return false
	}
	result := search.Check(ctx)
	return result.Verdict == solver.DeltaSat && !result.NeedsDelta()
}

// zeroDivisorAlone returns the formula that some divisor is 0, and that the conjuncts with no such
// divisor hold. It follows from [withZeroDivisor], by the innermost divisor that is 0. It is nil if
// no divisor can be 0, or there is a quantifier.
func zeroDivisorAlone(formulas []*smt.Term) *smt.Term {
	var zeros []*smt.Term
	divides := map[*smt.Term]bool{}
	quantified := false
	terms.Walk(func(t *smt.Term) {
		quantified = quantified || t.Op() == smt.OpForall
		if slices.ContainsFunc(t.Args(), func(a *smt.Term) bool { return divides[a] }) {
			divides[t] = true
		}
		if t.Op() != smt.OpDiv {
			return
		}
		for _, divisor := range t.Args()[1:] {
			if mayBeZero(divisor) {
				divides[t] = true
				zeros = append(zeros, smt.Eq(divisor, smt.Ratio(0, 1)))
			}
		}
	}, formulas...)
	if zeros == nil || quantified {
		return nil
	}
	rest := slices.DeleteFunc(terms.Conjuncts(smt.And(formulas...)), func(t *smt.Term) bool { return divides[t] })
	return smt.And(append(rest, smt.Or(zeros...))...)
}

// withZeroDivisor returns the formula that some divisor is 0, and that the formulas hold if each
// such quotient may have any value. The formulas have no quantifier.
func withZeroDivisor(formulas []*smt.Term) *smt.Term {
	values := map[*smt.Term]*smt.Term{}
	relax := terms.Substitution(values)
	var zeros []*smt.Term
	terms.Walk(func(t *smt.Term) {
		if t.Op() != smt.OpDiv {
			return
		}
		quotient := relax(t.Args()[0])
		for _, divisor := range t.Args()[1:] {
			quotient = smt.Div(quotient, relax(divisor))
			if mayBeZero(divisor) {
				isZero := smt.Eq(relax(divisor), smt.Ratio(0, 1))
				zeros = append(zeros, isZero)
				quotient = smt.Apply(smt.OpIte, isZero, smt.Var("quotient", smt.Real), quotient)
			}
		}
		values[t] = quotient
	}, formulas...)
	return smt.And(smt.Or(zeros...), relax(smt.And(formulas...)))
}

func mayBeZero(t *smt.Term) bool { return t.Op() != smt.OpConst || t.Value().Sign() == 0 }
