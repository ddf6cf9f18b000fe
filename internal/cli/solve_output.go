package cli

import (
	"encoding/json"
	"fmt"
	"strconv"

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
	if result.Verdict == solver.DeltaSat && !s.conforms() && !s.bareVerdict {
		verdict = fmt.Sprintf("delta-sat with delta = %.6g", s.solver.Precision())
		if asDReal3 {
			verdict = fmt.Sprintf("delta-sat with delta = %.17f", s.solver.Precision())
		}
	}
	box := s.showModel && s.model != nil && !s.conforms()
	if box && asDReal3 {
		fmt.Fprintln(s.out, "Solution:")
		s.printBox("%[1]s : [ ENTIRE ] = [%[2]s, %[2]s]\n", "%s\n", "(not %s)\n")
	}
	fmt.Fprintln(s.out, verdict)
	if box && !asDReal3 {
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
