package gain

import (
	"math"
	"testing"

	"github.com/dreach-go/dreach/internal/interval"
)

func vector(values ...float64) (v Vector) {
	for _, x := range values {
		v = append(v, interval.Point(x))
	}
	return v
}

// Under x″ + 2ζx′ + x = u with |u| ≤ 1, the peak of x from rest is coth(πζ / (2√(1 − ζ²))).
func TestBoundsHoldJustBeyondThePeakOfAnOscillator(t *testing.T) {
	const damping = 0.3
	peak := 1 / math.Tanh(math.Pi*damping/(2*math.Sqrt(1-damping*damping)))
	push := Push{{Source{IsSignal: true}, []Entry{{1, interval.Point(1)}}}}
	loop, err := Close(t.Context(), System{
		A: []Vector{vector(0, 1), vector(-1, -2*damping)}, Start: vector(0, 0), Outputs: []Vector{vector(1, 0), vector(0, 1)},
		Signals: []interval.Interval{{Lo: -1, Hi: 1}}, Switches: [][]Push{{push}},
	})
	if err != nil {
		t.Fatal(err)
	}
	for share, want := range map[float64]bool{1.05: true, 0.999: false} {
		bounds := []interval.Interval{interval.Around(0, share*peak), interval.Around(0, 10)}
		if got := loop.Keeps(bounds, bounds); got != want {
			t.Errorf("at %v times the peak: %v, want %v", share, got, want)
		}
	}
}

func TestAnUnstableLoopHasNoBounds(t *testing.T) {
	loop, err := Close(t.Context(), System{A: []Vector{vector(0.01)}, Start: vector(1), Outputs: []Vector{vector(1)}})
	if wide := []interval.Interval{interval.Around(0, 1e9)}; err == nil && loop.Keeps(wide, wide) {
		t.Error("exp(t/100) is bounded")
	}
}
