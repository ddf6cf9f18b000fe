package prune

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/leastsquares"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// Climb searches locally for about that long: first from the seed, then from random
// points. It reports whether Offer asked to stop.
func (p *Problem) Climb(w *work.Worker, budget work.Cost, seed uint64) bool {
	s, end := p.newSearcher(w), w.Spent()+budget
	random, z := rand.New(rand.NewPCG(seed, uint64(p.starts))), make([]float64, len(p.vars))
	for first := true; !s.satisfied && !w.Stopped() && (first || w.Spent() < end); first = false {
		size := math.Exp(random.NormFloat64() * float64(p.starts%4))
		for v, x := range p.root {
			switch share := random.Float64(); {
			case p.starts == 0:
				z[v] = p.seed[p.vars[v].N]
			case p.starts == 1:
				z[v] = x.Mid()
			case !x.IsBounded() || x.Width() > 1e3 && p.starts%2 == 0:
				if z[v] = x.Clamp(0) + size*random.NormFloat64(); !x.Contains(z[v]) {
					z[v] = 2*x.Clamp(0) - z[v]
				}
			case p.starts%4 == 3:
				z[v] = x.Lo + math.Round(share)*x.Width()
			default:
				z[v] = x.Lo + share*x.Width()
			}
		}
		p.starts++
		s.climb(z, p.root)
	}
	return s.satisfied
}

// probe tries the centre of a box that pruning has kept. It climbs from there if that is
// the best so far, or if local search has had under a tenth of the work.
func (s *searcher) probe(b box, depth int) {
	z := make([]float64, len(b))
	for v, x := range b {
		z[v] = x.Mid()
	}
	miss := s.miss(z)
	if before := s.w.Spent(); miss < s.nearest/2 || miss <= s.precision && miss < s.best()/2 || 10*s.climbing < before-s.began && depth > 0 {
		s.nearest = min(s.nearest, miss)
		s.climb(z, b)
		s.climbing += s.w.Spent() - before
	}
}

func (p *Problem) best() float64 { return math.Float64frombits(p.offered.Load()) }

func (s *searcher) values(z, values []float64) bool {
	copy(s.slots, z)
	s.joint.Eval(s.slots)
	running := s.w.Spend(int64(100 + 5*len(s.slots)))
	for k, slot := range s.joint.Outputs {
		if values[k] = s.slots[slot]; !(math.Abs(values[k]) <= math.MaxFloat64) {
			return false
		}
	}
	return running
}

func (s *searcher) miss(z []float64) (miss float64) {
	values := make([]float64, len(s.curved))
	if !s.values(z, values) {
		return math.Inf(1)
	}
	for k, i := range s.curved {
		miss = max(miss, math.Abs(leastsquares.Excess(values[k], tape.Allowed(s.atoms[i].Op))))
	}
	return miss
}

// mostClimbed bounds the variables of a local search, whose cost is their cube.
const mostClimbed = 1500

// climb improves z, with steps of the size of the box near, and offers the result.
func (s *searcher) climb(z []float64, near box) {
	// Aiming just inside an inequality makes a strict one true, and an ite take its branch.
	inside := work.Rounding(s.precision) / 16
	problem := leastsquares.Problem{Bounds: slices.Clone(s.root), Values: s.values, Spend: s.w.Spend}
	for _, i := range s.curved {
		allowed := tape.Allowed(s.atoms[i].Op)
		if s.atoms[i].Op != expr.Eq {
			allowed.Hi = -inside
		}
		problem.Allowed = append(problem.Allowed, allowed)
	}
	whole := false
	for v, x := range s.root {
		z[v], whole = x.Clamp(z[v]), whole || s.vars[v].Whole
		problem.Scale = append(problem.Scale, max(min(x.Width(), 10*near[v].Width(), 10+math.Abs(z[v])), 1e-9*(1e-3+math.Abs(z[v]))))
	}
	if s.miss(z) > 0 && len(z) <= mostClimbed {
		problem.Solve(z, inside/2, 60)
	}
	if whole {
		for v, x := range s.root {
			if s.vars[v].Whole {
				z[v] = x.Clamp(math.Round(z[v])) + 0
				problem.Bounds[v].Lo, problem.Bounds[v].Hi = z[v], z[v]
			}
		}
		problem.Solve(z, inside/2, 20)
	}
	if miss := s.miss(z); miss <= s.precision && (miss < s.best()/2 || miss <= inside) {
		point := slices.Clone(s.seed)
		for v, variable := range s.vars {
			point[variable.N] = z[v]
		}
		certified, stop := s.Offer(s.w, point)
		if s.satisfied = stop; certified < s.best() {
			s.offered.Store(math.Float64bits(certified))
		}
	}
}
