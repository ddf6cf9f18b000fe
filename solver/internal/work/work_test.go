package work

import (
	"errors"
	"slices"
	"sync/atomic"
	"testing"
)

func TestExploreVisitsEveryItemOnce(t *testing.T) {
	for jobs := 1; jobs <= 5; jobs++ {
		var leaves atomic.Int64
		complete := false
		err := NewPool(t.Context(), jobs, 0).Run(Search{Run: func(w *Worker) {
			complete = Explore(w, []int{12}, func(w *Worker) Visitor[int] {
				return func(depth int, push func(int)) bool {
					if depth == 0 {
						leaves.Add(1)
					} else {
						push(depth - 1)
						push(depth - 1)
					}
					return w.Spend(Millisecond / 10)
				}
			})
		}})
		if err != nil || !complete || leaves.Load() != 1<<12 {
			t.Errorf("%d jobs: %d leaves, complete is %v, error %v", jobs, leaves.Load(), complete, err)
		}
	}
}

func TestOneCoreTakesTheSameTurnsByShare(t *testing.T) {
	run := func() (turns []float64) {
		spin := func(share float64) Search {
			return Search{Run: func(w *Worker) {
				for w.SetShare(share); w.Spend(Millisecond); {
					turns = append(turns, share)
				}
			}}
		}
		if err := NewPool(t.Context(), 1, 400*Millisecond).Run(spin(1), spin(3)); !errors.Is(err, ErrEffort) {
			t.Errorf("got %v, want the limit on effort", err)
		}
		return turns
	}
	first := run()
	if !slices.Equal(first, run()) {
		t.Error("two runs took different turns")
	}
	if small := len(slices.DeleteFunc(first, func(share float64) bool { return share == 3 })); small < 95 || small > 105 {
		t.Errorf("the small share got %d of 400 turns", small)
	}
}
