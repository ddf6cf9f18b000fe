package bmc_test

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/models"
	"github.com/dreach-go/dreach/solver"
)

func parse(t testing.TB, text string, options drh.Options) *drh.Model {
	model, err := drh.Parse("test.drh", []byte(text), options)
	if err != nil {
		t.Fatalf("%v\nin:\n%s", err, text)
	}
	return model
}

func bundled(t testing.TB, name, goal string) *drh.Model {
	example, _ := models.Find(name)
	return parse(t, example.Text, drh.Options{Goal: goal})
}

func check(t testing.TB, model *drh.Model, least, most int) bmc.Result {
	result, err := bmc.Check(t.Context(), model, bmc.Options{MinDepth: least, MaxDepth: most, Solver: solver.Options{Jobs: 1}})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// A part is a random automaton with two modes, over the variables x and y.
type part struct {
	rates      [2][2]int
	invariants [2]string
	jumps      [2][]edge
	synced     bool
}

type edge struct {
	guard, reset string
	target       int
	labelled     bool
}

func randomPart(r *rand.Rand) (p part) {
	atom := func() string {
		return fmt.Sprintf("(%c %s %d.5)", "xy"[r.IntN(2)], []string{"<=", ">="}[r.IntN(2)], r.IntN(5)-3)
	}
	p.synced = r.IntN(4) > 0
	for m := range 2 {
		p.rates[m], p.invariants[m] = [2]int{r.IntN(3) - 1, r.IntN(3) - 1}, fmt.Sprintf("(or %s %s)", atom(), atom())
		for range 1 + r.IntN(2) {
			reset := []string{"true", "(x' = 0)", "(y' = x + 1)", "(and (x' >= 0) (x' <= 1))"}[r.IntN(4)]
			p.jumps[m] = append(p.jumps[m], edge{atom(), reset, r.IntN(2), p.synced && r.IntN(2) == 0})
		}
	}
	return p
}

func network(parts [2]part, modes [2]int, goal string) string {
	var b strings.Builder
	b.WriteString("[0, 1] time;\n")
	for i, p := range parts {
		fmt.Fprintf(&b, "(component c%d; [-9, 9] x; [-9, 9] y; %s\n", i, map[bool]string{true: "label go;"}[p.synced])
		for m := range 2 {
			fmt.Fprintf(&b, " (mode m%d; invt: %s; flow: d/dt[x] = %d; d/dt[y] = %d; jump:\n", m, p.invariants[m], p.rates[m][0], p.rates[m][1])
			for _, j := range p.jumps[m] {
				fmt.Fprintf(&b, "  (%s): %s ==> @m%d %s;\n", map[bool]string{true: "go"}[j.labelled], j.guard, j.target, j.reset)
			}
			b.WriteString(" )\n")
		}
		b.WriteString(")\n")
	}
	fmt.Fprintf(&b, "analyze: a = c0[[], @m0 (x = 0)]; b = c1[[], @m0 (y = 0)]; (a || b);\ngoal: (@a.m%d, @b.m%d): %s;", modes[0], modes[1], goal)
	return b.String()
}

// product spells out the rules for a step of a network, as one automaton.
func product(parts [2]part, modes [2]int, goal string) string {
	var b strings.Builder
	b.WriteString("[-9, 9] x; [-9, 9] y; [0, 1] time;\n")
	p, q := parts[0], parts[1]
	for both := range 4 {
		m, n := both/2, both%2
		fmt.Fprintf(&b, "{ mode %d; invt: %s; %s; flow: d/dt[x] = %d; d/dt[y] = %d; jump:\n",
			1+both, p.invariants[m], q.invariants[n], p.rates[m][0]+q.rates[n][0], p.rates[m][1]+q.rates[n][1])
		for i, first := range append([]edge{{"true", "true", m, false}}, p.jumps[m]...) {
			for j, second := range append([]edge{{"true", "true", n, false}}, q.jumps[n]...) {
				if i+j > 0 && (!p.synced || !q.synced || first.labelled == second.labelled) {
					fmt.Fprintf(&b, " (and %s %s) ==> @%d (and %s %s);\n", first.guard, second.guard, 1+2*first.target+second.target, first.reset, second.reset)
				}
			}
		}
		b.WriteString("}\n")
	}
	fmt.Fprintf(&b, "init: @1 (and (x = 0) (y = 0)); goal: @%d %s;", 1+2*modes[0]+modes[1], goal)
	return b.String()
}

func TestANetworkAgreesWithItsProduct(t *testing.T) {
	r, verdicts := rand.New(rand.NewPCG(1, 1)), map[solver.Verdict]int{}
	for trial := range 600 {
		parts, modes, depth := [2]part{randomPart(r), randomPart(r)}, [2]int{r.IntN(2), r.IntN(2)}, 1+trial%3
		goal := fmt.Sprintf("(x %c y >= %d.3)", "+-"[r.IntN(2)], r.IntN(4)-2)
		text := network(parts, modes, goal)
		got := check(t, parse(t, text, drh.Options{}), depth, depth)
		want := check(t, parse(t, product(parts, modes, goal), drh.Options{}), depth, depth)
		if verdicts[got.Verdict]++; got.Verdict != want.Verdict {
			t.Fatalf("at depth %d: got %v (%v), but the product gives %v (%v), for:\n%s", depth, got.Verdict, got.Reason, want.Verdict, want.Reason, text)
		}
	}
	if verdicts[solver.Unsat] < 50 || verdicts[solver.DeltaSat] < 50 {
		t.Errorf("the verdicts are lopsided: %v", verdicts)
	}
}

// The least value lies where two invariants end two free durations, so the proof has to
// weigh the goal against the invariant.
func TestAnOptimumAtTheEndOfAnInvariantIsProved(t *testing.T) {
	model := parse(t, `[0, 100] x; [0, 6] c; [0, 6] time;
		{ mode 1; invt: c <= 5; flow: d/dt[x] = -x / 10; d/dt[c] = 1; jump: true ==> @2 (x' = x - 10); }
		{ mode 2; invt: c <= 6; flow: d/dt[x] = -x / 10; d/dt[c] = 1; jump: }
		init: @1 (and (x >= 80) (x <= 90) (c = 0)); goal: @2 true;`, drh.Options{})
	objective, err := model.Expression("x")
	if err != nil {
		t.Fatal(err)
	}
	result, err := bmc.Minimize(t.Context(), model, objective, bmc.Options{MinDepth: 1, MaxDepth: 1})
	if err != nil || result.Verdict != solver.DeltaSat {
		t.Fatalf("got %v (%v, %v)", result.Verdict, result.Reason, err)
	}
	want := (80*math.Exp(-0.5) - 10) * math.Exp(-0.1)
	if o := result.Objective; o.Bound > want || o.Bound < want-0.002 || math.Abs(o.Value-want) > 0.001 {
		t.Errorf("got %+v, want %v", *o, want)
	}
}

// The goal is missed by a thousandth, at a corner of three free durations.
func TestFreeDurationsAreSplit(t *testing.T) {
	least := (70*math.Exp(-1.4) + 5) * math.Exp(-0.25)
	for limit, want := range map[float64]solver.Verdict{least - 0.002: solver.Unsat, least + 1e-6: solver.DeltaSat} {
		model := parse(t, fmt.Sprintf(`[0, 100] x; [0, 9] c; [0, 9] time;
			{ mode 1; invt: c <= 3; flow: d/dt[x] = -x / 10; d/dt[c] = 1; jump: true ==> @2 (x' = x - 5); }
			{ mode 2; invt: c <= 5; flow: d/dt[x] = -x / 20; d/dt[c] = 1; jump: true ==> @3 (x' = x - 5); }
			{ mode 3; invt: c <= 7; flow: d/dt[x] = -x / 5; d/dt[c] = 1; jump: c >= 4 ==> @4 (x' = x + 5); }
			{ mode 4; invt: c <= 9; flow: d/dt[x] = -x / 8; d/dt[c] = 1; jump: }
			init: @1 (and (x >= 80) (x <= 90) (c = 0)); goal: @4 (x <= %v);`, limit), drh.Options{})
		if got := check(t, model, 3, 3); got.Verdict != want {
			t.Errorf("for x <= %v: got %v (%v), want %v", limit, got.Verdict, got.Reason, want)
		}
	}
}

// Each of these loses its shape, and so the proof, in a plain enclosure.
func TestWideSetsKeepTheirShape(t *testing.T) {
	const pendulum = `[-5, 5] x; [-5, 5] v; [-50, 50] u; [0, 1] c; [0, 1] time;
		{ mode 1; invt: c <= %v; flow: d/dt[x] = v; d/dt[v] = sin(x) + u; d/dt[u] = 0; d/dt[c] = 1;
		  jump: c >= %v ==> @1 (and (c' = 0) (u' + 5*x + 3*v <= %[3]v) (u' + 5*x + 3*v >= -%[3]v)); }
		init: @1 (and (x >= 0.4) (x <= 0.5) (v = 0) (u = 0) (c = 0)); goal: @1 (x <= -0.15);`
	for name, c := range map[string]struct {
		text  string
		depth int
	}{
		"a noisy sensor":  {fmt.Sprintf(pendulum, 0.1, 0.1, 0.1), 40},
		"a jittery clock": {fmt.Sprintf(pendulum, 0.11, 0.09, 0), 40},
		"two empty tanks": {`[0, 10] a; [0, 10] b; [0.9, 1.1] q; [0, 5] time;
			{ mode 1; flow: d/dt[a] = q - sqrt(a) / 2; d/dt[b] = sqrt(a) / 2 - 0.4 * sqrt(b); jump: }
			init: @1 (and (a = 0) (b = 0)); goal: @1 (b >= 1.6);`, 0},
		"a spiking neuron": {`[-100, 40] v; [-30, 30] u; [9.5, 10] I; [0, 100] t; [0, 100] time;
			{ mode 1; invt: v <= 30; flow: d/dt[v] = 0.04*v^2 + 5*v + 140 - u + I; d/dt[u] = 0.02*(0.2*v - u); d/dt[t] = 1;
			  jump: v >= 30 ==> @1 (and (v' = -65) (u' = u + 8)); }
			init: @1 (and (v = -65) (u >= -14) (u <= -13) (t = 0)); goal: @1 (and (v >= 30) (t <= 55));`, 2},
	} {
		options := bmc.Options{MinDepth: c.depth, MaxDepth: c.depth, Effort: 5, Solver: solver.Options{Jobs: 1}}
		if got, err := bmc.Check(t.Context(), parse(t, c.text, drh.Options{}), options); err != nil || got.Verdict != solver.Unsat {
			t.Errorf("%s: got %v (%v, %v)", name, got.Verdict, got.Reason, err)
		}
	}
}

func TestOneThreadIsDeterministic(t *testing.T) {
	first, second := check(t, bundled(t, "prostate_therapy", ""), 3, 3), check(t, bundled(t, "prostate_therapy", ""), 3, 3)
	if first.Witness == nil || !reflect.DeepEqual(first.Witness.Steps, second.Witness.Steps) || !reflect.DeepEqual(first.Stats.Counts, second.Stats.Counts) {
		t.Errorf("two runs differ:\n%+v\n%+v", first, second)
	}
}

func TestAGoalReachedFromAMillionthOfTheBox(t *testing.T) {
	model := parse(t, `[0, 1] a; [0, 1] b; [-9, 9] x; [-9, 9] y; [0, 3] t; [0, 3] time;
		{ mode 1; flow: d/dt[x] = a * cos(y); d/dt[y] = b - x * y; d/dt[t] = 1; jump: }
		init: @1 (and (x = 0) (y = 0) (t = 0));
		goal: @1 (and (t = 3) (abs(x - 1.3) <= 0.0005) (abs(y - 0.4) <= 0.0005));`, drh.Options{})
	if got := check(t, model, 0, 0); got.Verdict != solver.DeltaSat || got.NeedsDelta {
		t.Errorf("got %v with the miss %v", got.Verdict, got.Miss)
	}
}

// With drag k, a ball dropped from h lands at the speed √(g/k · (1 - exp(-2kh))).
func TestTheOptimumIsBracketed(t *testing.T) {
	model := bundled(t, "bouncing_ball", "@2 true")
	speed, err := model.Expression("v")
	if err != nil {
		t.Fatal(err)
	}
	result, err := bmc.Maximize(t.Context(), model, speed, bmc.Options{MaxDepth: 3})
	want := 0.9 * math.Sqrt(98*(1-math.Exp(-2.2)))
	if o := result.Objective; err != nil || result.Verdict != solver.DeltaSat || o.Value > want+1e-3 || o.Bound < want || o.Bound-o.Value > 2e-3 {
		t.Errorf("got %v, %+v and %v, want the optimum %v", result.Verdict, o, err, want)
	}
}

// The ball is lively enough to be bouncing still at each depth.
func BenchmarkDepth(b *testing.B) {
	example, _ := models.Find("bouncing_ball")
	text := strings.Replace(example.Text, "[0, 100] bounces", "[0, 1000] bounces", 1)
	model := parse(b, strings.Replace(text, "bounces + 1", "bounces", 1), drh.Options{Defines: []string{"restitution=1"}, Goal: "@1 (x >= 12)"})
	for _, depth := range []int{100, 300, 1000} {
		b.Run(fmt.Sprint("check/", depth), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if got := check(b, model, 0, depth); got.Verdict != solver.Unsat {
					b.Fatal(got.Verdict)
				}
			}
		})
		b.Run(fmt.Sprint("encode/", depth), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := bmc.Encode(io.Discard, model, bmc.Options{MaxDepth: depth}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkModels(b *testing.B) {
	for _, name := range []string{"bouncing_ball", "bueno_cherry_fenton", "cruise_control", "shared_heater", "van_der_pol"} {
		b.Run(name, func(b *testing.B) {
			for model := bundled(b, name, ""); b.Loop(); {
				check(b, model, 0, 10)
			}
		})
	}
}
