package solver

import (
	"slices"

	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
)

// Trajectory samples a solution of f densely enough for drawing. It works in floating
// point and proves nothing. The result ends early where the solution does, and is
// empty if start does not give a value to each variable in f.
func Trajectory(f *smt.Flow, start []float64, duration float64) (times []float64, states [][]float64) {
	if smt.Integral(f, smt.Ratio(0, 1), f.Vars(), f.Vars()).Err() != nil {
		return nil, nil
	}
	graph := expr.NewGraph()
	flow, err := expr.NewLowering(graph).Flow(f)
	if err != nil || len(flow.Vars) != len(start) {
		return nil, nil
	}
	const samplesPerStep, fewestSteps, mostSteps = 6, 12, 100_000
	times, states = []float64{0}, [][]float64{slices.Clone(start)}
	sim := ode.Compile(graph, flow.Vars, flow.Rates).NewSimulator()
	sim.Longest = duration / fewestSteps
	sim.Advance(slices.Clone(start), duration, mostSteps, func(elapsed float64) bool {
		for k := 1; k <= samplesPerStep; k++ {
			t, x := sim.H*float64(k)/samplesPerStep, make([]float64, len(start))
			sim.At(t, x)
			times, states = append(times, min(elapsed+t, duration)), append(states, x)
		}
		return true
	})
	return times, states
}
