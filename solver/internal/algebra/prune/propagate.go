package prune

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/evidence/proof"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// A revision records that an atom shrank some variables, or with none that it emptied the box.
type revision struct {
	atom   int
	shrunk []int
	line   string // for the proof
}

// propagate revises each atom whose variables have shrunk by a tenth, starting from
// those of one variable, or from all for -1. It returns false if no solution is in b.
func (s *searcher) propagate(b box, changed int) bool {
	s.queue = s.queue[:0]
	clear(s.queued)
	for i := range s.atoms {
		if changed < 0 {
			s.enqueue(i)
		}
	}
	if changed >= 0 {
		s.enqueue(s.users[changed]...)
	}
	for head := 0; head < len(s.queue) && head < 50+12*len(s.atoms); head++ {
		i := s.queue[head]
		ok := s.revise(i, b)
		if s.queued[i] = false; !ok {
			s.note(i, nil, b)
			return false
		}
	}
	return true
}

func (s *searcher) enqueue(atoms ...int) {
	for _, i := range atoms {
		if !s.queued[i] {
			s.queued[i], s.queue = true, append(s.queue, i)
		}
	}
}

func (s *searcher) note(atom int, shrunk []int, b box) {
	r := revision{atom: atom}
	if s.Logged {
		r.line = proof.Line("revise", append([]string{s.cellName(), proof.ID(s.atoms[atom])}, s.claims(shrunk, b)...)...)
	}
	if s.history != nil {
		r.shrunk = slices.Clone(shrunk)
		s.history = append(s.history, r)
	} else {
		s.keep(r)
	}
}

func (s *searcher) keep(r revision) {
	if s.lines = append(s.lines, r.line...); !s.used[r.atom].Load() {
		s.used[r.atom].Store(true)
	}
}

func (s *searcher) revise(i int, b box) bool {
	if s.frames[i] == nil {
		s.frames[i] = s.singles[i].NewFrame()
	}
	f, vars, op := s.frames[i], s.singles[i].vars, s.atoms[i].Op
	for j, v := range vars {
		f.V[j] = b[v]
	}
	f.Forward()
	f.SharpenFarOut()
	s.w.Spend(int64(50 + 45*len(f.Code)))
	if !tape.MayHold(op, f.Output(0)) || !f.Narrow(f.Outputs[0], tape.Allowed(op)) || !f.Backward() {
		return false
	}
	s.shrunk = s.shrunk[:0]
	for j, v := range vars {
		old, x := b[v], f.V[j]
		if s.vars[v].Whole {
			if x = x.Whole(); x.IsEmpty() {
				return false
			}
		}
		if b[v] = x; x != old {
			if s.shrunk = append(s.shrunk, v); shrank(old, x) {
				s.enqueue(s.users[v]...)
			}
		}
	}
	if len(s.shrunk) > 0 {
		s.note(i, s.shrunk, b)
	}
	return true
}

func shrank(old, x interval.Interval) bool {
	if old.IsBounded() {
		return x.Width() < 0.9*old.Width()
	}
	moved := func(from, to float64) bool { return from != to && !(math.Abs(to-from) < 0.1*math.Abs(from)) }
	return moved(old.Lo, x.Lo) || moved(old.Hi, x.Hi)
}

// explain walks the history back from the contradiction, and marks only the atoms that
// shrank a variable that it depends on.
func (s *searcher) explain() {
	needed := make([]bool, len(s.vars))
	var chain []revision
	for _, r := range slices.Backward(s.history) {
		if r.shrunk == nil || slices.ContainsFunc(r.shrunk, func(v int) bool { return needed[v] }) {
			chain = append(chain, r)
			for _, v := range s.singles[r.atom].vars {
				needed[v] = true
			}
		}
	}
	for _, r := range slices.Backward(chain) {
		s.keep(r)
	}
}
