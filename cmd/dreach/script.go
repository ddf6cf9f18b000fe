package main

import (
	"context"
	"errors"
	"io"
	"os"
	"time"

	"github.com/dreach-go/dreach/internal/format/smtlib"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// A script is an SMT-LIB session.
type script struct {
	*session
	reader *smtlib.Reader
	solver *solver.Solver
	piped  bool

	scope
	pushed []scope

	checks       int
	model        *solver.Model // of the last check, while it is valid
	refuted      bool          // likewise
	lastWasUnsat bool
	proved       bool // the file for --proof is from this run
}

// A scope is what push saves besides the assertions.
type scope struct {
	objective smtlib.Command   // the minimize or maximize in force, if any
	named     []smtlib.Command // assertions
}

func (s *session) newScript(args []string) (*script, error) {
	sc := &script{session: s, solver: solver.New(s.question.Solver), piped: s.stdin || len(args) == 1 && args[0] == "-"}
	if sc.piped && s.proof != "" {
		return nil, errors.New("--proof needs a file, since a proof names its script by a hash")
	} else if sc.piped {
		sc.reader = smtlib.NewStreamReader("stdin", os.Stdin, s.warn)
		return sc, nil
	}
	path, err := s.readInput(args)
	if err == nil {
		sc.reader, err = smtlib.NewReader(path, s.text, s.warn)
	}
	return sc, err
}

func (s *session) solve(ctx context.Context, args []string) (err error) {
	sc, err := s.newScript(args)
	if err != nil {
		return err
	}
	if s.visualize || s.csv+s.plot != "" {
		s.warn("warning: only a .drh model can be drawn, not a script")
	}
	defer func() {
		if sc.proved && (err != nil || !sc.lastWasUnsat) {
			err = errors.Join(err, os.Remove(s.proof))
		}
	}()
	for !errors.Is(context.Cause(ctx), errInterrupted) {
		command, err := sc.reader.Next()
		if err != nil || command.Kind == smtlib.Exit {
			if err == nil && sc.checks == 0 && !sc.piped {
				s.warn("warning: the script has no (check-sat), so nothing was decided")
			}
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
		if s.model, s.refuted = nil, false; c.Key != "" {
			c.Term = smt.And(c.Term) // so that the same formula without a name is another term
			s.named = append(s.named, c)
		}
		return s.solver.Assert(c.Term)
	case smtlib.Minimize, smtlib.Maximize:
		if s.objective.Term != nil {
			return errors.New("only one objective can be in force; add the terms up, or use push and pop")
		} else if s.proof != "" {
			return errors.New("--proof has no rule for a bound on an objective")
		}
		s.objective = c
	case smtlib.Push:
		for range c.Count {
			s.solver.Push()
			s.pushed = append(s.pushed, s.scope)
		}
	case smtlib.Pop:
		for range c.Count {
			last := len(s.pushed) - 1
			s.scope, s.pushed, s.model, s.refuted = s.pushed[last], s.pushed[:last], nil, false
			if err := s.solver.Pop(); err != nil {
				return err
			}
		}
	case smtlib.CheckSat:
		return s.checkSat(ctx)
	case smtlib.SetOption:
		return s.setOption(c.Key, c.Value)
	default:
		if !s.json {
			s.query(ctx, c)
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

// timed starts the clock anew in a pipe, where the time between commands is the caller's.
func (s *script) timed(ctx context.Context) (context.Context, context.CancelFunc) {
	if s.piped {
		s.began = time.Now()
	}
	return s.limit(ctx, s.began)
}

func (s *script) checkSat(ctx context.Context) (err error) {
	ctx, cancel := s.timed(ctx)
	defer cancel()
	status, result := s.showProgress("solving"), solver.Result{}
	switch s.checks++; {
	case s.objective.Kind == smtlib.Minimize:
		result = s.solver.Minimize(ctx, s.objective.Term)
	case s.objective.Kind == smtlib.Maximize:
		result = s.solver.Maximize(ctx, s.objective.Term)
	case s.proof != "":
		err = s.saveProof(problem{SHA256: digest(s.text), Check: s.checks}, func(w io.Writer) solver.Verdict {
			result = s.solver.Prove(ctx, w)
			return result.Verdict
		})
		s.proved = s.proved || err == nil && result.Verdict == solver.Unsat
	default:
		result = s.solver.Check(ctx)
	}
	if status.stop(); err != nil {
		return err
	} else if result.Verdict == solver.Unknown && ctx.Err() != nil {
		result.Reason = context.Cause(ctx)
	}
	s.model, s.refuted = result.Model, result.Verdict == solver.Unsat
	if s.lastWasUnsat = s.refuted; s.json {
		s.printJSON(s.answer(result))
	} else {
		s.print(result)
	}
	s.printStats(result.Stats)
	s.conclude(result.Verdict)
	return nil
}
