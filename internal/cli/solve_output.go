package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/dreach-go/dreach/internal/format/smtlib"
	"github.com/dreach-go/dreach/internal/prose"
	"github.com/dreach-go/dreach/internal/report"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

func (s *script) value(t *smt.Term) string {
	if t.Sort() == smt.Bool {
		return strconv.FormatBool(s.model.Bool(t))
	} else if t.Sort() == smt.Int {
		return strconv.FormatFloat(s.model.Real(t), 'f', -1, 64)
	}
	return strconv.FormatFloat(s.model.Real(t), 'g', -1, 64)
}

func (s *script) answer(result solver.Result) report.Answer {
	a := report.NewAnswer(result.Verdict, result.Reason, result.Objective, s.solver.Precision(), s.began)
	a.Warnings = s.takeWarnings()
	if s.model != nil {
		a.Neural = s.networks()
		a.Miss, a.Model = &result.Miss, map[string]json.RawMessage{}
		for _, v := range s.reader.Declared() {
			a.Model[v.Name()] = json.RawMessage(s.value(v))
		}
	}
	return a
}

// print writes the verdict as dReal4 does, or as dReal3 does where only that could.
// What the originals did not say goes to standard error, for the sake of their parsers.
func (s *script) print(result solver.Result) {
	asDReal3, verdict := s.legacy.program == "dReal" && s.reader.HasFlows(), result.Verdict.String()
	if result.Verdict == solver.DeltaSat && !s.standard && !s.bareVerdict {
		if verdict = fmt.Sprintf("delta-sat with delta = %.6g", s.solver.Precision()); asDReal3 {
			verdict = fmt.Sprintf("delta-sat with delta = %.17f", s.solver.Precision())
		}
	}
	box := s.showModel && s.model != nil && !s.standard
	if box && asDReal3 {
		fmt.Fprintln(s.out, "Solution:")
		s.printBox("%[1]s : [ ENTIRE ] = [%[2]s, %[2]s]\n", "%s\n", "(not %s)\n")
	}
	if fmt.Fprintln(s.out, verdict); box && !asDReal3 {
		s.printBox("%[1]s : [%[2]s, %[2]s]\n", "%s : True\n", "%s : False\n")
	}
	if result.Reason != nil {
		s.warn("reason: " + result.Reason.Error())
	}
	if o := result.Objective; o != nil {
		s.warn(prose.Optimum(*o, "the objective", s.objective.Kind == smtlib.Maximize))
	}
	if s.model != nil && (result.NeedsDelta() || s.verbose) {
		s.warn(prose.Miss(result.Miss, result.NeedsDelta(), s.solver.Precision()))
	}
}

func (s *script) printBox(number, isTrue, isFalse string) {
	for _, v := range s.reader.Declared() {
		switch name := smtlib.Symbol(v.Name()); {
		case v.Sort() != smt.Bool:
			fmt.Fprintf(s.out, number, name, s.value(v))
		case s.model.Bool(v):
			fmt.Fprintf(s.out, isTrue, name)
		default:
			fmt.Fprintf(s.out, isFalse, name)
		}
	}
}

func (s *script) query(ctx context.Context, c smtlib.Command) {
	switch {
	case c.Kind == smtlib.Echo:
		fmt.Fprintf(s.out, "\"%s\"\n", strings.ReplaceAll(c.Value, `"`, `""`))
	case c.Kind == smtlib.GetOption:
		fmt.Fprintln(s.out, s.option(c.Key))
	case c.Kind == smtlib.GetUnsatCore:
		fmt.Fprintln(s.out, s.core(ctx))
	case s.model == nil:
		fmt.Fprintln(s.out, `(error "model is not available")`)
	case c.Kind == smtlib.GetModel:
		fmt.Fprintln(s.out, "(model")
		for _, v := range s.reader.Declared() {
			fmt.Fprintf(s.out, "  (define-fun %s () %v %s)\n", smtlib.Symbol(v.Name()), v.Sort(), s.value(v))
		}
		fmt.Fprintln(s.out, ")")
	default:
		fmt.Fprintln(s.out, "(")
		for i, t := range c.Terms {
			fmt.Fprintf(s.out, "\t(%s %s)\n", c.Texts[i], s.exactValue(t))
		}
		fmt.Fprintln(s.out, ")")
	}
}

func (s *script) option(key string) string {
	switch key {
	case ":precision":
		return strconv.FormatFloat(s.solver.Precision(), 'g', -1, 64)
	case ":produce-models":
		return strconv.FormatBool(s.showModel)
	case ":smtlib2-compliant":
		return strconv.FormatBool(s.standard)
	}
	return "unsupported"
}

func (s *script) exactValue(t *smt.Term) string {
	x := s.model.Real(t)
	if t.Sort() == smt.Bool {
		return s.value(t)
	} else if math.IsInf(x, 0) || math.IsNaN(x) {
		return "undefined"
	}
	size := new(big.Rat).SetFloat64(math.Abs(x))
	text := size.Num().String()
	if x < 0 {
		text = "(- " + text + ")"
	}
	if size.IsInt() {
		return text
	}
	return fmt.Sprintf("(/ %s %v)", text, size.Denom())
}

func (s *script) core(ctx context.Context) string {
	if !s.refuted {
		return `(error "unsat core is not available")`
	}
	ctx, cancel := s.timed(ctx)
	defer cancel()
	var candidates []*smt.Term
	for _, c := range s.named {
		candidates = append(candidates, c.Term)
	}
	var names []string
	for _, t := range s.solver.Core(ctx, candidates) {
		names = append(names, smtlib.Symbol(s.named[slices.Index(candidates, t)].Key))
	}
	return "(" + strings.Join(names, " ") + ")"
}
