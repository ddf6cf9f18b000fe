package simulate

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
)

type nodes = []*expr.Node

// A tally is what a run took.
type tally struct {
	steps, implicit int
	cost            int64
}

// follow advances x, and calls check with states from within each step.
func follow(t *testing.T, system *ode.System, x []float64, end float64, check func(float64, []float64)) (n tally) {
	t.Helper()
	s, within := New(system), slices.Clone(x)
	if !s.Advance(x, end, 100_000, func(elapsed float64) bool {
		n.steps++
		n.cost += s.Cost()
		if s.implicit {
			n.implicit++
		}
		for _, share := range []float64{0.07, 0.45, 1} {
			s.At(share*s.H, within)
			if check != nil {
				check(elapsed+share*s.H, within)
			}
		}
		return true
	}) {
		t.Fatalf("the run ends after %d steps, at %v", n.steps, x)
	}
	return n
}

func TestClosedForms(t *testing.T) {
	g := expr.NewGraph()
	x, y := g.NewVar("x"), g.NewVar("y")
	positive := g.Compare(expr.Lt, g.Zero, y)
	step := g.Ite(positive, g.Negate(positive), g.One, g.Zero)
	tracks := func(target *expr.Node) *expr.Node { return g.Mul(g.Int(1e9), g.Sub(target, x)) }
	// y/(exp(y) − 1) + y/2 is even, so this is −y.
	gate := g.Sub(g.Div(y, g.Sub(g.Unary(expr.Exp, y), g.One)), g.Div(g.Neg(y), g.Sub(g.Unary(expr.Exp, g.Neg(y)), g.One)))
	for _, c := range []struct {
		name        string
		dx, dy      *expr.Node
		x0, y0, end float64
		want        func(t float64) float64
		mostSteps   int
	}{
		{"rotation", y, g.Neg(x), 0, 1, 500, math.Sin, 900},
		{"logistic", g.Mul(x, g.Sub(g.One, x)), g.Zero, 0.5, 0, 20,
			func(t float64) float64 { return 1 / (1 + math.Exp(-t)) }, 40},
		{"towards a pole", g.PowInt(x, 2), g.Zero, 1, 0, 0.99, func(t float64) float64 { return 1 / (1 - t) }, 50},
		{"power", g.Pow(x, g.Float(1.5)), g.Zero, 1, 0, 1, func(t float64) float64 { return math.Pow(1-t/2, -2) }, 20},
		{"kink", g.Unary(expr.Abs, y), g.One, 0, -1, 3,
			func(t float64) float64 { return (1 + (t-1)*math.Abs(t-1)) / 2 }, 5},
		{"switch", step, g.One, 0, -1, 3, func(t float64) float64 { return max(t-1, 0) }, 5},
		{"switch at the start", step, g.One, 0, 0, 3, func(t float64) float64 { return t }, 5},
		{"root of zero", g.Unary(expr.Sqrt, y), g.One, 0, 0, 1,
			func(t float64) float64 { return math.Pow(t, 1.5) / 1.5 }, 400},
		{"Hill term at zero", g.Pow(y, g.Float(2.5)), g.One, 1, 0, 1,
			func(t float64) float64 { return 1 + math.Pow(t, 3.5)/3.5 }, 60},
		{"resting on a root", g.Sub(g.Pow(y, g.Float(0.3)), x), g.Mul(x, y), 1, 0, 5,
			func(t float64) float64 { return math.Exp(-t) }, 20},
		{"through 0/0", gate, g.One, 0, -1, 2, func(t float64) float64 { return t - t*t/2 }, 60},
		{"from 0/0", g.Div(g.Mul(y, g.Add(y, g.One)), y), g.One, 1, 0, 2,
			func(t float64) float64 { return 1 + t + t*t/2 }, 60},
		{"stiff decay", g.Mul(g.Int(-1e6), x), g.Zero, 1, 0, 3, func(t float64) float64 { return math.Exp(-1e6 * t) }, 80},
		{"stiff tracking", g.Add(tracks(g.Unary(expr.Sin, y)), g.Unary(expr.Cos, y)), g.One, 0, 0, 30, math.Sin, 250},
		{"stiff with a kink", tracks(g.Unary(expr.Abs, y)), g.One, 1, -1, 3,
			func(t float64) float64 { return math.Abs(t - 1) }, 120},
	} {
		t.Run(c.name, func(t *testing.T) {
			system := ode.Compile(g, nodes{x, y}, nodes{c.dx, c.dy})
			slack := 2e-10
			if c.name == "stiff with a kink" {
				slack = 2e-9 // it lags by its time constant
			}
			n := follow(t, system, []float64{c.x0, c.y0}, c.end, func(time float64, state []float64) {
				if want := c.want(time); !(math.Abs(state[0]-want) <= slack*(1+math.Abs(want))) {
					t.Fatalf("at time %v: got %v, want %v", time, state[0], want)
				}
			})
			if n.steps > c.mostSteps {
				t.Errorf("took %+v, want at most %d steps", n, c.mostSteps)
			}
		})
	}
}

func TestRunsThatEnd(t *testing.T) {
	g := expr.NewGraph()
	x := g.NewVar("x")
	for name, rate := range map[string]*expr.Node{
		"blows up":         g.PowInt(x, 2),
		"undefined":        g.Unary(expr.Log, g.Neg(x)),
		"meets a pole":     g.Div(g.Int(-1), x),
		"times 0, no less": g.Add(g.One, g.Mul(g.Zero, g.Unary(expr.Sqrt, g.Neg(x)))),
	} {
		s, steps := New(ode.Compile(g, nodes{x}, nodes{rate})), 0
		if s.Advance([]float64{1}, 2, 100_000, func(float64) bool { steps++; return true }) || steps > 2000 {
			t.Errorf("%s: the run went on for %d steps", name, steps)
		}
	}
}

// binding is A + B ⇌ C → nothing, with the reversible step at the rate fast, and amounts in a unit.
func binding(fast, unit float64) (*ode.System, []float64) {
	g := expr.NewGraph()
	a, b, c := g.NewVar("a"), g.NewVar("b"), g.NewVar("c")
	on, off := g.Mul(g.Float(fast/unit), g.Mul(a, b)), g.Mul(g.Float(fast), c)
	loss := g.Mul(g.Float(0.01), c)
	rates := nodes{g.Sub(off, on), g.Sub(off, on), g.Sub(g.Sub(on, loss), off)}
	return ode.Compile(g, nodes{a, b, c}, rates), []float64{2 * unit, unit, 0}
}

func TestCostDoesNotGrowWithTheFastestRate(t *testing.T) {
	run := func(fast float64) (tally, []float64) {
		system, x := binding(fast, 1)
		return follow(t, system, x, 100, nil), x
	}
	mild, _ := run(1e3)
	_, limit := run(1e11)
	harsh, x := run(1e9)
	if harsh.cost > 2*mild.cost || harsh.steps > 100 {
		t.Errorf("at the rate 1e3 it took %+v, and at 1e9 %+v", mild, harsh)
	}
	if math.Abs(x[0]-x[1]-1) > 1e-12 || math.Abs(x[2]-limit[2]) > 1e-10 {
		t.Errorf("got %v, want near %v, and a − b = 1", x, limit)
	}
}

func TestUnitsChangeNothing(t *testing.T) {
	system, want := binding(1e4, 1)
	steps := follow(t, system, want, 100, nil).steps
	system, got := binding(1e4, 1e-9)
	if n := follow(t, system, got, 100, nil); n.steps > steps+steps/10 || math.Abs(got[2]*1e9/want[2]-1) > 1e-11 {
		t.Errorf("got %v in %d steps, want 1e-9 times %v in %d", got, n.steps, want, steps)
	}
}

// The reference values are the published ones for the time 1e11.
func TestRobertson(t *testing.T) {
	g := expr.NewGraph()
	a, b, c := g.NewVar("a"), g.NewVar("b"), g.NewVar("c")
	slow, back := g.Div(a, g.Int(25)), g.Mul(g.Int(1e4), g.Mul(b, c))
	fast := g.Mul(g.Int(3e7), g.PowInt(b, 2))
	system := ode.Compile(g, nodes{a, b, c}, nodes{g.Sub(back, slow), g.Sub(g.Sub(slow, back), fast), fast})
	x := []float64{1, 0, 0}
	n := follow(t, system, x, 1e11, nil)
	for i, want := range []float64{2.083340149701255e-08, 8.333360770334713e-14, 0.9999999791665050} {
		if math.Abs(x[i]/want-1) > 1e-7 || n.steps > 400 {
			t.Errorf("variable %d is %v after %+v, want %v", i, x[i], n, want)
		}
	}
}

func TestSwitchesBackWhenStiffnessFades(t *testing.T) {
	g := expr.NewGraph()
	x, clock := g.NewVar("x"), g.NewVar("clock")
	pull := g.Mul(g.Int(1e7), g.Unary(expr.Exp, g.Neg(clock)))
	rate := g.Add(g.Mul(pull, g.Sub(g.Unary(expr.Sin, clock), x)), g.Unary(expr.Cos, clock))
	state := []float64{0, 0}
	n := follow(t, ode.Compile(g, nodes{x, clock}, nodes{rate, g.One}), state, 200, nil)
	if n.implicit == 0 || n.implicit > n.steps/3 || math.Abs(state[0]-math.Sin(200)) > 1e-10 {
		t.Errorf("got %v after %+v, want %v by both methods", state[0], n, math.Sin(200))
	}
}

// rod is the heat equation on n points with cold ends, started in its slowest mode, with that mode's rate.
func rod(n int) (system *ode.System, start []float64, rate float64) {
	g := expr.NewGraph()
	cells := nodes{g.Zero}
	for i := range n {
		cells = append(cells, g.NewVar("u"))
		start = append(start, math.Sin(math.Pi*float64(i+1)/float64(n+1)))
	}
	cells = append(cells, g.Zero)
	conductance := float64((n + 1) * (n + 1))
	var rates nodes
	for i := 1; i <= n; i++ {
		bend := g.Sub(g.Add(cells[i-1], cells[i+1]), g.Mul(g.Int(2), cells[i]))
		rates = append(rates, g.Mul(g.Float(conductance), bend))
	}
	return ode.Compile(g, cells[1:n+1], rates), start, conductance * math.Pow(2*math.Sin(math.Pi/float64(2*n+2)), 2)
}

func TestLargeSparseSystem(t *testing.T) {
	system, x, rate := rod(999)
	n := follow(t, system, x, 0.3, nil)
	if want := math.Exp(-0.3 * rate); math.Abs(x[499]-want) > 1e-11 || n.steps > 80 {
		t.Errorf("got %v after %+v, want %v", x[499], n, want)
	}
	if j := newJacobian(system); len(j.colours) != 3 || newFactors(j.columns).entries > 3*999 {
		t.Errorf("a tridiagonal matrix got %d colours and %d entries", len(j.colours), newFactors(j.columns).entries)
	}
}

func TestRunsOweNothingToEarlierOnes(t *testing.T) {
	system, start := binding(1e6, 1)
	s, first, second := New(system), slices.Clone(start), slices.Clone(start)
	s.Advance(first, 50, 1000, nil)
	s.Advance([]float64{1e3, 5, 7}, 3, 1000, nil)
	if !s.Advance(second, 50, 1000, nil) || !slices.Equal(first, second) {
		t.Errorf("got %v, and then %v", first, second)
	}
}

func BenchmarkStiffRun(b *testing.B) {
	run := func(name string, system *ode.System, start []float64, end float64) {
		b.Run(name, func(b *testing.B) {
			s, cost := New(system), int64(0)
			for b.Loop() {
				s.Advance(slices.Clone(start), end, 100_000, func(float64) bool { cost += s.Cost(); return true })
			}
			b.ReportMetric(float64(cost)/float64(b.N), "counted-ns/op")
		})
	}
	for _, fast := range []float64{1e3, 1e9} {
		system, start := binding(fast, 1)
		run(fmt.Sprint("binding/", fast), system, start, 100)
	}
	for _, n := range []int{30, 100} {
		system, start, _ := rod(n)
		run(fmt.Sprint("rod/", n), system, start, 0.3)
	}
}
