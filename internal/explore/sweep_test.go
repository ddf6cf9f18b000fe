package explore

import (
	"context"
	"errors"
	"math"
	"reflect"
	"strconv"
	"testing"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/models"
	"github.com/dreach-go/dreach/solver"
)

// The goal is reached exactly where x·exp(rate) ≥ 2.
const growth = `[0, 10] x; [0, 1] rate; [0, 1] time;
{ mode 1; flow: d/dt[x] = rate * x; jump: }
init: @1 (and (x >= 0.5) (2.5 >= x) (rate = 0.3));
goal: @1 (x >= 2);`

func newSweep(t *testing.T, text, over, resolution string) *Sweep {
	model, err := drh.Parse("m.drh", []byte(text), drh.Options{})
	if err != nil {
		t.Fatal(err)
	}
	axes, model, err := Axes(model, over, resolution)
	if err != nil {
		t.Fatal(err)
	}
	model, _ = Widen(model, axes)
	return &Sweep{Model: model, Axes: axes, Options: bmc.Options{MaxDepth: 3}}
}

func run(t *testing.T, s *Sweep, jobs int) *Map {
	cells, err := s.Run(t.Context(), jobs)
	if err != nil {
		t.Fatal(err)
	}
	return &Map{s.Axes, cells}
}

func TestABorderWithAClosedForm(t *testing.T) {
	m := run(t, newSweep(t, growth, "x,rate", "1/32"), 2)
	var area float64
	for _, c := range m.Cells {
		x, rate := m.Range(c, 0), m.Range(c, 1)
		least, most := x[0]*math.Exp(rate[0]), x[1]*math.Exp(rate[1])
		area += (x[1] - x[0]) * (rate[1] - rate[0])
		switch c.Verdict {
		case solver.Unsat:
			if most >= 2 {
				t.Errorf("%v × %v is called unreachable, but touches the reachable side", x, rate)
			}
		case solver.DeltaSat:
			reached := m.Point(c, 0) * math.Exp(m.Point(c, 1))
			if reached < 1.995 || least < 1.75 {
				t.Errorf("%v × %v has a witness that reaches %v", x, rate, reached)
			}
		default:
			if least > 2.01 || most < 1.99 {
				t.Errorf("%v × %v is undecided, but far from the border", x, rate)
			}
		}
	}
	if area != 2 {
		t.Errorf("the cells cover an area of %v, want 2", area)
	}
}

func TestTheThresholdOfTheCardiacCell(t *testing.T) {
	example, _ := models.Find("fenton_karma")
	m := run(t, newSweep(t, example.Text, "stimulus", "0.002"), 2)
	got := m.Thresholds()
	if a := m.Axes[0]; a.Lo != 0 || a.Hi != 1.1 || len(got) != 1 {
		t.Fatalf("got %+v on %+v", got, a)
	}
	if math.Abs(got[0].Witness-got[0].Unreachable) > 0.002 || math.Abs(got[0].Witness-0.145) > 0.005 {
		t.Errorf("got %+v", got[0])
	}
}

func TestSharesAndResumedSweepsGiveTheSameMap(t *testing.T) {
	sweep := func() *Sweep { return newSweep(t, growth, "x,rate", "1/16") }
	want, merged, resumed := run(t, sweep(), 1), sweep(), sweep()
	for shard := range 3 {
		merged.Recalled = true
		if _, err := merged.Run(t.Context(), 1); !errors.Is(err, Unfinished{shard}) {
			t.Errorf("with %d shares: got %v", shard, err)
		}
		s := sweep()
		s.Shard, s.Shards = shard, 3
		s.Decided = func(c Cell) error {
			merged.Learn(c)
			return nil
		}
		run(t, s, 2)
	}
	ctx, kill := context.WithCancel(t.Context())
	defer kill()
	killed := sweep()
	killed.Decided = func(c Cell) error {
		resumed.Learn(c)
		if len(resumed.known) == 70 {
			kill()
		}
		return nil
	}
	if _, err := killed.Run(ctx, 2); err == nil {
		t.Error("the killed sweep finished")
	}
	for _, got := range []*Map{run(t, merged, 1), run(t, resumed, 2)} {
		if !reflect.DeepEqual(got.Rows(allDigits), want.Rows(allDigits)) {
			t.Error("the maps differ")
		}
	}
}

func allDigits(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

func TestAnAxisWidensItsRange(t *testing.T) {
	const tank = `[0, 50] level; [0.28, 0.32] inflow; [0, 10] time;
{ mode 1; flow: d/dt[level] = inflow; jump: }
init: @1 (level = 0);
goal: @1 (level >= 2.5);`
	got := run(t, newSweep(t, tank, "inflow=0.1:0.5", "1/64"), 1).Thresholds()
	if len(got) != 1 || got[0].Unreachable > 0.25 || got[0].Unreachable < 0.24 || got[0].Witness < 0.249 {
		t.Errorf("got %+v, want one threshold at 0.25", got)
	}
}

func TestAxesRefuseWhatIsNoRange(t *testing.T) {
	model, err := drh.Parse("m.drh", []byte(growth), drh.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, list := range []string{"", "y", "x,x", "x=1", "x=2:1", "x=0:inf", "x=nan:1", "x,x,x,x,x,x,x"} {
		if _, _, err := Axes(model, list, ""); err == nil {
			t.Errorf("%q is accepted", list)
		}
	}
}
