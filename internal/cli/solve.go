package cli

import (
	"context"
	"errors"
	"io"
	"strings"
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
	showModel    bool
	stdin        bool
	standard     bool // answer as SMT-LIB says, not as dReal does
	printSuccess bool // and to every command
	bareVerdict  bool
}

// conforms reports whether the standard's answers have been asked for, in either way.
func (o *scriptOptions) conforms() bool { return o.standard || o.printSuccess }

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
	flagged scriptOptions // as they were before any set-option
	search  searchOptions
	verdict verdictOptions

	file   inputFile // empty in a pipe
	reader *smtlib.Reader
	solver *solver.Solver
	piped  bool

	scope
	pushed      []scope
	assumptions []assertion // of the last check

	checks        int
	model         *solver.Model // of the last check, while it is valid
	refuted       bool          // likewise
	reason        error         // why the last check gave unknown
	lastWasUnsat  bool
	proved        bool // the file for --proof is from this run
	divisorChecks int  // see warnOfZeroDivisor
}

// A scope is what push saves besides the assertions.
type scope struct {
	objective  smtlib.Command // the minimize or maximize in force, if any
	assertions []assertion
}

// An assertion has no text if it is the range of a declaration.
type assertion struct {
	formula    *smt.Term
	name, text string
}

func (cmd *solveCommand) newScript(con *console, args []string) (*script, error) {
	sc := &script{
		console: con, scriptOptions: cmd.script, flagged: cmd.script, search: cmd.search, verdict: cmd.verdict,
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
	err = sc.run(ctx)
	if err != nil && sc.conforms() {
		message, _, _ := strings.Cut(err.Error(), "\n") // without the excerpt
		sc.reply(errorReply(message))
	}
	return err
}

func (s *script) run(ctx context.Context) error {
	for !interrupted(ctx) {
		command, err := s.reader.Next()
		if err != nil {
			return err
		}
		if err := s.execute(ctx, command); err != nil {
			return command.Error(err.Error())
		}
		if command.Kind == smtlib.Exit {
			if s.checks == 0 && !s.piped {
				s.warn("warning: the script has no (check-sat), so nothing was decided")
			}
			break
		}
	}
	return nil
}

// changes reports whether a command changes what the next check is about.
func changes(c smtlib.Command) bool {
	switch c.Kind {
	case smtlib.Assert, smtlib.Push, smtlib.Pop, smtlib.Reset, smtlib.ResetAssertions:
		return true
	}
	return false
}

func (s *script) execute(ctx context.Context, c smtlib.Command) (err error) {
	awaited := s.printSuccess // a driver waits for the answer to a reset, which turns the option off
	switch {
	case changes(c):
		err = s.change(c)
	case c.Kind == smtlib.Minimize || c.Kind == smtlib.Maximize:
		err = s.setObjective(c)
	case c.Kind == smtlib.CheckSat:
		if err := s.assume(c); err != nil {
			return err
		}
		return s.checkSat(ctx)
	case c.Kind == smtlib.SetOption:
		return s.setOption(c.Key, c.Value)
	case c.Kind != smtlib.Done && c.Kind != smtlib.Exit:
		if !s.json {
			s.query(ctx, c)
		}
		return nil
	}
	if err == nil && awaited && !c.AtEnd {
		s.reply("success")
	}
	return err
}

func (s *script) change(c smtlib.Command) error {
	if err := s.dropAssumptions(); err != nil {
		return err
	}
	if c.Kind != smtlib.Push {
		s.model, s.refuted = nil, false
	}
	switch c.Kind {
	case smtlib.Assert:
		if c.Key != "" {
			c.Term = smt.And(c.Term) // so that the same formula without a name is another term
		}
		s.assertions = append(s.assertions, assertion{c.Term, c.Key, c.Value})
		return s.solver.Assert(c.Term)
	case smtlib.Push:
		for range c.Count {
			s.solver.Push()
			s.pushed = append(s.pushed, s.scope)
		}
	case smtlib.Pop:
		for range c.Count {
			last := len(s.pushed) - 1
			s.scope, s.pushed = s.pushed[last], s.pushed[:last]
			if err := s.solver.Pop(); err != nil {
				return err
			}
		}
	case smtlib.Reset:
		s.scriptOptions = s.flagged
		s.restart(s.search.solver.Precision)
	case smtlib.ResetAssertions:
		s.restart(s.solver.Precision())
	}
	return nil
}

func (s *script) restart(precision float64) {
	s.solver = solver.New(s.search.solver)
	s.solver.SetPrecision(precision)
	s.scope, s.pushed = scope{}, nil
}

// assume asserts the assumptions of a check. They stay until the next change, for the sake of cores.
func (s *script) assume(c smtlib.Command) error {
	if err := s.dropAssumptions(); err != nil || c.Terms == nil {
		return err
	}
	s.solver.Push()
	for i, f := range c.Terms {
		a := assertion{formula: smt.And(f), text: c.Texts[i]} // a term of its own, as for a name
		s.assumptions = append(s.assumptions, a)
		if err := s.solver.Assert(a.formula); err != nil {
			return err
		}
	}
	return nil
}

func (s *script) dropAssumptions() error {
	if s.assumptions == nil {
		return nil
	}
	s.assumptions = nil
	s.refuted = false
	return s.solver.Pop()
}

func (s *script) setObjective(c smtlib.Command) error {
	if s.objective.Term != nil {
		return errors.New("only one objective can be in force; add the terms up, or use push and pop")
	}
	if s.verdict.proof != "" {
		return errors.New("--proof has no rule for a bound on an objective")
	}
	s.objective = c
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
	s.checks++
	switch {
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
	status.stop()
	if err != nil {
		return err
	}
	if result.Verdict == solver.Unknown && ctx.Err() != nil {
		result.Reason = context.Cause(ctx)
	}
	s.model, s.reason = result.Model, result.Reason
	s.refuted = result.Verdict == solver.Unsat
	s.lastWasUnsat = s.refuted
	if s.refuted {
		s.warnOfZeroDivisor(ctx)
	}
	if s.json {
		s.answer(result).Print(s.out, s.log)
	} else {
		s.print(result)
	}
	s.leaveResultFiles(result)
	s.verdict.printStats(s.console, result.Stats)
	s.conclude(result.Verdict)
	return nil
}
