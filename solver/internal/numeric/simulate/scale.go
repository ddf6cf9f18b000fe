package simulate

import (
	"cmp"
	"math"

	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
)

// scales says what each variable's error is measured against. It is taken from the run itself, so that a
// change of units changes neither the steps nor the digits that are right.
type scales struct {
	system  *ode.System
	peak    []float64 // by variable
	largest float64   // of the peaks, leaving out constants and clocks
}

const (
	// A variable that has hardly left 0 is measured against this share of the largest. Without such a floor, no
	// step could start a long cascade, whose last variable grows like a high power of time.
	shareOfLargest = 1e-7

	// While every variable is 0, the largest is taken to be this, which is small in any common unit.
	assumedLargest = 1e-9
)

func newScales(system *ode.System) scales {
	return scales{system: system, peak: make([]float64, system.N)}
}

func (s *scales) forget() {
	clear(s.peak)
	s.largest = 0
}

func (s *scales) note(x []float64) {
	for i, value := range x {
		size := math.Abs(value)
		if size <= s.peak[i] {
			continue
		}
		s.peak[i] = size
		if !s.system.IsConstant(i) && !s.system.IsInput(i) && !s.system.IsClock(i) {
			s.largest = max(s.largest, size)
		}
	}
}

// of returns the scale of variable i at a value. Near 0 it is still measured against a share of its peak.
// Misses are absolute, so the scale never exceeds 1 plus the value.
func (s *scales) of(i int, value, shareOfPeak float64) float64 {
	return math.Abs(value) + min(1, shareOfPeak*s.peak[i]+shareOfLargest*cmp.Or(s.largest, assumedLargest))
}
