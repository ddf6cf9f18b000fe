package bmc

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/solver"
)

// randomCrew returns a network of three copies of a random automaton, and the depth of a run that is
// planted in it: the copies take random jumps, alone or together, and the goal is that they stand as
// they do then, in any order.
func randomCrew(r *rand.Rand) (text string, depth int) {
	const copies, modes = 3, 3
	var b strings.Builder
	var targets, gains [modes][2]int
	b.WriteString("[0, 1] time; (component c; [0, 999] x;\n")
	for m := range modes {
		fmt.Fprintf(&b, "(mode m%d; invt: flow: jump:", m)
		for j := range 2 {
			targets[m][j], gains[m][j] = r.IntN(modes), 1+r.IntN(30)
			fmt.Fprintf(&b, " (): true ==> @m%d (x' = x + %d);", targets[m][j], gains[m][j])
		}
		b.WriteString(")\n")
	}
	b.WriteString(")\nanalyze:\n")
	for c := range copies {
		fmt.Fprintf(&b, "c%d = c[[x/x%[1]d], @m0 (x = 0)];\n", c)
	}
	b.WriteString("(c0 || c1 || c2);\ngoal:")
	var mode, x [copies]int
	depth = 1 + r.IntN(3)
	for range depth {
		movers := 1 + r.IntN(1<<copies-1)
		for c := range copies {
			if j := r.IntN(2); movers>>c&1 == 1 {
				x[c] += gains[mode[c]][j]
				mode[c] = targets[mode[c]][j]
			}
		}
	}
	for _, p := range [][copies]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
		fmt.Fprintf(&b, " (@c0.m%d, @c1.m%d, @c2.m%d): (and (x0 = %d) (x1 = %d) (x2 = %d));\n",
			mode[p[0]], mode[p[1]], mode[p[2]], x[p[0]], x[p[1]], x[p[2]])
	}
	return b.String(), depth
}

func mustParse(t testing.TB, text string) *drh.Model {
	t.Helper()
	model, err := drh.Parse("test.drh", []byte(text), drh.Options{})
	if err != nil {
		t.Fatalf("%v\nin:\n%s", err, text)
	}
	return model
}

func TestAnOrderKeepsAPlantedRun(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 25 {
		text, depth := randomCrew(r)
		model := mustParse(t, text)
		if swaps := findOrder(model).swaps; len(swaps) != 2 {
			t.Fatalf("got the swaps %v for:\n%s", swaps, text)
		}
		options := Options{MinDepth: depth, MaxDepth: depth, Solver: solver.Options{Jobs: 1}}
		if got, err := Check(t.Context(), model, options); err != nil || got.Verdict != solver.DeltaSat {
			t.Fatalf("at depth %d: got %v (%v, %v) for:\n%s", depth, got.Verdict, got.Reason, err, text)
		}
	}
}

const twins = `[0, 1] time;
	(component c; [0, 9] x; (mode off; invt: flow: jump: (): true ==> @on (x' = 1);) (mode on; invt: flow: jump:))
	analyze: a = c[[x/xa], @off (x = 0)]; b = c[[x/xb], @off (x = 0)]; (a || b);
	goal: `

func TestAnOrderLeavesOutTheMirrorImage(t *testing.T) {
	model := mustParse(t, twins+"(@a.on, @b.off): true; (@a.off, @b.on): true;")
	u := newSweep(model, Options{}, findOrder(model)).unrolling
	for c, want := range []solver.Verdict{solver.DeltaSat, solver.Unsat} {
		if got := u.ask(t.Context(), 1, u.solver.Check, u.inModes(1, []int{1 - c, c})); got.Verdict != want {
			t.Errorf("for component %d alone: got %v, want %v", c, got.Verdict, want)
		}
	}
}

func TestTheSwapsOfAProofAreVerified(t *testing.T) {
	alike := mustParse(t, twins+"(@a.on): (xa >= 2); (@b.on): (xb >= 2);")
	options := Options{MinDepth: 1, MaxDepth: 1, Solver: solver.Options{Jobs: 1}}
	var proof bytes.Buffer
	if got, err := Prove(t.Context(), alike, options, &proof); err != nil || got.Verdict != solver.Unsat {
		t.Fatalf("got %v (%v, %v)", got.Verdict, got.Reason, err)
	}
	if err := Verify(t.Context(), alike, options, solver.ReadProof(bytes.NewReader(proof.Bytes()), 0)); err != nil {
		t.Error(err)
	}
	// Only the run that the order leaves out reaches this goal.
	apart := mustParse(t, twins+"(@a.off, @b.on): true;")
	err := Verify(t.Context(), apart, options, solver.ReadProof(&proof, 0))
	if err == nil || !strings.Contains(err.Error(), "not a symmetry") {
		t.Errorf("got %v, want the swap rejected", err)
	}
}
