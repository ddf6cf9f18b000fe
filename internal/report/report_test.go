package report

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/solver"
)

// In fork, mode 1 leads to 2 and 3, and both lead back.
const fork = `[0, 10] x; input [-1, 1] u; [0, 1] time;
{ mode 1; flow: d/dt[x] = 1 + u; jump: true ==> @3 true; true ==> @2 true; x > 5 ==> @2 true; }
{ mode 2; flow: d/dt[x] = 1; jump: true ==> @1 true; }
{ mode 3; flow: d/dt[x] = 1; jump: true ==> @1 true; }
init: @1 (x = 0);
goal: @2 (x >= 1); @3 (x >= 1);`

const pair = `[0, 1] time;
(component c; [0, 9] x; label go;
  (mode off; flow: d/dt[x] = 1; jump: (go): true ==> @on true;)
  (mode on; flow: jump:))
analyze: left = c[[x/a], @off (x = 0)]; right = c[[x/b], @off (x = 0)]; (left || right);
goal: (@left.on): (a = b);`

func parse(t *testing.T, text string) *drh.Model {
	t.Helper()
	model, err := drh.Parse("m.drh", []byte(text), drh.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// forkRun goes from mode 1 to mode 3.
func forkRun(t *testing.T) *bmc.Trace {
	still := []solver.Signal{{{From: 0, Value: 0}}}
	return &bmc.Trace{Model: parse(t, fork), Steps: []bmc.Step{
		{Modes: []int{0}, Duration: 0.5, Start: []float64{0}, End: []float64{0.5}, Inputs: still},
		{Modes: []int{2}, Duration: 1, Start: []float64{0.5}, End: []float64{1.5}, Inputs: still},
	}}
}

func readBack(text []byte, model *drh.Model) (*bmc.Trace, error) {
	var witness Witness
	if err := json.Unmarshal(text, &witness); err != nil {
		return nil, err
	}
	return witness.Trace(model)
}

func TestAWitnessReadsBackExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	number := func() float64 { return random.NormFloat64() * math.Pow(10, float64(random.IntN(600)-300)) }
	plain, network := parse(t, fork), parse(t, pair)
	for range 200 {
		for _, want := range []*bmc.Trace{
			{Model: plain, Steps: []bmc.Step{{
				Modes: []int{random.IntN(3)}, Duration: number(), Start: []float64{number()}, End: []float64{number()},
				Inputs: []solver.Signal{{{Value: number()}, {From: math.Abs(number()), Value: number()}}},
			}}},
			{Model: network, Steps: []bmc.Step{{
				Modes: []int{random.IntN(2), random.IntN(2)}, Labels: []string{"go"},
				Start: []float64{number(), number()}, End: []float64{number(), number()},
			}}},
		} {
			text, _ := json.Marshal(NewWitness(want))
			got, err := readBack(text, want.Model)
			if err != nil || !reflect.DeepEqual(got.Steps, want.Steps) {
				t.Fatalf("%s reads as %+v, %v; want %+v", text, got, err, want.Steps)
			}
		}
	}
}

func TestAWitnessWithGapsIsRefused(t *testing.T) {
	run := forkRun(t)
	whole, _ := json.Marshal(NewWitness(run))
	for _, c := range []struct{ old, new, want string }{
		{`"steps"`, `"stops"`, "has no steps"},
		{`"end":{"x":1.5}`, `"end":{}`, `step 1 has no value for "x"`},
		{`"mode":"3"`, `"mode":"4"`, `step 1 is in the mode "4"`},
		{`"u"`, `"w"`, `step 0 has no valid signal for "u"`},
		{`[[0,0]]`, `[[1,0]]`, "must start at 0"},
		{`[[0,0]]`, `[[0,0],[0,1]]`, "and rise"},
		{`[[0,0]]`, `[[0]]`, "a time and a value"},
	} {
		_, err := readBack([]byte(strings.Replace(string(whole), c.old, c.new, 1)), run.Model)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %s: got %v, want %s", c.new, err, c.want)
		}
	}
}

func TestJSONHasNoInfinities(t *testing.T) {
	var out strings.Builder
	JSON{Out: &out, Log: &out, Began: time.Now()}.End(bmc.Result{
		Reason:    errors.New("why"),
		Objective: &solver.Objective{Value: 2, Bound: math.Inf(-1)},
	}, []string{"mind"})
	for _, want := range []string{
		`{"verdict":"unknown","reason":"why","precision":0.001,`,
		`"objective":{"value":2,"bound":null}`,
		`"warnings":["mind"],"version":1}` + "\n",
	} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("got %s, want %s in it", &out, want)
		}
	}
}

func TestPathsComeInDReachsOrder(t *testing.T) {
	r := DReach{Model: parse(t, fork)}
	var got []string
	for _, path := range r.Paths(3) {
		got = append(got, strings.Join(path, ""))
	}
	if want := []string{"1212", "1213", "1312", "1313"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if paths := r.Paths(2); paths != nil {
		t.Errorf("got %v, but an even number of jumps ends in mode 1", paths)
	}
}

func TestAllPathsAreCountedButNotAllListed(t *testing.T) {
	var out strings.Builder
	DReach{Out: &out, Model: parse(t, fork)}.Depth(bmc.Depth{Jumps: 139, Verdict: solver.Unsat})
	if got := strings.Count(out.String(), "SMT: "); got != mostPathsListed {
		t.Errorf("%d paths are listed", got)
	}
	const twoTo70 = "1180591620717411303424"
	if !strings.Contains(out.String(), "tried "+twoTo70+" feasible paths") {
		t.Errorf("the count is not 2^70")
	}
}

func TestEachReportOfAWitness(t *testing.T) {
	run := forkRun(t)
	result := bmc.Result{Verdict: solver.DeltaSat, Witness: run}
	var out strings.Builder
	for _, c := range []struct {
		report Report
		ending string
	}{
		{Text{Out: &out, Quiet: true}, "delta-sat\n"},
		{
			DReach{Out: &out, Model: run.Model, Stem: "m"},
			"SMT: m_1_1.smt2, PATH : [1,3]\ndelta-sat with delta = 0.00100000000000000\nFor k = 1, [1,3] -- SAT\n",
		},
		{DReach{Out: &out, Model: run.Model, Disjunctive: true, Terse: true}, "For k = 1, NONE -- SAT\n"},
	} {
		out.Reset()
		c.report.End(result, nil)
		if out.String() != c.ending {
			t.Errorf("%T: got %q, want %q", c.report, &out, c.ending)
		}
	}
}

func TestTheBoxOfAWitnessHasDReachsNames(t *testing.T) {
	got := WitnessBox(forkRun(t))
	const ending = "\tmode_1 : [3, 3];\n\ttime_1 : [1, 1];\n\tx_1_0 : [0.5, 0.5];\n\tx_1_t : [1.5, 1.5]\n"
	if !strings.HasPrefix(got, "delta-sat with the following box:\n\tmode_0") || !strings.HasSuffix(got, ending) {
		t.Errorf("got %q", got)
	}
}

func TestTracesFollowTheFlows(t *testing.T) {
	var file struct{ Traces [][]traceJSON }
	if err := json.Unmarshal([]byte(Traces(forkRun(t))), &file); err != nil || len(file.Traces) != 2 {
		t.Fatalf("got %+v, %v", file, err)
	}
	second := file.Traces[1][0]
	if second.Key != "x_1_0" || second.Mode != 3 || len(second.Values) < 2 {
		t.Errorf("got %+v", second)
	}
	for _, piece := range second.Values {
		if math.Abs(piece.Enclosure[1]-(0.5+piece.Time[1])) > 1e-9 {
			t.Errorf("got %+v, but x is 0.5 + t", piece)
		}
	}
}

func TestOnlyAcceptedEvidenceHasAClaim(t *testing.T) {
	var out strings.Builder
	Check{Outcome: Rejected, Reason: "why"}.Print(&out, false, false)
	Check{Outcome: Undecided}.Print(&out, false, true)
	Check{Outcome: Accepted, Claim: "it holds"}.Print(&out, false, false)
	Check{Outcome: Rejected, Reason: "why"}.Print(&out, true, false)
	want := "unknown\naccepted: it holds\n" + `{"evidence":"rejected","reason":"why","version":1}` + "\n"
	if out.String() != want {
		t.Errorf("got %q, want %q", &out, want)
	}
}
