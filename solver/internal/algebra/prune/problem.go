// Package prune decides a conjunction of atoms by branch and prune, with a local search
// for witnesses.
//
// A box is pruned first by forward-backward propagation, which is cheap and narrows wide
// boxes. Then come Taylor models, whose error falls with a power of the width, and a
// linear program over them, which combines the atoms as Newton's method would.
package prune

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/work"
)

type box = []interval.Interval

// A Problem is a conjunction, with the boxes that are not yet refuted.
type Problem struct {
	// Offer gets points, indexed by variable, that seem to satisfy the atoms within the
	// precision. It may be called from several goroutines, and returns the certified miss
	// and whether to stop.
	Offer func(w *work.Worker, point []float64) (miss float64, stop bool)

	// Logged makes the problem keep the steps of its refutation.
	Logged bool

	atoms     []*expr.Node
	vars      []*expr.Node
	seed      []float64 // a value for every variable of the graph
	precision float64

	singles []single
	users   [][]int    // by variable: the atoms that hold it
	curved  []int      // the atoms that are more than a bound
	joint   *tape.Tape // their terms, over all variables
	used    []atomic.Bool

	root    box
	pending []cell
	starts  int           // of the local search
	offered atomic.Uint64 // the bits of the least miss that was offered
	stuck   atomic.Bool   // some box can be neither refuted nor split

	mu    sync.Mutex // guards pending during Continue, and steps
	steps []byte
	cells atomic.Int64
}

// A single is one atom, with a tape of its own.
type single struct {
	*tape.Tape
	vars []int
}

// New returns the problem for some atoms, none of which is a disequality or holds an ite.
// The local search starts at seed.
func New(g *expr.Graph, atoms []*expr.Node, seed []float64, precision float64) *Problem {
	p := &Problem{atoms: atoms, vars: expr.Variables(atoms...), seed: seed, precision: precision, used: make([]atomic.Bool, len(atoms))}
	index := make(map[*expr.Node]int, len(p.vars))
	for i, v := range p.vars {
		index[v] = i
	}
	p.users = make([][]int, len(p.vars))
	var terms []*expr.Node
	for i, atom := range atoms {
		term := g.Collected(atom)
		if _, _, _, isBound := atom.AsBound(); !isBound {
			p.curved, terms = append(p.curved, i), append(terms, term)
		}
		s := single{Tape: tape.Compile(nil, term)}
		for _, v := range s.Vars {
			s.vars, p.users[index[v]] = append(s.vars, index[v]), append(p.users[index[v]], i)
		}
		p.singles = append(p.singles, s)
	}
	p.joint = tape.Compile(p.vars, terms...)
	p.offered.Store(math.Float64bits(math.Inf(1)))
	return p
}

// Core returns, once the problem is refuted, the atoms that took part in that.
func (p *Problem) Core() (core []*expr.Node) {
	for i, atom := range p.atoms {
		if p.used[i].Load() {
			core = append(core, atom)
		}
	}
	return core
}

// An Outcome says where a problem stands.
type Outcome uint8

// The outcomes.
const (
	Open    Outcome = iota // more work may settle it
	Refuted                // it has no solution
	Stuck                  // floating point cannot settle it
)

// Begin propagates over all of space. If that is enough, the core is only the chain of
// atoms that led to the contradiction.
func (p *Problem) Begin(w *work.Worker) Outcome {
	s := p.newSearcher(w)
	p.root = slices.Repeat(box{interval.Entire()}, len(p.vars))
	s.history = []revision{}
	if !s.propagate(p.root, -1) {
		s.explain()
		s.flush()
		return Refuted
	}
	for _, n := range s.history {
		s.keep(n)
	}
	s.flush()
	p.pending = []cell{{box: slices.Clone(p.root), changed: -1}}
	return Open
}

// Continue works on the problem for about that long, on all cores.
func (p *Problem) Continue(w *work.Worker, budget work.Cost) Outcome {
	var left atomic.Int64
	left.Store(budget)
	cells := p.pending
	p.pending = nil
	complete := work.Explore(w, cells, func(w *work.Worker) work.Visitor[cell] {
		s := p.newSearcher(w)
		return func(c cell, push func(cell)) bool {
			if left.Load() <= 0 {
				p.mu.Lock()
				defer p.mu.Unlock()
				p.pending = append(p.pending, c)
				return true
			}
			before := w.Spent()
			s.visit(c, push)
			s.flush()
			if left.Add(before - w.Spent()); s.satisfied {
				left.Store(0)
			}
			return true
		}
	})
	// Large boxes were put off last and so come first next time, which keeps one corner
	// from taking all the work.
	switch {
	case !complete || len(p.pending) > 0:
		return Open
	case p.stuck.Load():
		return Stuck
	}
	return Refuted
}
