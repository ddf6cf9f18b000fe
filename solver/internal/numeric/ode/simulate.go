package ode

import (
	"cmp"
	"math"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// A Simulator follows one solution in floating point. It belongs to one goroutine.
type Simulator struct {
	*System

	// H is the length of the present step.
	H float64

	// Longest, unless it is 0, bounds the steps of Advance.
	Longest float64

	// Signals, unless they are nil, drive the inputs; see [System.Steer].
	Signals []expr.Signal

	order      int
	tolerance  float64
	c          [][maxOrder + 1]float64 // by slot
	sign       []float64               // by operation: the branch of a kink, or 0 if still open
	conditions []float64
}

// NewSimulator returns a simulator at its finest accuracy.
func (s *System) NewSimulator() *Simulator {
	sim := &Simulator{System: s, c: make([][maxOrder + 1]float64, len(s.degree)), sign: make([]float64, len(s.ops)), conditions: s.conditions.Floats()}
	sim.order, sim.tolerance = 16, 1e-15
	return sim
}

// Cost estimates the nanoseconds that a step takes.
func (s *Simulator) Cost() int64 { return int64(s.order * (s.products*s.order + 8*len(s.degree))) }

// Step expands the solution through x, and picks a length of at most limit. It fails
// where a rate is undefined or the solution blows up.
func (s *Simulator) Step(x []float64, limit float64) bool {
	limit = min(limit, s.Steer(s.Signals, x))
	for i, value := range x {
		s.c[i][0] = value
	}
	if len(s.conditions) > 0 {
		copy(s.conditions, x)
		s.System.conditions.Eval(s.conditions)
	}
	for k := range s.order {
		s.coefficients(k)
		for i, slot := range s.rate {
			s.c[i][k+1] = s.c[slot][k] / float64(k+1)
		}
	}
	s.H = limit
	for k := s.order - 2; k <= s.order; k++ {
		worst := 0.0
		for i := range x {
			worst = max(worst, math.Abs(s.c[i][k])/(1+math.Abs(x[i])))
		}
		if !(worst < math.MaxFloat64) {
			return s.creep(limit)
		} else if worst*math.Pow(s.H, float64(k)) > s.tolerance*float64(int(1)<<(4*(s.order-k))) {
			s.H = math.Pow(s.tolerance*float64(int(1)<<(4*(s.order-k)))/worst, 1/float64(k))
		}
	}
	for _, slot := range s.switches {
		s.stopAtKink(s.c[slot][:s.order])
	}
	return s.H > 0 || limit == 0
}

// creep takes a tiny Euler step where the series does not exist, as at the root of 0.
func (s *Simulator) creep(limit float64) bool {
	for i := range s.N {
		if clear(s.c[i][2:]); !(math.Abs(s.c[i][1]) < 1e100) {
			return false
		}
	}
	s.H = min(limit, 1e-9)
	return true
}

func evaluate(c []float64, t float64) float64 {
	value := 0.0
	for k := len(c) - 1; k >= 0; k-- {
		value = value*t + c[k]
	}
	return value
}

// stopAtKink ends the step just past the first change of sign.
func (s *Simulator) stopAtKink(c []float64) {
	const samples = 16
	side := 0.0
	for k := 0; k < len(c) && side == 0; k++ {
		side = c[k]
	}
	for i := 1; i <= samples; i++ {
		if lo, hi := s.H*float64(i-1)/samples, s.H*float64(i)/samples; evaluate(c, hi)*side < 0 {
			_, past := Root(func(t float64) float64 { return evaluate(c, t) }, lo, hi)
			s.H = min(s.H, past+1e-11*(1+past))
			return
		}
	}
}

// Root brackets a change of sign of f between lo and hi, by the Illinois method.
func Root(f func(float64) float64, lo, hi float64) (before, after float64) {
	atLo, atHi, last := f(lo), f(hi), 0
	for range 100 {
		t := lo + (hi-lo)*atLo/(atLo-atHi)
		if !(t > lo && t < hi) {
			t = lo + (hi-lo)/2
		}
		if hi-lo <= 4e-16*hi || t <= lo || t >= hi {
			break
		}
		switch value := f(t); {
		case value == 0:
			return t, t
		case value*atHi > 0 || math.IsNaN(value):
			if hi, atHi = t, value; last > 0 {
				atLo /= 2
			}
			last = 1
		default:
			if lo, atLo = t, value; last < 0 {
				atHi /= 2
			}
			last = -1
		}
	}
	return lo, hi
}

// At sets x to the state at the time t of the present step.
func (s *Simulator) At(t float64, x []float64) {
	for i := range s.N {
		x[i] = evaluate(s.c[i][:min(s.order, s.degree[i])+1], t)
	}
}

// Advance moves x along the flow for the duration, in at most that many steps. It
// calls visit, unless that is nil, after expanding each step.
func (s *Simulator) Advance(x []float64, duration float64, steps int, visit func(elapsed float64) bool) bool {
	for elapsed := 0.0; elapsed < duration; steps-- {
		if steps == 0 || !s.Step(x, min(duration-elapsed, cmp.Or(s.Longest, duration))) || visit != nil && !visit(elapsed) {
			return false
		}
		if s.At(s.H, x); s.H >= duration-elapsed {
			break
		}
		elapsed += s.H
	}
	return true
}

func (s *Simulator) convolve(a, b int32, first, k int) float64 {
	from, to := s.span(a, b, first, k)
	x, y, total := &s.c[a], &s.c[b], 0.0
	for j := from; j <= to; j++ {
		total += x[j] * y[k-j]
	}
	return total
}

func (s *Simulator) chain(a, derivative int32, k int) float64 {
	from, to := s.span(a, derivative, 1, k)
	x, y, total := &s.c[a], &s.c[derivative], 0.0
	for j := from; j <= to; j++ {
		total += float64(j) * x[j] * y[k-j]
	}
	return total / float64(k)
}

func (s *Simulator) coefficients(k int) {
	for j := range s.ops {
		o, slot := &s.ops[j], s.N+j
		if k > s.degree[slot] {
			continue
		}
		value := 0.0
		switch {
		case o.kind == sum:
			for _, t := range o.terms {
				value += t.mid * s.c[t.slot][k]
			}
			if k == 0 {
				value += o.offset.mid
			}
		case o.kind == product:
			value = s.convolve(o.a, o.b, 0, k)
		case o.kind == absolute:
			if value = s.c[o.a][k]; k == 0 || s.sign[j] == 0 {
				s.sign[j] = value
			}
			value *= math.Copysign(1, s.sign[j])
		case o.kind == choice:
			if value = s.c[o.b][k]; s.conditions[s.System.conditions.Outputs[o.condition]] > 0 {
				value = s.c[o.a][k]
			}
		case k == 0 && o.kind == inverse:
			value = 1 / s.c[o.a][0]
		case k == 0:
			if value = s.c[o.a][0]; o.op == expr.Sqrt && value < 0 && value > -1e-12 {
				value = 0 // rounding must not end a flow that comes to rest on the root
			}
			value = tape.ApplyFloat(o.op, value, s.c[o.b][0], 0)
		case o.kind == inverse:
			value = -s.c[slot][0] * s.convolve(o.a, int32(slot), 1, k)
		case o.kind == function:
			if value = s.chain(o.a, o.da, k); o.db >= 0 {
				value += s.chain(o.b, o.db, k)
			}
		}
		s.c[slot][k] = value
	}
}
