package cli

import (
	"context"
	"errors"
	"io"
	"time"

	urfave "github.com/urfave/cli/v2"

	"github.com/dreach-go/dreach/internal/format/smtlib"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// A solveCommand runs an SMT-LIB script.
type solveCommand struct {
	search  searchOptions
	verdict verdictOptions
	script  scriptOptions
}

func (cmd *solveCommand) options() []optionGroup {
	return []optionGroup{&cmd.search, formOptions{}, &cmd.verdict, &cmd.script}
}

// scriptOptions say how a script is read and answered. Its set-option may change some.
type scriptOptions struct {
	showModel   bool
	stdin       bool
	standard    bool // answer as SMT-LIB says, not as dReal does
	bareVerdict bool
}

func (*scriptOptions) flags() []urfave.Flag {
	return []urfave.Flag{
		toggle("model", "print the values of a script's witness, and every digit of a model's"),
		toggle("in", ""),
		toggle("smtlib2-compliant", ""),
		toggle("no-precision-output", ""),
	}
}

func (o *scriptOptions) read(c *urfave.Context) error {
	o.showModel = c.Bool("model")
	o.stdin = c.Bool("in")
	o.standard = c.Bool("smtlib2-compliant")
	o.bareVerdict = c.Bool("no-precision-output")
	return nil
}

// A script is an SMT-LIB session.
type script struct {
	*console
	scriptOptions
	search  searchOptions
	verdict verdictOptions

	file   inputFile // empty in a pipe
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

func (cmd *solveCommand) newScript(con *console, args []string) (*script, error) {
	sc := &script{
		console: con, scriptOptions: cmd.script, search: cmd.search, verdict: cmd.verdict,
		solver: solver.New(cmd.search.solver),
		piped:  cmd.script.stdin || len(args) == 1 && args[0] == "-",
	}
	if sc.piped {
		if cmd.verdict.proof != "" {
			return nil, errors.New("--proof needs a file, since a proof names its script by a hash")
		}
		sc.reader = smtlib.NewStreamReader("stdin", con.in, con.warn)
		return sc, nil
	}
	path, err := onlyFile(args)
	if err != nil {
		return nil, err
	}
	sc.file, err = readInput(path)
	if err != nil {
		return nil, err
	}
	if err := checkOutputs([]inputFile{sc.file}, cmd.verdict.proof); err != nil {
		return nil, err
	}
	sc.reader, err = smtlib.NewReader(path, sc.file.data, con.warn)
	return sc, err
}

func (cmd *solveCommand) run(ctx context.Context, con *console, args []string) (err error) {
	prepareUnknown(con, cmd.search)
	sc, err := cmd.newScript(con, args)
	if err != nil {
		return err
	}
	defer func() {
		if sc.proved && (err != nil || !sc.lastWasUnsat) {
			err = errors.Join(err, removeOutput(cmd.verdict.proof))
		}
	}()
	for !interrupted(ctx) {
		command, err := sc.reader.Next()
		if err != nil || command.Kind == smtlib.Exit {
			if err == nil && sc.checks == 0 && !sc.piped {
				con.warn("warning: the script has no (check-sat), so nothing was decided")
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
		} else if s.verdict.proof != "" {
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
		if err == nil && s.search.solver.Precision == 0 {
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
	return s.search.limit(ctx, s.began)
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
	case s.verdict.proof != "":
		if err := checkOutputs(s.inputs(), s.verdict.proof); err != nil { // networks are known only now
			return err
		}
		err = saveProof(s.verdict.proof, s.problem(), func(w io.Writer) solver.Verdict {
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
		s.answer(result).Print(s.out, s.log)
	} else {
		s.print(result)
	}
	s.leaveResultFiles(result)
	s.verdict.printStats(s.console, result.Stats)
	s.conclude(result.Verdict)
	return nil
}
