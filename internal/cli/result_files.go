package cli

import (
	"context"
	"io"
	"path/filepath"
	"slices"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/internal/report"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// resultFiles are those that the clients of dReach and dReal read. They are written beside
// the input, and only under the originals' names. Nobody named them, so a failure is only
// a warning.
type resultFiles struct {
	con    *console
	inputs []inputFile
	err    error // the first one; nothing is written after it
}

// set gives a file its text, or removes an old one if there is no text.
func (f *resultFiles) set(path, text string) {
	if f.err != nil || text == "" && !isFile(path) {
		return
	}
	f.err = checkOutputs(f.inputs, path)
	if f.err == nil && text == "" {
		f.err = removeOutput(path)
	} else if f.err == nil {
		f.err = writeText(path, text)
	}
	if f.err != nil {
		f.con.warn("warning: the result files are not complete: " + f.err.Error())
	}
}

// setWitness writes the files that dReal wrote beside a formula. box is empty unless there
// is a witness.
func (f *resultFiles) setWitness(formula, box string) {
	if f.con.legacy.modelFile {
		f.set(formula+".model", box)
	}
	if f.con.legacy.proofFile {
		f.set(formula+".proof", box)
	}
}

func newDReachReport(con *console, out io.Writer, model *loadedModel, question bmc.Options) report.DReach {
	r := report.DReach{
		Out: out, Question: question,
		SolverFlags: con.legacy.afterModel, Disjunctive: con.legacy.disjunctive, Terse: con.verdictInExitCode,
	}
	if model != nil {
		r.Model = model.Model
		r.Stem = stem(model.path())
	}
	return r
}

// leaveResultFiles writes a file for each formula that dReach would have solved. It returns
// the result with the witness that they hold.
func leaveResultFiles(
	ctx context.Context, con *console, model *loadedModel, r report.DReach, result bmc.Result,
) bmc.Result {
	if con.verdictInExitCode {
		return result // dReach deleted them
	}
	con.enter("while writing the result files")
	files := &resultFiles{con: con, inputs: model.inputs}
	write := func(depth, number int, verdict solver.Verdict) {
		name := filepath.Join(filepath.Dir(model.path()), r.Formula(depth, number))
		var box, traces string
		if verdict == solver.DeltaSat {
			box = report.WitnessBox(result.Witness)
		}
		if verdict == solver.DeltaSat && con.legacy.traceFile {
			traces = report.Traces(result.Witness)
		}
		files.set(name+".output", r.Verdict(verdict)+"\n")
		files.setWitness(name+".smt2", box)
		if con.legacy.traceFile {
			files.set(name+".smt2.json", traces)
		}
	}
	// Clients take the last file for the answer, so those of an earlier run must go.
	clearFrom := func(depth, number int) {
		for ; files.err == nil && (number == 0 || r.NumbersFormulas()); number++ {
			name := filepath.Join(filepath.Dir(model.path()), r.Formula(depth, number))
			if !isFile(name + ".output") {
				break
			}
			files.set(name+".output", "")
			files.setWitness(name+".smt2", "")
		}
	}
	depth := r.Question.MinDepth
	for _, d := range result.Depths {
		var verdicts []solver.Verdict
		verdicts, result = pathVerdicts(ctx, r, d, result)
		for number, verdict := range verdicts {
			write(d.Jumps, number, verdict)
		}
		clearFrom(d.Jumps, len(verdicts))
		depth = d.Jumps + 1
	}
	for ; depth <= min(r.Question.MaxDepth, deepestCleared); depth++ {
		clearFrom(depth, 0)
	}
	return result
}

const (
	// deepestCleared bounds the search for old files, for the sake of -k inf.
	deepestCleared = 1000

	// The paths that come before a witness's are decided only for their files: this many,
	// with this much effort each.
	mostEarlierPaths  = 32
	earlierPathEffort = 0.1
)

// pathVerdicts returns the verdicts that dReach would have reached at one depth, path by
// path up to the first witness, and the result with that witness.
func pathVerdicts(ctx context.Context, r report.DReach, d bmc.Depth, result bmc.Result) ([]solver.Verdict, bmc.Result) {
	switch {
	case !r.NumbersFormulas() || d.Verdict == solver.Unknown:
		return []solver.Verdict{d.Verdict}, result
	case d.Verdict == solver.Unsat:
		return slices.Repeat([]solver.Verdict{solver.Unsat}, len(r.Paths(d.Jumps))), result
	case len(result.Witness.Steps) != d.Jumps+1:
		return nil, result // an optimisation has found a better run
	}
	var verdicts []solver.Verdict
	question := r.Question
	question.MinDepth = d.Jumps
	question.MaxDepth = d.Jumps
	question.AnyDepth = false
	question.Effort = earlierPathEffort
	for i, path := range r.Paths(d.Jumps)[:r.Number(result.Witness)] {
		var earlier bmc.Result
		if i < mostEarlierPaths && result.Objective == nil {
			question.Path = path
			earlier, _ = bmc.Check(ctx, r.Model, question) // after an error, the verdict is unknown
		}
		if earlier.Verdict == solver.DeltaSat {
			result.Witness = earlier.Witness
			result.Miss = earlier.Miss
			result.NeedsDelta = earlier.NeedsDelta
			break
		}
		verdicts = append(verdicts, earlier.Verdict)
	}
	return append(verdicts, solver.DeltaSat), result
}

// leaveResultFiles writes dReal's files for the last check of a script.
func (s *script) leaveResultFiles(result solver.Result) {
	if s.piped || !s.legacy.inPlace() {
		return
	}
	var box string
	if result.Verdict == solver.DeltaSat {
		var values []report.Value
		for _, v := range s.reader.Declared() {
			if v.Sort() != smt.Bool {
				values = append(values, report.Value{Name: v.Name(), Value: result.Model.Real(v)})
			}
		}
		box = report.Box(values)
	}
	files := resultFiles{con: s.console, inputs: s.inputs()}
	files.setWitness(s.file.path, box)
}
