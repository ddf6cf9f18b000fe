package leastsquares

import (
	"math"
	"testing"

	"github.com/dreach-go/dreach/internal/interval"
)

// onCircle asks for a point of the unit circle with y ≥ x.
func onCircle(bounds ...interval.Interval) Problem {
	return Problem{
		Bounds: bounds, Scale: []float64{1, 1},
		Allowed: []interval.Interval{interval.Point(1), {Lo: 0, Hi: math.Inf(1)}},
		Values: func(z, values []float64) bool {
			values[0], values[1] = z[0]*z[0]+z[1]*z[1], z[1]-z[0]
			return true
		},
		Spend: func(int64) bool { return true },
	}
}

func TestAPointIsMovedOntoItsConstraints(t *testing.T) {
	z := []float64{3, 0.2}
	excess := onCircle(interval.Interval{Lo: 0.6, Hi: 5}, interval.Entire()).Solve(z, 1e-10, 100)
	if excess > 1e-10 || z[0] < 0.6 || math.Abs(math.Hypot(z[0], z[1])-1) > 1e-9 || z[1] < z[0]-1e-9 {
		t.Errorf("got %v, with the excess %v", z, excess)
	}
}

func TestBoundsHoldWhereTheConstraintsCannot(t *testing.T) {
	z, far := []float64{3, 4}, interval.Interval{Lo: 2, Hi: 5}
	if excess := onCircle(far, far).Solve(z, 1e-10, 100); math.Abs(excess-7) > 1e-3 || !far.Contains(z[0]) || !far.Contains(z[1]) {
		t.Errorf("got %v, with the excess %v; the nearest point is (2, 2)", z, excess)
	}
}
