package solver

import (
	"slices"

	"github.com/dreach-go/dreach/smt"
)

// Trajectory samples a solution of f densely enough for drawing. It works in floating
// point and proves nothing. The result ends early where the solution does, and is
// empty if start does not give a value to each variable in f.
func Trajectory(f *smt.Flow, start []float64, duration float64) (times []float64, states [][]float64) {
	return DrivenTrajectory(f, start, duration, nil)
}

// DrivenTrajectory is [Trajectory] with signals for the inputs of f. An input that has
// none stays at the middle of its range.
func DrivenTrajectory(f *smt.Flow, start []float64, duration float64, signals map[*smt.Term]Signal) (times []float64, states [][]float64) {
	follower, err := NewFollower(f)
	if err != nil || len(f.Vars()) != len(start) {
		return nil, nil
	}
	const samplesPerStretch, mostSamples = 6, 600_000
	times, states = []float64{0}, [][]float64{slices.Clone(start)}
	follower.Follow(start, duration, signals, func(s Stretch) bool {
		for k := 1; k <= samplesPerStretch; k++ {
			t := min(s.From+(s.To-s.From)*float64(k)/samplesPerStretch, s.To)
			times = append(times, t)
			states = append(states, slices.Clone(s.At(t)))
		}
		return len(times) < mostSamples
	})
	return times, states
}
