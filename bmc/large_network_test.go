package bmc_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/solver"
)

// ladders has instances that all climb one rung in each step, at rate m+1 on rung m.
func ladders(instances, rungs int) string {
	var text strings.Builder
	text.WriteString("[0, 1] time;\n(component ladder; [0, 1000] x;\n")
	for m := range rungs {
		fmt.Fprintf(&text, "(mode m%d; invt: x <= %d; flow: d/dt[x] = %[2]d; jump: x >= %[2]d ==> @m%d true;)\n",
			m, m+1, (m+1)%rungs)
	}
	text.WriteString(")\nanalyze:\n")
	var names []string
	for i := range instances {
		fmt.Fprintf(&text, "i%d = ladder[[x/x%[1]d], @m0 (x = 0)];\n", i)
		names = append(names, fmt.Sprint("i", i))
	}
	return text.String() + "(" + strings.Join(names, " || ") + ");\ngoal: (@i0.m2): (x0 = 2.75);"
}

// The first jump alone has 2^40 cases, and each step's flow has only the modes that are possible in it.
func TestALargeNetworkHasTheRatesOfItsModes(t *testing.T) {
	model := parse(t, ladders(40, 60), drh.Options{})
	result, err := bmc.Check(t.Context(), model, bmc.Options{MaxDepth: 2})
	if err != nil || result.Verdict != solver.DeltaSat {
		t.Fatalf("got %v, %v, %v", result.Verdict, result.Reason, err)
	}
	for i, want := range []float64{1, 0.5, 0.25} {
		if got := result.Witness.Steps[i].Duration; math.Abs(got-want) > 0.002 {
			t.Errorf("step %d lasts %v, want %v", i, got, want)
		}
	}
	var script strings.Builder
	if err := bmc.Encode(&script, model, bmc.Options{MaxDepth: 2}); err != nil {
		t.Fatal(err)
	}
	if got := strings.Count(script.String(), "(define-ode"); got != 3 {
		t.Errorf("the script defines %d flows, want one for each step", got)
	}
}
