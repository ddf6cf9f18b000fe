package ode

import (
	"fmt"
	"math"
	"testing"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/expr/exprtest"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

var everyday = Accuracy{Absolute: 1e-10, Implicit: 1e-8, Relative: 1e-4}

// follow steps up to a time, and returns the number of steps.
func follow(t testing.TB, g *Integrator, duration float64) (steps int) {
	t.Helper()
	for left := duration; left > 0; steps++ {
		if steps > 5000 || !g.Next(left) {
			t.Fatalf("stuck after %d steps, with %v to go", steps, left)
		}
		step := min(g.H, left)
		g.Advance(step)
		left -= step
	}
	return steps
}

// With x′ = −x², the variable y = x + c·exp(−λt) obeys y′ = −x² − λ(y − x).
func TestStiffnessCostsFewSteps(t *testing.T) {
	steps := map[float64]int{}
	for _, rate := range []float64{1e3, 1e9} {
		s := exprtest.New(0, 2)
		g, x, y := s.G, s.Vars[0], s.Vars[1]
		slow := g.Neg(g.Mul(x, x))
		system := Compile(g, s.Vars, []*expr.Node{slow, g.Sub(slow, g.Mul(g.Float(rate), g.Sub(y, x)))})
		in := start(system, []interval.Interval{{Lo: 0.95, Hi: 1.05}, {Lo: 2, Hi: 3}}, everyday)
		steps[rate] = follow(t, in, 10)
		exact := interval.Interval{Lo: 1 / (1/0.95 + 10), Hi: 1 / (1/1.05 + 10)}
		if got := in.Now[1]; !near(got, exact.Lo, 1e-12) || !near(got, exact.Hi, 1e-12) || got.Width() > 1.2*exact.Width() {
			t.Errorf("at the rate %v, y is in %v, want about %v", rate, got, exact)
		}
	}
	if steps[1e9] > 2*steps[1e3] {
		t.Errorf("the numbers of steps are %v", steps)
	}
}

func TestAPulseBetweenTheSamplesIsNotMissed(t *testing.T) {
	const sharpness = 300
	for _, centre := range []float64{0.23, 0.37, 0.55} {
		s := exprtest.New(0, 2)
		g := s.G
		distance := g.Mul(g.Int(sharpness), g.Sub(s.Vars[0], g.Float(centre)))
		system := Compile(g, s.Vars, []*expr.Node{g.One, g.Unary(expr.Exp, g.Neg(g.PowInt(distance, 2)))})
		in := start(system, make([]interval.Interval, 2), loose)
		in.turnImplicit(1)
		follow(t, in, 1)
		if want := math.Sqrt(math.Pi) / sharpness; !near(in.Now[1], want, 1e-12) {
			t.Errorf("a pulse at %v adds %v, want %v", centre, in.Now[1], want)
		}
	}
}

// The centre is at rest, so only the noise has a defect, and nothing keeps the step short.
func TestNoiseThatDecaysWithinAStepIsEnclosed(t *testing.T) {
	const rate = 12
	s := exprtest.New(0, 1)
	models := taylor.SpaceOf(0).New(2, 1)
	box := []interval.Interval{{Lo: -1, Hi: 1}}
	models[0].SetInterval(box[0])
	in := Compile(s.G, s.Vars, []*expr.Node{s.G.Mul(s.G.Int(-rate), s.Vars[0])}).NewIntegrator()
	in.Reset(States{models[:1], box}, loose)
	in.turnImplicit(1)
	if !in.Next(1) {
		t.Fatal("no step was taken")
	}
	time, x := in.X[0].Blank(), in.X[0].New(1, len(in.X[0].Noise()))
	for k := range 100 {
		at := in.H * float64(k) / 100
		time.SetInterval(interval.Point(at))
		in.Eval(time, x)
		if want := math.Exp(-rate * at); !near(x[0].Range(), want, 1e-14) {
			t.Fatalf("at %v, %v is not in %v", at, want, x[0].Range())
		}
	}
}

// plant compares each step with a run from a point, under an input in the last variable, if there is one,
// that switches within the step. It returns the number of steps that it could check.
func plant(t *testing.T, s exprtest.Source, system *System, in *Integrator, point []float64) (checked int) {
	t.Helper()
	const switches = 3
	box := make([]interval.Interval, len(point))
	for ; checked < 6 && in.Next(0.3); checked++ {
		part, from := in.H*[]float64{1, s.Float64()}[s.IntN(2)], 0.0
		for range switches {
			for _, input := range system.Inputs {
				point[input.Slot] = []float64{input.Range.Lo, input.Range.Hi}[s.IntN(2)]
			}
			fine, coarse := rungeKutta(system, point, part/switches, 150), rungeKutta(system, point, part/switches, 61)
			if !(math.Abs(fine[0]-coarse[0])+math.Abs(fine[1]-coarse[1]) < 1e-10) {
				return checked
			}
			point, from = fine, from+part/switches
			in.Box(min(from, part), min(from, part), box)
			if !near(box[0], point[0], 1e-8) || !near(box[1], point[1], 1e-8) {
				t.Fatalf("within step %d: %v is not in %v", checked, point, box)
			}
		}
		in.Advance(part)
		if !near(in.Now[0], point[0], 1e-8) || !near(in.Now[1], point[1], 1e-8) {
			t.Fatalf("after step %d: %v is not in %v", checked, point, in.Now)
		}
	}
	return checked
}

// Loose tolerances make the bound on the error matter, so that a term missing from it shows.
var loose = Accuracy{Absolute: 1e-3, Relative: 1e-2, Steady: true}

func TestImplicitStepsEncloseAPlantedRun(t *testing.T) {
	checked := 0
	for trial := range 500 {
		s := exprtest.New(uint64(trial), 2)
		g, pull := s.G, s.G.Float([]float64{0, 3, 60}[trial%3])
		rates := []*expr.Node{s.Term(3), g.Sub(s.Term(2), g.Mul(pull, g.Sub(s.Vars[1], s.Vars[0])))}
		system, point := Compile(g, s.Vars, rates), s.Point()
		box := s.BoxAround(point)
		if trial%2 == 0 {
			box = []interval.Interval{interval.Point(point[0]), interval.Point(point[1])}
		}
		in := start(system, box, loose)
		in.turnImplicit(0.1)
		checked += plant(t, s, system, in, point)
	}
	if checked < 1200 {
		t.Errorf("only %d steps were checked", checked)
	}
}

func TestStepsEncloseARunUnderASwitchingInput(t *testing.T) {
	checked := 0
	for trial := range 300 {
		s := exprtest.New(uint64(trial), 3)
		rates := []*expr.Node{s.G.Add(s.Term(2), s.Vars[2]), s.Term(2), s.G.Zero}
		point := s.Point()
		box := s.BoxAround(point)
		system := Compile(s.G, s.Vars, rates).WithInputs([]Input{{Slot: 2, Range: box[2], Inner: box[2]}})
		box[2] = interval.Point(box[2].Mid())
		in := start(system, box, loose)
		in.turnImplicit(0.1)
		checked += plant(t, s, system, in, point)
	}
	if checked < 700 {
		t.Errorf("only %d steps were checked", checked)
	}
}

// bindingChain has n variables. Each binds to the next at a fast rate, and all decay slowly.
func bindingChain(n int, fast float64) (*System, []interval.Interval) {
	s := exprtest.New(0, n)
	g, rates, box := s.G, make([]*expr.Node, n), make([]interval.Interval, n)
	for i, x := range s.Vars {
		rates[i], box[i] = g.Mul(g.Float(-0.1), x), interval.Point(1+float64(i%3))
	}
	for i := range n - 1 {
		flux := g.Mul(g.Float(fast), g.Sub(g.Mul(s.Vars[i], s.Vars[i]), s.Vars[i+1]))
		if i%2 == 1 {
			flux = g.Sub(s.Vars[i], s.Vars[i+1])
		}
		rates[i], rates[i+1] = g.Sub(rates[i], flux), g.Add(rates[i+1], flux)
	}
	return Compile(g, s.Vars, rates), box
}

func BenchmarkStiffFlow(b *testing.B) {
	for _, n := range []int{3, 30, 100} {
		for _, fast := range []float64{1e3, 1e9} {
			b.Run(fmt.Sprintf("variables=%d/fast=%g", n, fast), func(b *testing.B) {
				system, box := bindingChain(n, fast)
				steps := 0
				for b.Loop() {
					steps += follow(b, start(system, box, everyday), 10)
				}
				b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(steps), "µs/step")
				b.ReportMetric(float64(steps/b.N), "steps")
			})
		}
	}
}
