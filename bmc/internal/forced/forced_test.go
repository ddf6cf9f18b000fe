package forced

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/dreach-go/dreach/drh"
)

func TestABallIsFollowedToItsBounce(t *testing.T) {
	model, err := drh.Parse("ball.drh", []byte(`[-1, 9] x; [-9, 9] v; [0, 9] time;
		{ mode 1; invt: x >= 0; flow: d/dt[x] = v; d/dt[v] = -2; jump: x <= 0 ==> @1 (and (x' = x) (v' = -v / 2)); }
		init: @1 (and (x = 4) (v = 0)); goal: @1 (x >= 5);`), drh.Options{})
	if err != nil {
		t.Fatal(err)
	}
	next := func(longest float64) Flow {
		flow, ok := New(model).Next(t.Context(), []int{0}, []float64{4, 0}, longest, 1e-9, rand.New(rand.NewPCG(1, 2)))
		if !ok {
			t.Fatal("the flow could not be followed")
		}
		return flow
	}
	if flow := next(9); math.Abs(flow.Duration-2) > 1e-9 || flow.NextStart == nil || math.Abs(flow.NextStart[1]-2) > 1e-9 {
		t.Errorf("got %+v, want a bounce at time 2 to the speed 2", flow)
	}
	if flow := next(1); flow.NextStart != nil || math.Abs(flow.End[0]-3) > 1e-9 {
		t.Errorf("got %+v, want no jump and the height 3", flow)
	}
}
