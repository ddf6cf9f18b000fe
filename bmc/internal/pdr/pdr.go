// Package pdr looks for polyhedra that a transition system never enters, and that cover its bad states.
//
// It promises nothing that a verdict may rest on: what it finds is a guess, for the caller to prove.
// It assumes that the formulas hold no flow, and does best where they are linear.
//
// The method is property directed reachability (Bradley, "SAT-based model checking without unrolling",
// 2011), with projections for the predecessors (Komuravelli, Gurfinkel and Chaki, 2014). A lemma of
// level n is a polyhedron that no run enters within n steps. A bad state is traced back until it meets
// the lemmas, and each polyhedron on its way is widened into a new one. Once all lemmas of some level
// hold for one more step, they hold for all.
package pdr

import (
	"context"
	"errors"
	"slices"

	"github.com/dreach-go/dreach/bmc/internal/affine"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// A System moves in steps. Any variable but those of Now and Next may have whatever value fits.
type System struct {
	Now, Next []*smt.Term // the state, before and after a step
	Discrete  int         // that many of the first variables are names, which are only ever equal or not

	Init, Bad *smt.Term // of Now
	Step      *smt.Term
}

// Reasons why a search has found nothing. Only after ErrBudget is it worth going on.
var (
	ErrBudget    = errors.New("the search for lemmas has used up its effort")
	ErrReachable = errors.New("a bad state seems to be reachable")
)

// A Search can be stopped and taken up again.
type Search struct {
	system System
	space  *affine.Space
	solver *solver.Solver
	stats  *solver.Stats
	failed error

	lemmas []*lemma
	top    int          // the level at which bad states are being ruled out
	debts  []obligation // a stack: each leads to the one before it
}

type lemma struct {
	avoided affine.Polyhedron
	outside *smt.Term // of Now
	level   int
}

// An obligation is a set of states that lead to a bad one, to be ruled out at some level.
type obligation struct {
	states affine.Polyhedron
	level  int
}

// questionEffort is ample for a question in linear arithmetic, which takes about a millisecond.
const questionEffort = 0.5

// New returns a search that has not begun. It adds its work to stats.
func New(system System, stats *solver.Stats) *Search {
	s := &Search{system: system, space: affine.NewSpace(system.Now), stats: stats}
	s.solver = solver.New(solver.Options{Jobs: 1})
	s.solver.SetEffort(questionEffort)
	return s
}

// Run goes on for about that much effort. The coordinates of the polyhedra are the
// variables of the state.
func (s *Search) Run(ctx context.Context, effort float64) ([]affine.Polyhedron, error) {
	for limit := s.stats.Effort + effort; s.failed == nil; {
		if s.stats.Effort >= limit {
			return nil, ErrBudget
		}
		if len(s.debts) > 0 {
			s.discharge(ctx)
			continue
		}
		if values := s.find(ctx, s.frame(s.top), s.system.Bad); values != nil {
			s.owe(ctx, s.shadow(values, s.system.Bad), s.top)
			continue
		}
		if level, isClosed := s.advance(ctx); isClosed && s.failed == nil {
			return s.needed(ctx, level), nil
		}
	}
	return nil, s.failed
}

// find returns a solution of the formulas, or nil. If the solver cannot tell, the search has failed.
func (s *Search) find(ctx context.Context, formulas ...*smt.Term) *solver.Model {
	if s.failed != nil {
		return nil
	}
	s.solver.Push()
	defer func() { _ = s.solver.Pop() }() // it matches the Push above
	for _, f := range formulas {
		s.failed = errors.Join(s.failed, s.solver.Assert(f))
	}
	answer := s.solver.Check(ctx)
	s.stats.Add(answer.Stats)
	s.failed = errors.Join(s.failed, answer.Reason)
	return answer.Model
}

// frame holds every state that is reached within that many steps.
func (s *Search) frame(level int) *smt.Term {
	if level == 0 {
		return s.system.Init
	}
	var parts []*smt.Term
	for _, l := range s.lemmas {
		if l.level >= level {
			parts = append(parts, l.outside)
		}
	}
	return smt.And(parts...)
}

func (s *Search) holdsStart(ctx context.Context, states affine.Polyhedron) bool {
	return s.find(ctx, s.system.Init, states.Formula(s.system.Now)) != nil
}

// entry returns a step into the states from outside them, as one of the first few steps, or nil.
func (s *Search) entry(ctx context.Context, states affine.Polyhedron, steps int) *solver.Model {
	outside := smt.Not(states.Formula(s.system.Now))
	return s.find(ctx, s.frame(steps-1), outside, s.system.Step, states.Formula(s.system.Next))
}

func (s *Search) owe(ctx context.Context, states affine.Polyhedron, level int) {
	if level == 0 || s.holdsStart(ctx, states) {
		s.failed = ErrReachable
	}
	s.debts = append(s.debts, obligation{states, level})
}

// discharge turns the last obligation into a lemma, or else adds one for a predecessor.
func (s *Search) discharge(ctx context.Context) {
	debt := s.debts[len(s.debts)-1]
	if values := s.entry(ctx, debt.states, debt.level); values != nil {
		s.owe(ctx, s.shadow(values, smt.And(s.system.Step, debt.states.Formula(s.system.Next))), debt.level-1)
		return
	}
	s.debts = s.debts[:len(s.debts)-1]
	avoided, level := s.widen(ctx, debt.states, debt.level), debt.level
	for level < s.top && s.entry(ctx, avoided, level+1) == nil {
		level++
	}
	s.lemmas = slices.DeleteFunc(s.lemmas, func(l *lemma) bool { return l.level <= level && l.avoided.IsWithin(avoided) })
	s.lemmas = append(s.lemmas, &lemma{avoided, smt.Not(avoided.Formula(s.system.Now)), level})
}

// widen drops the constraints without which no run enters the states within that many steps either.
// Most are idle, so it drops twice as many after each success.
func (s *Search) widen(ctx context.Context, states affine.Polyhedron, steps int) affine.Polyhedron {
	for at, size := 0, 1; at < len(states); {
		wider := slices.Delete(slices.Clone(states), at, min(at+size, len(states)))
		switch {
		case !s.holdsStart(ctx, wider) && s.entry(ctx, wider, steps) == nil:
			states = wider
			size *= 2
		case size > 1:
			size = 1
		default:
			at++
		}
	}
	return states
}

// advance opens a new level, and moves each lemma as high as it holds. It returns a level whose lemmas
// hold after any number of steps, if there is one.
func (s *Search) advance(ctx context.Context) (closed int, isClosed bool) {
	s.top++
	for level := 1; level < s.top; level++ {
		isClosed = true
		for _, l := range s.lemmas {
			if l.level == level && s.entry(ctx, l.avoided, level+1) == nil {
				l.level++
			}
			isClosed = isClosed && l.level != level
		}
		if isClosed {
			return level, true
		}
	}
	return 0, false
}

// needed returns the lemmas of a closed level, less those that the others can do without.
func (s *Search) needed(ctx context.Context, level int) []affine.Polyhedron {
	var all []affine.Polyhedron
	for _, l := range s.lemmas {
		if l.level >= level {
			all = append(all, l.avoided)
		}
	}
	for i := len(all) - 1; i >= 0; i-- {
		rest := slices.Delete(slices.Clone(all), i, i+1)
		escapes := smt.Or(s.system.Bad, smt.And(s.system.Step, inAny(rest, s.system.Next)))
		if s.find(ctx, smt.Not(inAny(rest, s.system.Now)), escapes) == nil && s.failed == nil {
			all = rest
		}
	}
	return all
}

func inAny(sets []affine.Polyhedron, point []*smt.Term) *smt.Term {
	cases := make([]*smt.Term, len(sets))
	for i, p := range sets {
		cases[i] = p.Formula(point)
	}
	return smt.Or(cases...)
}
