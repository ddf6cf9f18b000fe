package cli

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/internal/prose"
	"github.com/dreach-go/dreach/internal/report"
	"github.com/dreach-go/dreach/solver"
)

// A checkCommand checks a saved witness or proof against its model or script.
type checkCommand struct{ questionOptions }

func (cmd *checkCommand) options() []optionGroup { return cmd.groups() }

func (cmd *checkCommand) run(ctx context.Context, con *console, args []string) error {
	if len(args) != 2 {
		return errors.New("check needs a model or a script, and then a witness or a proof")
	}
	ctx, cancel := cmd.search.limit(ctx, con.began)
	defer cancel()
	file, err := os.Open(args[1])
	if err != nil {
		return err
	}
	defer file.Close()
	evidence := bufio.NewReader(file)
	check := cmd.checkWitness
	if start, _ := evidence.Peek(16); bytes.HasPrefix(start, []byte(`{"dreach_proof"`)) {
		check = cmd.checkProof
	}
	claim, err := check(ctx, con, args[0], evidence)
	if err != nil {
		return fmt.Errorf("%s is rejected: %w", args[1], err)
	}
	fmt.Fprintln(con.out, "accepted:", claim)
	return nil
}

func (cmd *checkCommand) checkProof(ctx context.Context, con *console, path string, r io.Reader) (string, error) {
	evidence := bufio.NewReader(r)
	var header proofHeader
	if line, err := evidence.ReadBytes('\n'); err != nil || json.Unmarshal(line, &header) != nil {
		return "", errors.New("line 1: the header is damaged")
	}
	if header.Proof < 1 || header.Proof > proofVersion {
		return "", fmt.Errorf("it has the format version %d, and needs a newer dreach", header.Proof)
	}
	file, err := readInput(path)
	if err != nil {
		return "", err
	}
	if digest(file.data) != header.SHA256 {
		return "", fmt.Errorf("it is a proof for another text than that of %s", path)
	}
	proof := solver.ReadProof(evidence, 1)
	if header.Check > 0 {
		sc, err := replay(con, cmd.search, path, header.Check)
		if err == nil {
			err = sc.solver.Verify(ctx, proof)
		}
		if err == nil {
			err = proof.End()
		}
		return fmt.Sprintf("check-sat number %d of %s is unsat", header.Check, path), err
	}
	if err := header.covers(&cmd.questionOptions); err != nil {
		return "", err
	}
	model, err := header.modelOptions().load(ctx, con, []string{path})
	if err != nil {
		return "", err
	}
	if !slices.Equal(newProblem(model, header.question()).Others, header.Others) {
		return "", fmt.Errorf("a file that %s depends on is not the one that it is a proof for", path)
	}
	jumps := prose.Asked(bmc.Result{}, header.question())
	claim := fmt.Sprintf("no run of %s with %s reaches the goal%s", path, jumps, header.conditions())
	return claim, bmc.Verify(ctx, model.Model, header.question(), proof)
}

// checkWitness takes one answer for a model, or one for each check-sat of a script.
func (cmd *checkCommand) checkWitness(ctx context.Context, con *console, path string, r io.Reader) (string, error) {
	var worst float64
	var witnesses int
	given := cmd.search.solver.Precision
	decoder := json.NewDecoder(r)
	for check := 1; decoder.More(); check++ {
		var a report.Answer
		if err := decoder.Decode(&a); err != nil {
			return "", fmt.Errorf("it is neither a proof nor the output of --json: %w", err)
		}
		if a.Version > report.AnswerVersion {
			return "", fmt.Errorf("it has the format version %d, and needs a newer dreach", a.Version)
		}
		if given == 0 {
			cmd.search.solver.Precision = a.Precision
		}
		var miss float64
		var err error
		switch {
		case a.Witness != nil:
			miss, err = cmd.certifyRun(ctx, con, path, a.Witness)
		case a.Model != nil:
			var sc *script
			sc, err = replay(con, cmd.search, path, check)
			if err == nil {
				miss, err = sc.certify(ctx, a.Model)
			}
		default:
			continue
		}
		if err != nil {
			return "", err
		}
		if !(miss <= cmd.search.precision()) {
			return "", fmt.Errorf("witness %d cannot be shown to miss by at most δ = %g; the bound found is %.3g",
				check, cmd.search.precision(), miss)
		}
		worst = max(worst, miss)
		witnesses++
	}
	if witnesses == 0 {
		return "", errors.New("it holds no witness")
	}
	return fmt.Sprintf("%d witness(es) for %s, with a miss of at most %.2g (δ = %g)",
		witnesses, path, worst*1.05, cmd.search.precision()), nil
}

func (cmd *checkCommand) certifyRun(
	ctx context.Context, con *console, path string, witness *report.Witness,
) (float64, error) {
	model, err := cmd.load(ctx, con, []string{path})
	if err != nil {
		return 0, err
	}
	trace, err := witness.Trace(model.Model)
	if err != nil {
		return 0, err
	}
	question := cmd.question()
	jumps := len(trace.Steps) - 1
	if cmd.runs.depthsGiven && (jumps < question.MinDepth || jumps > question.MaxDepth) {
		return 0, fmt.Errorf("the run has %s, which the flags do not allow", prose.Jumps(jumps, jumps))
	}
	return bmc.Certify(ctx, trace, question)
}
