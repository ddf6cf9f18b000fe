package linear

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/linear/lineartest"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

func compile(t *testing.T, s lineartest.System, horizon float64) (*System, View) {
	g := expr.NewGraph()
	flow := s.Flow(g)
	vars, rates := flow.Held(g, flow.Rates)
	system, ok := New(tape.Compile(vars, rates...), horizon)
	if !ok {
		t.Fatal("a linear system was not read as one")
	}
	var view View
	for j := range system.One() + 1 {
		view.Slots = append(view.Slots, j)
	}
	view.Inputs = view.Slots[s.States:system.One()]
	return system, view
}

func orbitOf(t *testing.T, s *System, view View, weights []float64, until float64) *Orbit {
	var f Form
	for j, weight := range weights {
		f.Terms = append(f.Terms, Term{j, interval.Point(weight)})
	}
	o := s.NewOrbit(f, view)
	if err := o.Extend(until); err != nil {
		t.Fatal(err)
	}
	return o
}

// oracleError covers the error of the closed form.
func oracleError(x float64) float64 { return 1e-11 * (1 + math.Abs(x)) }

func holds(x interval.Interval, value float64) bool {
	return x.Add(interval.Around(0, oracleError(value))).Contains(value)
}

// boxStart returns the states within the radius of the centre.
func boxStart(s lineartest.System, centre []float64, radius float64) *Start {
	var states Zonotope
	for _, x := range centre {
		states = append(states, Row{Centre: x, Error: radius})
	}
	for range s.Inputs {
		states = append(states, Row{Centre: (lineartest.Lo + lineartest.Hi) / 2})
	}
	states = append(states, Row{Centre: 1})
	var box []interval.Interval
	for _, r := range states {
		box = append(box, r.Range())
	}
	return NewStart(states, box, slices.Repeat([]float64{(lineartest.Hi - lineartest.Lo) / 2}, s.Inputs))
}

// worstEnd returns the state of the run from the box whose weighted sum is highest after the duration.
func worstEnd(s lineartest.System, centre []float64, radius float64, weights []float64, duration float64) []float64 {
	const pieces = 400
	drive, atStart := s.Worst(weights, duration, pieces)
	corner := slices.Clone(centre)
	for j, weight := range atStart {
		corner[j] += math.Copysign(radius, weight)
	}
	return s.Solve(corner, duration, drive)[pieces]
}

func TestAnOrbitHoldsTheClosedForm(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 1))
		s := lineartest.Draw(random, 1+random.IntN(8), 0)
		system, view := compile(t, s, 4)
		weights := lineartest.Normal(random, s.States)
		o, chords := orbitOf(t, system, view, weights, 4), make([]Chord, len(view.Slots))
		for _, length := range []float64{0, 1e-3, 0.1, 2} {
			a, share := 2*random.Float64(), random.Float64()
			o.Over(0, a, a+length, chords)
			exact := s.Exp(a + share*length)
			for j, c := range chords {
				want := 0.0
				for i, weight := range weights {
					want += weight * exact.At(i, j)
				}
				got := interval.Around(c.From+share*(c.To-c.From), c.Radius)
				if !holds(got, want) || length == 0 && c.Radius > 1e-6*(1+math.Abs(want)) {
					t.Fatalf("seed %d, from %v for %v: weight %d is %v, want %v", seed, a, length, j, got, want)
				}
			}
		}
	}
}

func TestARangeHoldsTheWorstRunAndLittleMore(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 2))
		s := lineartest.Draw(random, 1+random.IntN(8), random.IntN(3))
		system, view := compile(t, s, 3)
		centre, weights := lineartest.Normal(random, s.States), lineartest.Normal(random, s.States)
		o, start, time := orbitOf(t, system, view, weights, 3), boxStart(s, centre, 0.1), 0.5+2*random.Float64()
		want := floats.Dot(weights, worstEnd(s, centre, 0.1, weights, time))
		got := start.Range(o, time, time)
		if !holds(got, want) || got.Hi-want > 1e-3*got.Width() {
			t.Errorf("seed %d: the range is %v, but the highest value is %v", seed, got, want)
		}
		for _, length := range []float64{1e-3, 0.05, 0.5} {
			a := time - length*random.Float64()
			if got := start.Range(o, a, a+length); !holds(got, want) {
				t.Errorf("seed %d: the range over %v is %v, without %v", seed, length, got, want)
			}
		}
	}
}

// A corner beyond the worst run lies in the ranges of both rows, so only their relation excludes it.
func TestAnImageHoldsTheWorstRunAndMissesWhatLiesBeyond(t *testing.T) {
	for seed := range uint64(80) {
		random := rand.New(rand.NewPCG(seed, 3))
		s := lineartest.Draw(random, 2+random.IntN(4), 1+random.IntN(2))
		system, view := compile(t, s, 3)
		centre, weights := lineartest.Normal(random, s.States), lineartest.Normal(random, s.States)
		radius, time := 0.1*float64(seed%2), 0.5+2*random.Float64()
		start, end := boxStart(s, centre, radius), worstEnd(s, centre, radius, weights, time)
		var orbits []*Orbit
		for j := range s.States {
			unit := make([]float64, j+1)
			unit[j] = 1
			orbits = append(orbits, orbitOf(t, system, view, unit, 3))
		}
		near := func(image Zonotope, shift float64) (box []interval.Interval) {
			for j, x := range end {
				x += math.Copysign(shift*image[j].radius(), weights[j])
				box = append(box, interval.Around(x, oracleError(x)))
			}
			return box
		}
		for _, length := range []float64{0, 0.01, 0.3} {
			a := time - length*random.Float64()
			image, _ := start.Image(orbits, a, a+length, math.Pow(10, -float64(seed%7)))
			if misses, _ := image.Misses(near(image, 0)); misses {
				t.Fatalf("seed %d: the image over %v misses a run", seed, length)
			}
			image.Cut(0, interval.Around(end[0], 1e-9), start.TimeSymbol())
			if misses, _ := image.Reduced(0, 20).Misses(near(image, 0)); misses {
				t.Fatalf("seed %d: the image over %v misses a run once it is cut and reduced", seed, length)
			}
		}
		image, _ := start.Image(orbits, time, time, 1e-6)
		if misses, _ := image.Misses(near(image, 0.01)); !misses {
			t.Errorf("seed %d: the image holds a point 1%% beyond the worst run", seed)
		}
	}
}

func TestARunHoldsTheClosedForm(t *testing.T) {
	const pieces, duration = 12, 3
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 4))
		s := lineartest.Draw(random, 1+random.IntN(20), random.IntN(3))
		system, _ := compile(t, s, duration)
		start := lineartest.Normal(random, s.States)
		drive, _ := s.Worst(start, duration, pieces)
		box := make([]interval.Interval, system.One())
		for j, x := range start {
			box[j] = interval.Point(x)
		}
		run := system.NewRun(box)
		for k, want := range s.Solve(start, duration, drive)[1:] {
			for i, value := range drive[k] {
				run.Set(s.States+i, value)
			}
			for left := float64(duration) / pieces; left > 0; left -= system.Step() {
				if err := run.Next(); err != nil {
					t.Fatal(err)
				}
				run.Advance(interval.Point(min(left, system.Step())))
			}
			for j, x := range want {
				if got := run.Now(j); !holds(got, x) || got.Width() > 1e-6*(1+floats.Norm(want, 2)) {
					t.Fatalf("seed %d, piece %d: variable %d is %v, want %v", seed, k, j, got, x)
				}
			}
		}
	}
}

// The closed form is exact here, so this sees the bound on the rounding, which the others cannot.
func TestTheErrorOfAnOrbitCoversItsRounding(t *testing.T) {
	g := expr.NewGraph()
	x := lineartest.Fresh(g, 2)
	system, _ := New(tape.Compile(x, x[1], g.Neg(x[0])), 1000)
	o, chords := orbitOf(t, system, View{Slots: []int{0}}, []float64{1}, 1e5), make([]Chord, 1)
	for time := 1.0; time < 1e5; time *= 1.7 {
		o.Over(0, time, time, chords)
		got, want := interval.Around(chords[0].From, chords[0].Radius), interval.Point(time).Cos()
		if !want.Subset(got) || got.Width() > 1e-6 {
			t.Errorf("cos(%v) is %v, want %v", time, got, want)
		}
	}
}

func TestOnlyAffineRatesMakeASystem(t *testing.T) {
	g := expr.NewGraph()
	x := lineartest.Fresh(g, 2)
	for _, rate := range []*expr.Node{g.Mul(x[0], x[1]), g.Unary(expr.Abs, x[0]), g.Div(g.One, x[0])} {
		if _, ok := New(tape.Compile(x, x[1], rate), 1); ok {
			t.Errorf("a rate with the operator %v was read as affine", rate.Op)
		}
	}
}
