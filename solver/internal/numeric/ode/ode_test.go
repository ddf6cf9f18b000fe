package ode

import (
	"math"
	"slices"
	"testing"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/expr/exprtest"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

func start(s *System, box []interval.Interval, accuracy Accuracy) *Integrator {
	wide := slices.ContainsFunc(box, func(x interval.Interval) bool { return !x.IsPoint() })
	x := taylor.SpaceOf(0).New(len(box), 1)
	if wide {
		x = taylor.SpaceOf(len(box)).New(len(box), 1)
	}
	for i := range x {
		if x[i].SetInterval(box[i]); wide {
			x[i].SetSymbol(box[i], 1+i)
		}
	}
	g := s.NewIntegrator()
	g.Reset(States{x, box}, accuracy)
	return g
}

func near(x interval.Interval, want, slack float64) bool {
	return x.Add(interval.Around(0, slack*(1+math.Abs(want)))).Contains(want)
}

func TestClosedForms(t *testing.T) {
	g := expr.NewGraph()
	x, y := g.NewVar("x"), g.NewVar("y")
	of := func(op expr.Op) *expr.Node { return g.Unary(op, x) }
	positive := g.Compare(expr.Lt, g.Zero, y)
	for _, c := range []struct {
		name         string
		dx, dy       *expr.Node
		x0, y0, end  float64
		want         func(t float64) float64
		widestAtLast float64
	}{
		{"stiff decay", g.Mul(g.Int(-200), x), g.Zero, 1, 0, 3, func(t float64) float64 { return math.Exp(-200 * t) }, 1e-12},
		{"long rotation", y, g.Neg(x), 0, 1, 500, math.Sin, 1e-9},
		{"logistic", g.Mul(x, g.Sub(g.One, x)), g.Zero, 0.5, 0, 20, func(t float64) float64 { return 1 / (1 + math.Exp(-t)) }, 1e-11},
		{"towards a pole", g.PowInt(x, 2), g.Zero, 1, 0, 0.99, func(t float64) float64 { return 1 / (1 - t) }, 1e-7},
		{"inverse", g.Div(g.One, x), g.Zero, 1, 0, 4, func(t float64) float64 { return math.Sqrt(1 + 2*t) }, 1e-11},
		{"root", of(expr.Sqrt), g.Zero, 1, 0, 4, func(t float64) float64 { return (1 + t/2) * (1 + t/2) }, 1e-10},
		{"power", g.Pow(x, g.Float(1.5)), g.Zero, 1, 0, 1, func(t float64) float64 { return math.Pow(1-t/2, -2) }, 1e-10},
		{"exp", g.Unary(expr.Exp, g.Neg(x)), g.Zero, 0, 0, 5, math.Log1p, 1e-11},
		{"log", g.Mul(x, of(expr.Log)), g.Zero, 2, 0, 1, func(t float64) float64 { return math.Pow(2, math.Exp(t)) }, 1e-10},
		{"cos", of(expr.Cos), g.Zero, 0, 0, 5, func(t float64) float64 { return math.Atan(math.Sinh(t)) }, 1e-11},
		{"tanh", g.Unary(expr.Tanh, y), g.One, 0, 0, 5, func(t float64) float64 { return math.Log(math.Cosh(t)) }, 1e-11},
		{"kink", g.Unary(expr.Abs, y), g.One, 0, -1, 3, func(t float64) float64 { return (1 + (t-1)*math.Abs(t-1)) / 2 }, 1e-10},
		{"switch", g.Ite(positive, g.Negate(positive), g.One, g.Zero), g.One, 0, -1, 3, func(t float64) float64 { return max(t-1, 0) }, 1e-10},
		{"root at zero", g.Unary(expr.Sqrt, y), g.One, 0, 0, 1, func(t float64) float64 { return math.Pow(t, 1.5) / 1.5 }, 1e-9},
	} {
		t.Run(c.name, func(t *testing.T) {
			system := Compile(g, []*expr.Node{x, y}, []*expr.Node{c.dx, c.dy})
			in := start(system, []interval.Interval{interval.Point(c.x0), interval.Point(c.y0)}, Accuracy{Absolute: 1e-14})
			box := make([]interval.Interval, 2)
			for now := 0.0; now < c.end-1e-12; now += in.H {
				if !in.Next(c.end - now) {
					t.Fatalf("no step at time %v", now)
				}
				if in.Box(in.H/3, in.H/3, box); !near(box[0], c.want(now+in.H/3), 1e-12) {
					t.Fatalf("at time %v: got %v, want %v", now+in.H/3, box[0], c.want(now+in.H/3))
				}
				in.Advance(in.H)
			}
			if got := in.Now[0]; !near(got, c.want(c.end), 1e-12) || got.Width() > c.widestAtLast {
				t.Errorf("validated: got %v, want %v within %v", got, c.want(c.end), c.widestAtLast)
			}
		})
	}
}

// rungeKutta shares nothing with the Taylor series. It fails where a rate is undefined.
func rungeKutta(s *System, x []float64, duration float64, steps int) []float64 {
	slots, h := s.Rates.Floats(), duration/float64(steps)
	x = slices.Clone(x)
	for range steps {
		sum, slope := make([]float64, len(x)), make([]float64, len(x))
		for stage, offset := range []float64{0, 0.5, 0.5, 1} {
			for i := range x {
				slots[i] = x[i] + offset*h*slope[i]
			}
			s.Rates.Eval(slots)
			for i, slot := range s.Rates.Outputs {
				slope[i] = slots[slot]
				sum[i] += []float64{1, 2, 2, 1}[stage] * slope[i]
			}
		}
		for i := range x {
			x[i] += h / 6 * sum[i]
		}
	}
	return x
}

func TestRandomSystemsEncloseARun(t *testing.T) {
	checked := 0
	for trial := range 1500 {
		s := exprtest.New(uint64(trial), 2)
		system, point := Compile(s.G, s.Vars, []*expr.Node{s.Term(3), s.Term(2)}), s.Point()
		in, box := start(system, s.BoxAround(point), Accuracy{Absolute: 1e-9, Relative: 1e-3}), make([]interval.Interval, 2)
		for step := 0; step < 8 && in.Next(0.3); step++ {
			part := in.H * s.Float64()
			fine, coarse := rungeKutta(system, point, part, 200), rungeKutta(system, point, part, 47)
			if !(math.Abs(fine[0]-coarse[0])+math.Abs(fine[1]-coarse[1]) < 1e-10) {
				break
			}
			in.Box(part*s.Float64(), in.H, box)
			in.Advance(part)
			for i := range point {
				if !near(in.Now[i], fine[i], 1e-8) || !near(box[i], fine[i], 1e-8) {
					t.Fatalf("trial %d, step %d: %v is not in both %v and %v", trial, step, fine[i], in.Now[i], box[i])
				}
			}
			point, checked = fine, checked+1
		}
	}
	if checked < 4000 {
		t.Errorf("only %d steps were checked", checked)
	}
}

func BenchmarkVanDerPolStep(b *testing.B) {
	g := expr.NewGraph()
	x, y := g.NewVar("x"), g.NewVar("y")
	system := Compile(g, []*expr.Node{x, y}, []*expr.Node{y, g.Sub(g.Mul(g.Sub(g.One, g.PowInt(x, 2)), y), x)})
	for name, radius := range map[string]float64{"point": 0, "set": 0.1} {
		b.Run(name, func(b *testing.B) {
			in := start(system, []interval.Interval{interval.Around(1.4, radius), interval.Around(2.4, radius)}, Accuracy{Absolute: 1e-12, Relative: 1e-4})
			b.ReportAllocs()
			for b.Loop() {
				in.Next(1)
			}
		})
	}
}
