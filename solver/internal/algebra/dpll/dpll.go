// Package dpll decides formulas without flows: DPLL over an exact simplex picks
// conjunctions, and branch and prune settles their nonlinear part.
//
// A conjunction that resists is put off, so that one hard case cannot hide an easy
// witness in another. A universal formula is replaced by its instances at the
// counterexamples to earlier candidates.
package dpll

import (
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/dreach-go/dreach/solver/internal/algebra/cdcl"
	"github.com/dreach-go/dreach/solver/internal/algebra/prune"
	"github.com/dreach-go/dreach/solver/internal/evidence/certify"
	"github.com/dreach-go/dreach/solver/internal/evidence/proof"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A Search decides one formula.
type Search struct {
	Graph   *expr.Graph
	Formula *expr.Node
	Board   *work.Board
	Seed    uint64
	Log     *proof.Log // may be nil

	// Near, unless it is nil, turns the search into a short one for a witness near that point.
	Near []float64

	cubes           *Cubes
	cores           [][]*expr.Node
	counterexamples []certify.Counterexample

	mu    sync.Mutex
	fresh []certify.Counterexample
}

// ErrStuck says that some case could be neither refuted nor satisfied.
var ErrStuck = errors.New("floating point cannot resolve the formula at this precision")

// A task is a conjunction that is not settled yet.
type task struct {
	*prune.Problem
	leaves []*expr.Node
	budget work.Cost
}

// firstBudget is what each conjunction gets before another is tried.
const firstBudget = 2 * work.Millisecond

// Run posts its findings on the board.
func (s *Search) Run(w *work.Worker) {
	for !s.round(w) && !w.Stopped() {
	}
}

// round reports whether the search is over. If not, new instances have made the cases
// that it put off worth splitting anew.
func (s *Search) round(w *work.Worker) (over bool) {
	s.Log.Line("start")
	s.cubes = NewCubes(w, s.Graph, s.Log)
	s.cubes.Assert(s.Formula)
	for _, c := range s.counterexamples {
		s.assert(c)
	}
	for _, core := range s.cores {
		s.cubes.Block(core)
	}
	var waiting []*task
	var credit work.Cost // of new conjunctions over waiting ones
	for more, stuck := true, false; !w.Stopped(); {
		var t *task
		before, isNew := w.Spent(), more && (len(waiting) == 0 || credit >= 0)
		switch {
		case isNew:
			t, more = s.next(w)
		case len(waiting) > 0:
			t, waiting = waiting[0], waiting[1:]
			credit += t.budget
		case stuck:
			s.Board.GiveUp(w, ErrStuck)
			return true
		default:
			s.Log.Line("qed")
			s.Board.Refute(w)
			return true
		}
		if t != nil {
			outcome := s.advance(w, t)
			switch {
			case s.Near != nil:
				return true
			case outcome == prune.Refuted:
				s.refuted(t)
			case len(s.fresh) > 0 && (!isNew || len(waiting) > 0 || stuck):
				s.instantiate()
				return false
			case len(s.fresh) == 0:
				if s.cubes.Block(t.leaves); outcome == prune.Open {
					waiting = append(waiting, t)
				}
				stuck = stuck || outcome == prune.Stuck
			}
			s.instantiate()
		}
		if isNew {
			credit -= w.Spent() - before
		}
	}
	return true
}

// next returns the next conjunction, or nil if it needs no work, and whether there may
// be more.
func (s *Search) next(w *work.Worker) (t *task, more bool) {
	if status := s.cubes.Next(); status != cdcl.Satisfiable {
		return nil, status == cdcl.Stopped
	}
	w.Count("conjunctions", 1)
	formulas := []*expr.Node{s.Formula}
	leaves := s.cubes.Leaves(formulas...)
	for _, c := range s.counterexamples {
		if slices.Contains(leaves, c.Forall) {
			formulas = append(formulas, c.Instance)
		}
	}
	t = &task{leaves: s.cubes.Leaves(formulas...), budget: firstBudget}
	atoms := slices.DeleteFunc(slices.Clone(t.leaves), func(f *expr.Node) bool { return !f.Op.IsAtom() })
	point := s.cubes.Point()
	for i, x := range s.Near {
		if s.Graph.Variable(i).Op == expr.Var {
			point[i] = x
		}
	}
	t.Problem = prune.New(s.Graph, atoms, point, s.Board.Precision)
	t.Offer, t.Logged = s.offer, s.Log != nil
	w.Spend(int64(4000 * len(atoms)))
	if t.Begin(w) == prune.Refuted {
		s.refuted(t)
		return nil, true
	}
	return t, true
}

func (s *Search) refuted(t *task) {
	s.Log.Step("lemma", t.Core()...)
	s.Log.Append(t.Steps())
	s.cores = append(s.cores, t.Core())
	s.cubes.Block(t.Core())
}

// advance gives local search a share that falls as the task drags on.
func (s *Search) advance(w *work.Worker, t *task) prune.Outcome {
	budget := t.budget
	t.budget = min(2*budget, 300*work.Millisecond)
	if s.Near != nil {
		t.Climb(w, 0, s.Seed)
		return prune.Open
	}
	if t.Climb(w, min(budget/4, 10*work.Millisecond+budget/8), s.Seed) {
		return prune.Open
	}
	return t.Continue(w, budget)
}

// offer certifies a candidate. It asks the task to stop if that gave a counterexample.
func (s *Search) offer(w *work.Worker, point []float64) (miss float64, stop bool) {
	certifier := certify.Certifier{Graph: s.Graph, Formula: s.Formula, Precision: s.Board.Precision}
	w.Count("candidates", 1)
	miss = math.Inf(1)
	judged := certifier.Judge(w, point)
	if s.Board.Offer(w, point, judged) {
		miss = judged.Bound
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, c := range certifier.Counterexamples {
		same := func(old certify.Counterexample) bool { return old.Forall == c.Forall && old.Instance == c.Instance }
		if !slices.ContainsFunc(s.counterexamples, same) && !slices.ContainsFunc(s.fresh, same) {
			s.fresh = append(s.fresh, c)
		}
	}
	return miss, len(s.fresh) > 0
}

func (s *Search) assert(c certify.Counterexample) {
	s.Log.Line("instance", append([]string{proof.ID(c.Forall)}, proof.Floats(c.At...)...)...)
	s.cubes.Assert(c.Instance, c.Forall)
}

func (s *Search) instantiate() {
	for _, c := range s.fresh {
		s.assert(c)
	}
	s.counterexamples, s.fresh = append(s.counterexamples, s.fresh...), nil
}
