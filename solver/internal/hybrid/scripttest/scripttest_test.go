package scripttest

import (
	"maps"
	"testing"

	"github.com/dreach-go/dreach/solver/internal/work"
)

func TestPointsAreNamedByTheScript(t *testing.T) {
	s := Read(t, "(declare-const x Real) (declare-const y Real) (assert (< y x)) (check-sat) (assert (< x 3))")
	if len(s.Assertions) != 2 {
		t.Errorf("got %d assertions, want 2", len(s.Assertions))
	}
	want := Values{"x": 2, "y": 0}
	if got := s.Values(s.Point(Values{"x": 2})); !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestRunTellsWhetherTheLimitWasKept(t *testing.T) {
	const limit = 1e6
	if !Run(t, limit, func(w *work.Worker) { w.Spend(1) }) {
		t.Error("a short task is late")
	}
	endless := func(w *work.Worker) {
		for !w.Stopped() {
			w.Spend(limit)
		}
	}
	if Run(t, limit, endless) {
		t.Error("an endless task is in time")
	}
}
