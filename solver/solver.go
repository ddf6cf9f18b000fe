// Package solver decides formulas over the reals, with differential equations,
// up to a precision δ.
//
// [Unsat] is a proof: the formula has no solution. [DeltaSat] comes with a point
// that satisfies each constraint to within δ, checked in validated arithmetic;
// the exact formula may still have no solution. If a check can show neither, it
// returns [Unknown] and the reason.
//
// A [Solver] belongs to one goroutine at a time. Any number may run at once.
package solver

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"

	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver/internal/algebra/dpll"
	"github.com/dreach-go/dreach/solver/internal/evidence/proof"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/work"
)

const defaultPrecision = 0.001

// Options configure a Solver. The zero value gives the defaults.
type Options struct {
	// Precision is δ. Unless it is positive and finite, it is 0.001.
	Precision float64

	// Jobs is the number of threads; 0 means one per core. With 1, the same
	// calls give the same results.
	Jobs int

	// Seed varies the search for witnesses.
	Seed uint64
}

// A Solver holds a stack of assertions. What it learns about those that stay is
// kept from one check to the next.
type Solver struct {
	options  Options
	effort   work.Cost
	graph    *expr.Graph
	lowering *expr.Lowering

	terms      []*smt.Term
	assertions []*expr.Node // the terms lowered, and during a descent one more
	frames     []int        // the number of assertions at each Push
	dynamic    int          // how many assertions speak of flows

	hybrid hybrid
	log    *proof.Log // nil except during Prove
}

// New returns a solver with no assertions.
func New(options Options) *Solver {
	if options.Jobs <= 0 {
		options.Jobs = runtime.GOMAXPROCS(0)
	}
	graph := expr.NewGraph()
	s := &Solver{options: options, graph: graph, lowering: expr.NewLowering(graph)}
	s.SetPrecision(options.Precision)
	return s
}

// SetPrecision sets δ for later checks, as [Options.Precision] does.
func (s *Solver) SetPrecision(delta float64) {
	if !(delta > 0) || math.IsInf(delta, 0) {
		delta = defaultPrecision
	}
	s.options.Precision = delta
}

// Precision returns δ.
func (s *Solver) Precision() float64 { return s.options.Precision }

// SetEffort limits each later check to about as much work as one core does in
// that many seconds; 0 lifts the limit. Work is counted, not timed, so unlike a
// deadline the limit gives the same result on every machine.
func (s *Solver) SetEffort(effort float64) {
	s.effort = 0
	if effort > 0 && effort < 1e9 {
		s.effort = work.Cost(math.Ceil(effort * float64(work.Second)))
	}
}

// Assert adds the formula f. It fails if f is invalid or not a formula, or nests
// quantifiers or flows in a way that the solver does not support.
func (s *Solver) Assert(f *smt.Term) error {
	n, err := s.lowering.Lower(f)
	if err != nil {
		return err
	}
	if f.Sort() != smt.Bool {
		return errors.New("only a formula can be asserted, not a number")
	}
	s.assert(n)
	s.terms = append(s.terms, f)
	return nil
}

func (s *Solver) assert(f *expr.Node) {
	s.assertions = append(s.assertions, f)
	if f.Dynamic {
		s.dynamic++
	}
}

// Push marks the present assertions, for Pop to return to.
func (s *Solver) Push() { s.frames = append(s.frames, len(s.assertions)) }

// Pop removes the assertions made since the matching Push.
func (s *Solver) Pop() error {
	if len(s.frames) == 0 {
		return errors.New("pop without a matching push")
	}
	kept := s.frames[len(s.frames)-1]
	for _, f := range s.assertions[kept:] {
		if f.Dynamic {
			s.dynamic--
		}
	}
	s.terms = s.terms[:kept]
	s.assertions, s.frames = s.assertions[:kept], s.frames[:len(s.frames)-1]
	return nil
}

// Check decides the conjunction of the assertions. It returns soon after ctx ends.
func (s *Solver) Check(ctx context.Context) Result { return s.check(ctx, nil) }

// check only looks for a witness, and briefly, if it is given a point to start near.
func (s *Solver) check(ctx context.Context, near []float64) Result {
	if s.dynamic > 0 {
		return s.checkHybrid(ctx, near)
	}
	board := &work.Board{Precision: s.options.Precision}
	search := &dpll.Search{Graph: s.graph, Formula: s.graph.And(s.assertions...), Board: board, Seed: s.options.Seed, Near: near, Log: s.log}
	return s.run(ctx, board, work.Search{Name: "arithmetic", Run: search.Run})
}

// run runs the searches on the solver's cores, and reads the result off the board.
func (s *Solver) run(ctx context.Context, board *work.Board, searches ...work.Search) Result {
	if err := ctx.Err(); err != nil {
		return Result{Reason: err}
	}
	pool := work.NewPool(ctx, s.options.Jobs, s.effort)
	stopped := pool.Run(searches...)
	effort := float64(pool.Spent()) / float64(work.Second)
	result := Result{Stats: Stats{Time: pool.Elapsed(), Counts: pool.Counts(), Effort: effort}}
	switch point, miss := board.Witness(); {
	case errors.Is(stopped, work.ErrFault):
		result.Reason, s.hybrid = stopped, hybrid{}
	case board.Refuted():
		result.Verdict = Unsat
	case point != nil:
		result.Verdict, result.Miss, result.needsDelta = DeltaSat, miss.Bound, miss.NeedsDelta
		result.Model = &Model{lowering: s.lowering, point: slices.Clone(point)}
	case board.Reason() != nil:
		result.Reason = board.Reason()
	case stopped != nil:
		result.Reason = stopped
	default:
		result.Reason = dpll.ErrStuck
	}
	return result
}
