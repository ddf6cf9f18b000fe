package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/dreach-go/dreach/internal/prose"
	"github.com/dreach-go/dreach/internal/smtlib"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// A script is an SMT-LIB session.
type script struct {
	*session
	reader *smtlib.Reader
	solver *solver.Solver
	piped  bool

	objective  smtlib.Command   // the minimize or maximize in force, if any
	objectives []smtlib.Command // as of each push
	model      *solver.Model
}

func (s *session) solve(ctx context.Context, args []string) error {
	sc := &script{session: s, solver: solver.New(s.question.Solver), piped: s.stdin || len(args) == 1 && args[0] == "-"}
	if sc.piped {
		sc.reader = smtlib.NewStreamReader("stdin", os.Stdin, s.warn)
	} else {
		path, text, err := oneFile(args)
		if err != nil {
			return err
		}
		if sc.reader, err = smtlib.NewReader(path, text, s.warn); err != nil {
			return err
		}
	}
	if s.visualize || s.csv != "" {
		s.warn("warning: only a .drh model can be drawn, not a script")
	}
	for !errors.Is(context.Cause(ctx), errInterrupted) {
		command, err := sc.reader.Next()
		if err != nil || command.Kind == smtlib.Exit {
			return err
		}
		if err := sc.execute(ctx, command); err != nil {
			return command.Error(err.Error())
		}
	}
	return nil
}

func (s *script) execute(ctx context.Context, c smtlib.Command) error {
	switch c.Kind {
	case smtlib.Assert:
		s.model = nil
		return s.solver.Assert(c.Term)
	case smtlib.Minimize, smtlib.Maximize:
		if s.objective.Term != nil {
			return errors.New("only one objective can be in force; add the terms up, or use push and pop")
		}
		s.objective = c
	case smtlib.Push:
		for range c.Count {
			s.solver.Push()
			s.objectives = append(s.objectives, s.objective)
		}
	case smtlib.Pop:
		for range c.Count {
			last := len(s.objectives) - 1
			s.objective, s.objectives, s.model = s.objectives[last], s.objectives[:last], nil
			if err := s.solver.Pop(); err != nil {
				return err
			}
		}
	case smtlib.CheckSat:
		s.check(ctx)
	case smtlib.SetOption:
		return s.setOption(c.Key, c.Value)
	default:
		if !s.json {
			s.query(c)
		}
	}
	return nil
}

func (s *script) setOption(key, value string) error {
	switch key {
	case ":precision":
		delta, err := parsePrecision(value)
		if err == nil && s.question.Solver.Precision == 0 {
			s.solver.SetPrecision(delta)
		}
		return err
	case ":produce-models":
		s.showModel = value == "true"
	case ":smtlib2-compliant":
		s.standard = value == "true"
	}
	return nil
}

func (s *script) check(ctx context.Context) {
	began := s.began
	if s.piped { // the time between commands is the caller's
		began = time.Now()
	}
	ctx, cancel := s.limit(ctx, began)
	defer cancel()
	status, result := s.showProgress("solving"), solver.Result{}
	switch s.objective.Kind {
	case smtlib.Minimize:
		result = s.solver.Minimize(ctx, s.objective.Term)
	case smtlib.Maximize:
		result = s.solver.Maximize(ctx, s.objective.Term)
	default:
		result = s.solver.Check(ctx)
	}
	if status.stop(); result.Verdict == solver.Unknown && ctx.Err() != nil {
		result.Reason = context.Cause(ctx)
	}
	if s.model = result.Model; s.json {
		s.printJSON(s.answer(result, began))
	} else {
		s.print(result)
	}
	s.printStats(result.Stats)
	s.conclude(result.Verdict)
}

func (s *script) value(t *smt.Term) string {
	if t.Sort() == smt.Bool {
		return strconv.FormatBool(s.model.Bool(t))
	} else if t.Sort() == smt.Int {
		return strconv.FormatFloat(s.model.Real(t), 'f', -1, 64)
	}
	return strconv.FormatFloat(s.model.Real(t), 'g', -1, 64)
}

func (s *script) answer(result solver.Result, began time.Time) answer {
	a := newAnswer(result.Verdict, result.Reason, result.Objective, s.solver.Precision(), began)
	if s.model != nil {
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
	asDReal3, verdict := s.name == "dReal" && s.reader.HasFlows(), result.Verdict.String()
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

func (s *script) query(c smtlib.Command) {
	switch {
	case c.Kind == smtlib.Echo:
		fmt.Fprintf(s.out, "\"%s\"\n", strings.ReplaceAll(c.Value, `"`, `""`))
	case c.Kind == smtlib.GetOption:
		fmt.Fprintln(s.out, s.option(c.Key))
	case c.Kind == smtlib.GetUnsatCore:
		fmt.Fprintln(s.out, "unsupported")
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
	} else if finite(x) == nil {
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
