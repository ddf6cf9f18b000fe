package solver

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver/internal/algebra/cdcl"
	"github.com/dreach-go/dreach/solver/internal/algebra/dpll"
	"github.com/dreach-go/dreach/solver/internal/evidence/certify"
	"github.com/dreach-go/dreach/solver/internal/evidence/kernel"
	"github.com/dreach-go/dreach/solver/internal/evidence/proof"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/work"
)

var errNoRule = errors.New("the formula's flows are not a chain of steps, and no proof rule covers that")

// Prove is like Check, but uses only reasoning that has a proof rule, and writes its steps
// to out as it goes. What it has written is a refutation only if the verdict is Unsat.
func (s *Solver) Prove(ctx context.Context, out io.Writer) Result {
	prover := s
	if s.dynamic > 0 {
		s.log = proof.NewLog(out, nil)
	} else {
		prover = s.afresh()
		prover.log = proof.NewLog(out, prover.graph)
	}
	defer func() { s.log = nil }()
	result := prover.Check(ctx)
	if err := prover.log.Err(); err != nil && result.Verdict == Unsat {
		return Result{Reason: fmt.Errorf("the proof could not be written: %w", err), Stats: result.Stats}
	}
	return result
}

// afresh returns a solver with the same assertions, whose nodes owe nothing to earlier checks.
func (s *Solver) afresh() *Solver {
	other := New(s.options)
	other.effort = s.effort
	for _, f := range s.terms {
		_ = other.Assert(f) // s has accepted it
	}
	return other
}

// A Proof is a stream of refutations, as [Solver.Prove] writes them.
type Proof struct {
	notes []string
	steps *kernel.Reader
}

// ReadProof returns the proof in r. For the sake of messages, linesBefore says how many
// lines of its file have been read already.
func ReadProof(r io.Reader, linesBefore int) *Proof {
	notes, rest := readNotes(r)
	return &Proof{notes, kernel.NewReader(rest, linesBefore+len(notes))}
}

// Refined returns how many of the steps that have been verified did not close as they were
// recorded, but only once [Solver.Verify] had split them further. That can happen with a proof from
// another release, and takes nothing away from what it shows.
func (p *Proof) Refined() int { return p.steps.Refined() }

// End returns an error unless all of the proof has been verified.
func (p *Proof) End() error { return p.steps.End() }

// Verify reads the next refutation, and returns nil if it shows that the assertions have no
// solution. Otherwise the error names the step that fails.
func (s *Solver) Verify(ctx context.Context, p *Proof) (err error) {
	if s.dynamic == 0 {
		fresh := s.afresh()
		return p.steps.Arithmetic(ctx, fresh.graph, fresh.graph.And(fresh.assertions...))
	} else if !s.stage() {
		return errNoRule
	}
	return s.alone(ctx, func(w *work.Worker) error {
		return p.steps.Flows(ctx, w, plan.NewGraph(s.hybrid.chain.Stages), &s.hybrid.refuter)
	})
}

// alone runs one task with no limit on effort. If the context ends, so does the task.
func (s *Solver) alone(ctx context.Context, task func(*work.Worker) error) (err error) {
	if stopped := work.NewPool(ctx, 1, 0).Run(work.Search{Run: func(w *work.Worker) { err = task(w) }}); stopped != nil {
		return stopped
	}
	return err
}

// Certify returns an upper bound on how far some values are from satisfying the assertions.
// Above δ the bound may be far too large. A Bool is 1 or 0; one that has no value gets
// a fitting one, and a number that has none is 0.
func (s *Solver) Certify(ctx context.Context, values map[*smt.Term]float64) (miss float64, err error) {
	return s.certify(ctx, values, nil)
}

func (s *Solver) certify(ctx context.Context, values map[*smt.Term]float64, signals expr.Signals) (miss float64, err error) {
	point, given := make([]float64, s.graph.NumVars()), map[*expr.Node]bool{}
	for t, x := range values {
		if v := s.lowering.Known(t); v != nil {
			point[v.N], given[v] = x, true
		}
	}
	formula, miss := s.graph.And(s.assertions...), math.Inf(1)
	err = s.alone(ctx, func(w *work.Worker) error {
		for _, allowed := range []float64{work.Rounding(s.options.Precision), s.options.Precision} {
			if s.fillBooleans(w, formula, point, given, allowed) && miss > work.Rounding(s.options.Precision) {
				miss = min(miss, (&certify.Certifier{Graph: s.graph, Formula: formula, Precision: s.options.Precision, Signals: signals}).Miss(w, point))
			}
		}
		return nil
	})
	return miss, err
}

// fillBooleans picks the missing Booleans so that only atoms which miss by at most allowed
// have to hold. It only suggests; the certificate comes afterwards.
func (s *Solver) fillBooleans(w *work.Worker, formula *expr.Node, point []float64, given map[*expr.Node]bool, allowed float64) bool {
	g := s.graph
	missing := slices.DeleteFunc(expr.Variables(formula), func(v *expr.Node) bool { return v.Op != expr.Bool || given[v] })
	if len(missing) == 0 {
		return true
	}
	cubes := dpll.NewCubes(w, g, nil)
	cubes.Assert(g.Rewriter(func(n *expr.Node) *expr.Node {
		switch {
		case n.Op >= expr.Integral:
			return g.True
		case n.Op.IsAtom() || given[n]:
			return g.Truth((&certify.Certifier{Graph: g, Formula: n, Precision: 4 * allowed}).Miss(w, point) <= allowed)
		}
		return nil
	})(formula))
	if cubes.Next() != cdcl.Satisfiable {
		return false
	}
	chosen := cubes.Point()
	for _, v := range missing {
		point[v.N] = chosen[v.N]
	}
	return true
}

// coreEffort is the work for each try at dropping an assertion from a core.
const coreEffort = 2 * work.Second

// Core returns, after Unsat, some of the candidates, which must have been asserted, that
// have no solution together with the other assertions. Each is needed, unless that could
// not be settled quickly.
func (s *Solver) Core(ctx context.Context, candidates []*smt.Term) []*smt.Term {
	core, other := slices.Clone(candidates), s.afresh()
	all := other.assertions
	other.effort = coreEffort
	for size := max(len(core)/2, 1); size > 0 && ctx.Err() == nil; size /= 2 {
		for at := 0; at < len(core) && ctx.Err() == nil; {
			trial := slices.Delete(slices.Clone(core), at, min(at+size, len(core)))
			other.assertions, other.dynamic = nil, 0
			for i, f := range s.terms {
				if !slices.Contains(candidates, f) || slices.Contains(trial, f) {
					other.assert(all[i])
				}
			}
			if other.Check(ctx).Verdict == Unsat {
				core = trial
			} else {
				at += size
			}
		}
	}
	return core
}
