package solver

import (
	"slices"

	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
	"github.com/dreach-go/dreach/solver/internal/numeric/simulate"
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
	sim, state := drivenSimulator(graph, f, flow, start, signals)
	sim.Longest = duration / fewestSteps
	sim.Advance(state, duration, mostSteps, func(elapsed float64) bool {
		for k := 1; k <= samplesPerStep; k++ {
			t, x := sim.H*float64(k)/samplesPerStep, make([]float64, len(state))
			sim.At(t, x)
			times, states = append(times, min(elapsed+t, duration)), append(states, x[1:1+len(start)])
		}
		return true
	})
	return times, states
}

// drivenSimulator returns a simulator and its state: a clock, the start, and then the inputs.
func drivenSimulator(g *expr.Graph, f *smt.Flow, flow *expr.Flow, start []float64, signals map[*smt.Term]Signal) (*simulate.Simulator, []float64) {
	vars, rates := flow.Held(g, flow.Rates)
	system := ode.Compile(g, slices.Concat([]*expr.Node{g.NewVar("")}, vars), slices.Concat([]*expr.Node{g.One}, rates))
	var inputs []ode.Input
	var followed []expr.Signal
	for i, input := range f.Inputs() {
		signal := signals[input].lowered()
		if signal == nil {
			outer, _ := plan.InputRange(flow.Inputs[i])
			signal = expr.Signal{{Value: outer.Mid()}}
		}
		inputs = append(inputs, ode.Input{Slot: 1 + len(start) + i})
		followed = append(followed, signal)
	}
	sim := simulate.New(system.WithInputs(inputs))
	sim.Signals = followed
	return sim, slices.Concat([]float64{0}, start, make([]float64, len(inputs)))
}
