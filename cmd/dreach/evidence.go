package main

import (
	"bufio"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/format/smtlib"
	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/prose"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

const proofVersion = 1

// A problem names a question, so that evidence for one is not taken for another's.
type problem struct {
	SHA256       string   `json:"sha256"` // of the text, as UTF-8 with plain line ends
	Check        int      `json:"check,omitempty"`
	Least        int      `json:"least"`
	Most         int      `json:"most"`
	Defines      []string `json:"defines,omitempty"`
	Goal         string   `json:"goal,omitempty"`
	RangesAlways bool     `json:"ranges_always,omitempty"`
	Path         []string `json:"path,omitempty"`
}

// A proofHeader is the first line of a proof.
type proofHeader struct {
	Proof int `json:"dreach_proof"`
	problem
}

func digest(text []byte) string {
	if file, err := source.Decode("", text); err == nil {
		text = []byte(file.Text)
	}
	return fmt.Sprintf("%x", sha256.Sum256(text))
}

func (s *session) problem() problem {
	q := s.question
	return problem{digest(s.text), 0, q.MinDepth, q.MaxDepth, s.reading.Defines, s.reading.Goal, q.RangesAlways, q.Path}
}

var errNoProof = errors.New("the verdict is not unsat")

// saveProof keeps what prove writes only if that reports unsat.
func (s *session) saveProof(p problem, prove func(io.Writer) solver.Verdict) error {
	err := writeFile(s.proof, func(w io.Writer) error {
		if err := json.NewEncoder(w).Encode(proofHeader{proofVersion, p}); err != nil {
			return err
		} else if prove(w) != solver.Unsat {
			return errNoProof
		}
		return nil
	})
	if errors.Is(err, errNoProof) {
		return nil
	}
	return err
}

func (s *session) check(ctx context.Context, args []string) error {
	if len(args) != 2 {
		return errors.New("check needs a model or a script, and then a witness or a proof")
	}
	ctx, cancel := s.limit(ctx, s.began)
	defer cancel()
	file, err := os.Open(args[1])
	if err != nil {
		return err
	}
	defer file.Close()
	evidence, claim := bufio.NewReader(file), ""
	if start, _ := evidence.Peek(16); bytes.HasPrefix(start, []byte(`{"dreach_proof"`)) {
		claim, err = s.checkProof(ctx, args[0], evidence)
	} else {
		claim, err = s.checkWitness(ctx, args[0], evidence)
	}
	if err != nil {
		return fmt.Errorf("%s is rejected: %w", args[1], err)
	}
	fmt.Fprintln(s.out, "accepted:", claim)
	return nil
}

func (s *session) checkProof(ctx context.Context, path string, evidence *bufio.Reader) (claim string, err error) {
	var header proofHeader
	if line, err := evidence.ReadBytes('\n'); err != nil || json.Unmarshal(line, &header) != nil {
		return "", errors.New("line 1: the header is damaged")
	} else if header.Proof != proofVersion {
		return "", fmt.Errorf("it has the format version %d, and needs a newer dreach", header.Proof)
	}
	if _, err := s.readInput([]string{path}); err != nil {
		return "", err
	} else if digest(s.text) != header.SHA256 {
		return "", fmt.Errorf("it is a proof for another text than that of %s", path)
	}
	proof := solver.ReadProof(evidence, 1)
	if header.Check > 0 {
		sc, err := s.replay(path, header.Check)
		if err == nil {
			err = sc.solver.Verify(ctx, proof)
		}
		if err == nil {
			err = proof.End()
		}
		return fmt.Sprintf("check-sat number %d of %s is unsat", header.Check, path), err
	}
	asked, proved := s.problem(), header.problem
	if s.depthsGiven && (asked.Least < proved.Least || asked.Most > proved.Most || s.forever) || asked.Goal != "" && asked.Goal != proved.Goal ||
		asked.Defines != nil && !slices.Equal(asked.Defines, proved.Defines) {
		return "", errors.New("it does not answer the question that the flags ask")
	}
	s.reading = drh.Options{Defines: proved.Defines, Goal: proved.Goal}
	q := bmc.Options{MinDepth: proved.Least, MaxDepth: proved.Most, RangesAlways: proved.RangesAlways, Path: proved.Path}
	_, model, err := s.load([]string{path})
	if err == nil {
		err = bmc.Verify(ctx, model, q, proof)
	}
	return fmt.Sprintf("no run of %s with %s reaches the goal%s", path, prose.Jumps(q.MinDepth, q.MaxDepth), proved.conditions()), err
}

// conditions lists the flags that change what a proof says.
func (p problem) conditions() (text string) {
	for _, define := range p.Defines {
		text += fmt.Sprintf(" -D %q", define)
	}
	if p.Goal != "" {
		text += fmt.Sprintf(" --goal %q", p.Goal)
	}
	if p.RangesAlways {
		text += " --ranges always"
	}
	if p.Path != nil {
		text += fmt.Sprintf(" -p %q", p.Path)
	}
	if text != "" {
		text = ", given" + text
	}
	return text
}

// replay runs a script up to one of its checks, without solving or printing.
func (s *session) replay(path string, check int) (*script, error) {
	sc, err := s.newScript([]string{path})
	for err == nil {
		var c smtlib.Command
		switch c, err = sc.reader.Next(); c.Kind {
		case smtlib.Exit:
			return nil, fmt.Errorf("%s has no check-sat number %d", path, check)
		case smtlib.CheckSat:
			if sc.checks++; sc.checks == check {
				return sc, nil
			}
		case smtlib.Assert, smtlib.Push, smtlib.Pop:
			err = sc.execute(context.Background(), c)
		}
	}
	return nil, err
}

// checkWitness takes one answer for a model, or one for each check-sat of a script.
func (s *session) checkWitness(ctx context.Context, path string, evidence io.Reader) (claim string, err error) {
	worst, witnesses, given := 0.0, 0, s.question.Solver.Precision
	for check, decoder := 1, json.NewDecoder(evidence); decoder.More(); check++ {
		var a answer
		if err := decoder.Decode(&a); err != nil {
			return "", fmt.Errorf("it is neither a proof nor the output of --json: %w", err)
		} else if a.Version > answerVersion {
			return "", fmt.Errorf("it has the format version %d, and needs a newer dreach", a.Version)
		}
		if given == 0 {
			s.question.Solver.Precision = a.Precision
		}
		var miss float64
		switch {
		case a.Witness != nil:
			miss, err = s.certifyRun(ctx, path, a.Witness)
		case a.Model != nil:
			miss, err = s.certifyValues(ctx, path, check, a.Model)
		default:
			continue
		}
		if err != nil {
			return "", err
		} else if !(miss <= s.precision()) {
			return "", fmt.Errorf("witness %d cannot be shown to miss by at most δ = %g; the bound found is %.3g", check, s.precision(), miss)
		}
		worst, witnesses = max(worst, miss), witnesses+1
	}
	if witnesses == 0 {
		return "", errors.New("it holds no witness")
	}
	return fmt.Sprintf("%d witness(es) for %s, with a miss of at most %.2g (δ = %g)", witnesses, path, worst*1.05, s.precision()), nil
}

func (s *session) certifyRun(ctx context.Context, path string, witness *witnessJSON) (float64, error) {
	_, model, err := s.load([]string{path})
	if err != nil {
		return 0, err
	}
	trace, err := witness.trace(model)
	if err != nil {
		return 0, err
	}
	if jumps := len(trace.Steps) - 1; s.depthsGiven && (jumps < s.question.MinDepth || jumps > s.question.MaxDepth) {
		return 0, fmt.Errorf("the run has %s, which the flags do not allow", prose.Jumps(jumps, jumps))
	}
	return bmc.Certify(ctx, trace, s.question)
}

func (s *session) certifyValues(ctx context.Context, path string, check int, model map[string]json.RawMessage) (float64, error) {
	sc, err := s.replay(path, check)
	if err != nil {
		return 0, err
	}
	values := map[*smt.Term]float64{}
	for _, v := range sc.reader.Declared() {
		x, text := 0.0, string(model[v.Name()])
		if v.Sort() == smt.Bool && text == "true" {
			x = 1
		} else if v.Sort() == smt.Bool && text != "false" || v.Sort() != smt.Bool && json.Unmarshal([]byte(text), &x) != nil {
			return 0, fmt.Errorf("the witness has no fitting value for %q", v.Name())
		}
		values[v] = x
	}
	return sc.solver.Certify(ctx, values)
}
