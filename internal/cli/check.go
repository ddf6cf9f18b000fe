package cli

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/internal/prose"
	"github.com/dreach-go/dreach/internal/report"
	"github.com/dreach-go/dreach/solver"
)

// A checkCommand checks a saved witness or proof against its model or script.
type checkCommand struct{ questionOptions }

func (cmd *checkCommand) options() []optionGroup { return append(cmd.groups(), formOptions{}) }

// A rejection is a fault of the evidence, as opposed to one of the model or of the flags.
type rejection struct{ error }

// rejected returns nil for nil.
func rejected(err error) error {
	if err == nil {
		return nil
	}
	return rejection{err}
}

func rejectf(format string, args ...any) error { return rejection{fmt.Errorf(format, args...)} }

// An acceptance is what evidence has been found to show.
type acceptance struct {
	report.Check
	caveats []string
}

func (cmd *checkCommand) run(ctx context.Context, con *console, args []string) error {
	if len(args) != 2 {
		return errors.New("check needs a model or a script, and then a witness or a proof")
	}
	path, saved := args[0], args[1]
	file, err := os.Open(saved)
	if err != nil {
		return err
	}
	defer file.Close()
	con.ifGivenUp(func(out io.Writer, reason error) {
		report.Check{Outcome: report.Undecided, Reason: reason.Error()}.Print(out, con.json, con.quiet)
	})
	con.enter("while reading " + saved)
	evidence := asWritten(file)
	check := cmd.checkWitness
	if start, _ := evidence.Peek(len(proofStart)); string(start) == proofStart {
		check = cmd.checkProof
	}
	found, err := check(ctx, con, path, evidence)
	if fault, is := errors.AsType[rejection](err); is {
		if ctx.Err() != nil {
			return ctx.Err() // a check that was cut short shows nothing against the evidence
		}
		if isSource(saved) && !isSource(path) {
			return fmt.Errorf("check takes the model or the script first: dreach check %s %s", saved, path)
		}
		con.answer(func() {
			report.Check{Outcome: report.Rejected, Reason: fault.Error()}.Print(con.out, con.json, con.quiet)
		})
		return fmt.Errorf("%s is rejected: %w", saved, fault.error)
	}
	if err != nil {
		return err
	}
	found.Outcome = report.Accepted
	con.answerWith(path, found.caveats, func(warnings []string) {
		found.Warnings = warnings
		found.Print(con.out, con.json, con.quiet)
	})
	return nil
}

const whileChecking = "before the evidence was accepted or rejected"

func (cmd *checkCommand) checkProof(
	ctx context.Context, con *console, path string, evidence *bufio.Reader,
) (acceptance, error) {
	var header proofHeader
	if line, err := evidence.ReadBytes('\n'); err != nil || json.Unmarshal(line, &header) != nil {
		return acceptance{}, rejectf("line 1: the header is damaged")
	}
	if header.Proof < 1 || header.Proof > proofVersion {
		return acceptance{}, rejectf("it has the format version %d, and needs a newer dreach", header.Proof)
	}
	file, err := readInput(path)
	if err != nil {
		return acceptance{}, err
	}
	if digest(file.data) != header.SHA256 {
		return acceptance{}, rejectf("it is a proof for another text than that of %s", path)
	}
	verify := cmd.verifyModel
	if header.Check > 0 {
		verify = cmd.verifyScript
	}
	proof := solver.ReadProof(evidence, 1)
	found, err := verify(ctx, con, path, header.problem, proof)
	found.Refined = proof.Refined()
	return found, err
}

func rejectOtherFile(path string) error {
	return rejectf("a file that %s depends on is not the one that it is a proof for", path)
}

func (cmd *checkCommand) verifyScript(
	ctx context.Context, con *console, path string, proved problem, proof *solver.Proof,
) (found acceptance, err error) {
	con.enter(whileChecking)
	sc, err := replay(con, cmd.search, path, proved.Check)
	if err != nil {
		return found, err
	}
	if !slices.Equal(sc.problem().Others, proved.Others) {
		return found, rejectOtherFile(path)
	}
	if err := sc.solver.Verify(ctx, proof); err != nil {
		return found, rejected(err)
	}
	found.Claim = fmt.Sprintf("check-sat number %d of %s is unsat", proved.Check, path)
	return found, rejected(proof.End())
}

func (cmd *checkCommand) verifyModel(
	ctx context.Context, con *console, path string, proved problem, proof *solver.Proof,
) (found acceptance, err error) {
	if err := proved.covers(&cmd.questionOptions); err != nil {
		return found, rejected(err)
	}
	options := proved.modelOptions()
	options.config = cmd.model.config
	if options.config == "" && proved.Config != "" {
		options.config = filepath.Join(filepath.Dir(path), filepath.Base(proved.Config))
	}
	model, err := options.load(ctx, con, []string{path})
	if err != nil {
		return found, err
	}
	question := proved.question()
	if !slices.Equal(newProblem(model, question).Others, proved.Others) {
		return found, rejectOtherFile(path)
	}
	con.enter(whileChecking)
	if err := bmc.Verify(ctx, model.Model, question, proof); err != nil {
		return found, rejected(err)
	}
	runs := prose.Asked(bmc.Result{}, question)
	found.Claim = fmt.Sprintf("no run of %s with %s reaches the goal%s", path, runs, proved.conditions())
	question.Solver = cmd.search.solver
	found.caveats = bmc.Warnings(ctx, model.Model, question)
	return found, nil
}

// checkWitness takes one answer for a model, or one for each check-sat of a script.
func (cmd *checkCommand) checkWitness(
	ctx context.Context, con *console, path string, evidence *bufio.Reader,
) (found acceptance, err error) {
	var worst, widest float64
	var witnesses int
	given := cmd.search.solver.Precision
	decoder := json.NewDecoder(evidence)
	for check := 1; ; check++ {
		var a report.Answer
		err := decoder.Decode(&a)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return found, rejectf("it is neither a proof nor the output of --json: %w", err)
		}
		if a.Version > report.AnswerVersion {
			return found, rejectf("it has the format version %d, and needs a newer dreach", a.Version)
		}
		cmd.search.solver.Precision = cmp.Or(given, a.Precision)
		var miss float64
		switch {
		case a.Witness != nil:
			miss, found.caveats, err = cmd.certifyRun(ctx, con, path, a.Witness)
		case a.Model != nil:
			miss, err = cmd.certifyValues(ctx, con, path, check, a)
		default:
			continue
		}
		if err != nil {
			return found, err
		}
		if !(miss <= cmd.search.precision()) {
			const digits = 3
			return found, rejectf("witness %d cannot be shown to miss by at most δ = %g; the bound found is %s",
				check, cmd.search.precision(), prose.Up(miss, digits))
		}
		worst = max(worst, miss)
		widest = max(widest, cmd.search.precision())
		witnesses++
	}
	if witnesses == 0 {
		return found, rejectf("it holds no witness; the evidence for unsat is saved with --proof")
	}
	found.Miss = &worst
	found.Claim = fmt.Sprintf("%d witness(es) for %s, with a miss of at most %s (δ = %g)",
		witnesses, path, prose.MissBound(worst), widest)
	return found, nil
}

func (cmd *checkCommand) certifyRun(
	ctx context.Context, con *console, path string, witness *report.Witness,
) (miss float64, caveats []string, err error) {
	model, err := cmd.load(ctx, con, []string{path})
	if err != nil {
		return 0, nil, err
	}
	con.enter(whileChecking)
	trace, err := witness.Trace(model.Model)
	if err != nil {
		return 0, nil, rejected(err)
	}
	question := cmd.question()
	jumps := len(trace.Steps) - 1
	if cmd.runs.depthsGiven && (jumps < question.MinDepth || jumps > question.MaxDepth) {
		return 0, nil, rejectf("the run has %s, which the flags do not allow", prose.Jumps(jumps, jumps))
	}
	miss, err = bmc.Certify(ctx, trace, question)

	// What the witness may owe to δ is bounded by its miss, so that is what must not be wide.
	if prose.WidePrecision(model.Model, bmc.Result{Witness: trace, NeedsDelta: true}, miss) != nil {
		caveats = prose.WidePrecision(model.Model, bmc.Result{Witness: trace, NeedsDelta: true}, cmd.search.precision())
	}
	return miss, caveats, rejected(err)
}

func (cmd *checkCommand) certifyValues(
	ctx context.Context, con *console, path string, check int, answer report.Answer,
) (float64, error) {
	con.enter(whileChecking)
	sc, err := replay(con, cmd.search, path, check)
	if err != nil {
		return 0, err
	}
	if err := answer.Neural.Match(sc.networks()); err != nil {
		return 0, rejected(err)
	}
	miss, err := sc.certify(ctx, answer.Model)
	return miss, rejected(err)
}
