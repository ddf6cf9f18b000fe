package prune

import (
	"math"

	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// mostAffine bounds the variables of a first-order model, whose cost is their square.
const mostAffine = 400

// relax narrows b by Taylor models of the atoms that it does not settle, and estimates
// the effect of each variable on them. It reports whether b may hold a solution, and
// whether it shrank enough to be worth pruning again.
func (s *searcher) relax(b box) (possible, shrunk bool) {
	if s.findOpen(b); len(s.open) == 0 || len(s.sides) > mostAffine {
		return true, false
	}
	space, noise := taylor.SpaceFor(len(s.sides))
	if len(s.x) == 0 || s.x[0].Space != space || len(s.x[0].Noise()) != noise {
		s.x = space.New(len(b)+1, noise)
	}
	for v, x := range b {
		s.x[v].SetInterval(x)
	}
	for k, v := range s.sides {
		s.x[v].SetSymbol(b[v], 1+k)
	}
	combined := &s.x[len(b)]
	s.models.Run(s.boxes, s.x[:len(b)], combined)
	s.w.Spend(int64(s.boxes.Slots() * (80 + 3*len(combined.C) + space.Pairs()/2)))
	s.constraints = s.constraints[:0]
	for _, k := range s.open {
		s.constraints = append(s.constraints, taylor.Constraint{Model: &s.models.V[s.joint.Outputs[k]], Allowed: tape.Allowed(s.atoms[s.curved[k]].Op)})
	}
	s.weigh()
	domain := taylor.Whole()
	s.program.weights = s.program.weights[:0]
	possible = s.narrower.Narrow(s.constraints, &domain, 8)
	if possible && len(s.constraints) > 1 {
		if sum, ok := s.program.combine(s.constraints, len(s.sides), combined, s.w); ok {
			possible = s.narrower.Narrow(append(s.constraints[:0], sum), &domain, 8)
		}
	}
	if possible && (domain == taylor.Whole() || space.Params == 0) {
		return true, false
	}
	for _, k := range s.open {
		s.keep(revision{atom: s.curved[k]})
	}
	for k, v := range s.sides[:space.Params] {
		radius := b[v].Width() / 2
		if b[v] = domain.Part(k, b[v]); s.vars[v].Whole {
			b[v] = b[v].Whole()
		}
		possible = possible && !b[v].IsEmpty()
		shrunk = shrunk || b[v].Width() < radius && s.splittable(v, b[v])
	}
	s.logModels(b, possible)
	return possible, shrunk
}

// findOpen lists the atoms that may fail in b, and the sides of b that they depend on.
func (s *searcher) findOpen(b box) {
	copy(s.boxes.V, b)
	s.boxes.Forward()
	s.w.Spend(int64(20 * s.boxes.Slots()))
	clear(s.effect)
	s.open, s.sides = s.open[:0], s.sides[:0]
	defined := s.boxes.Defined()
	for k, i := range s.curved {
		if tape.Miss(s.atoms[i].Op, s.boxes.Output(k)) == 0 && defined[s.joint.Outputs[k]] {
			continue
		}
		s.open = append(s.open, k)
		for _, v := range s.singles[i].vars {
			s.effect[v] = 1e-9
		}
	}
	for v, x := range b {
		if s.effect[v] > 0 && x.IsBounded() && !x.IsPoint() {
			s.sides = append(s.sides, v)
		}
	}
}

// weigh credits each variable with its share in each model, most of all in those that
// are nearest to failing. What is linear needs no splitting, and so counts little.
func (s *searcher) weigh() {
	for _, c := range s.constraints {
		m := c.Model
		size := m.Spread() + m.Blur()
		if !(size < math.MaxFloat64) || m.Err > size/2 {
			continue
		}
		weight := 1 / (0.05 + max(c.Margin(), 0)/size)
		var scores [taylor.MaxParams]float64
		total := 1e-300
		m.Blame(scores[:], min(2, m.Order+1), 1)
		for k := range s.sides {
			total += math.Abs(m.C[1+k]) / 8
			if k < m.Params {
				total += scores[k]
			}
		}
		for k, v := range s.sides {
			score := math.Abs(m.C[1+k]) / 8
			if k < m.Params {
				score += scores[k]
			}
			s.effect[v] += weight * score / total
		}
	}
}
