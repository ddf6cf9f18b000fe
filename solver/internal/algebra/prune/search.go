package prune

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A cell is a box that is still to be searched.
type cell struct {
	box     box
	changed int // the variable that was split last, or -1
	depth   int
	number  int64 // in the proof
}

// A searcher is one goroutine's scratch space for a problem.
type searcher struct {
	*Problem
	w         *work.Worker
	satisfied bool // Offer asked to stop

	frames  []*tape.Frame
	queue   []int
	queued  []bool
	shrunk  []int
	history []revision // nil unless it is being recorded
	cell    int64
	lines   []byte // for the proof

	boxes       *tape.Frame
	models      taylor.Frame
	x           []taylor.Model
	constraints []taylor.Constraint
	open        []int // the atom of each constraint
	sides       []int
	narrower    taylor.Narrower
	program     program
	effect      []float64 // by variable

	slots    []float64
	began    work.Cost
	visits   int
	climbing work.Cost // spent on local search
	nearest  float64   // the least miss at the centre of a box
}

func (p *Problem) newSearcher(w *work.Worker) *searcher {
	return &searcher{
		Problem: p, w: w, frames: make([]*tape.Frame, len(p.atoms)), queued: make([]bool, len(p.atoms)),
		boxes: p.joint.NewFrame(), effect: make([]float64, len(p.vars)), slots: p.joint.Floats(), nearest: math.Inf(1), began: w.Spent(),
		models: taylor.Frame{Calculator: taylor.Calculator{InvertsBySeries: true}},
	}
}

func (s *searcher) visit(c cell, push func(cell)) {
	if s.visits++; s.visits%256 == 1 {
		s.w.Count("boxes", int64(min(s.visits, 256)))
	}
	b := c.box
	s.cell = c.number
	if !s.propagate(b, c.changed) {
		return
	}
	possible, shrunk := s.relax(b)
	if !possible {
		return
	}
	if c.changed = -1; shrunk {
		push(c)
		return
	}
	s.probe(b, c.depth)
	v := s.pick(b, c.depth)
	if v < 0 {
		// The models may have left a single point, which no atom has been tried on yet.
		if s.propagate(b, -1) {
			s.stuck.Store(true)
		}
		return
	}
	halves := b[v].Halves()
	if s.vars[v].Whole {
		halves = b[v].WholeHalves()
	}
	if !halves[1].IsBounded() { // the bounded half is searched first
		halves[0], halves[1] = halves[1], halves[0]
	}
	other := slices.Clone(b)
	b[v], other[v] = halves[0], halves[1]
	number := s.logSplit(v, halves)
	push(cell{b, v, c.depth + 1, c.number})
	push(cell{other, v, c.depth + 1, number})
}

func (s *searcher) splittable(v int, x interval.Interval) bool {
	if s.vars[v].Whole && x.Mag() < 1<<52 {
		return x.Width() >= 1
	}
	return x.Width() > 4e-15*x.Mig() && x.Width() > min(1e-13, s.precision*1e-6) && x.Mig() < 1e300
}

// pick returns the variable with the most effect on the open atoms, or -1. Every few
// levels it takes the one that has shrunk least instead, so that none is passed over.
func (s *searcher) pick(b box, depth int) int {
	best, highest := -1, 0.0
	for v, x := range b {
		if s.effect[v] == 0 || !s.splittable(v, x) {
			continue
		}
		score := x.Width() / s.root[v].Width()
		switch {
		case !x.IsBounded():
			score = 1e3 / math.Log(10+x.Mig())
		case !s.root[v].IsBounded():
			score = x.Width() / (1 + x.Mag())
		}
		if x.IsBounded() && depth%8 != 7 {
			score = s.effect[v] + score/100
		}
		if score > highest {
			best, highest = v, score
		}
	}
	return best
}
