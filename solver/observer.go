package solver

import (
	"errors"
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
	"github.com/dreach-go/dreach/solver/internal/numeric/simulate"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// An Evaluator computes some terms at many values of their variables. It belongs to one goroutine.
type Evaluator struct {
	tape   *tape.Tape
	slots  []float64
	frame  *tape.Frame
	values []float64
}

// NewEvaluator compiles terms that hold no variables but vars, and no flows or quantifiers. An input counts as a
// variable.
func NewEvaluator(vars, terms []*smt.Term) (*Evaluator, error) {
	lowering := expr.NewLowering(expr.NewGraph())
	var nodes []*expr.Node
	for _, t := range slices.Concat(vars, terms) {
		n, err := lowering.Lower(t)
		if err != nil {
			return nil, err
		}
		nodes = append(nodes, n)
	}
	computable := true
	expr.Walk(func(n *expr.Node) { computable = computable && n.Op < expr.Integral }, nodes...)
	if !computable {
		return nil, errors.New("a flow or a quantifier has no value at a point")
	}
	program := tape.Compile(nodes[:len(vars):len(vars)], nodes[len(vars):]...)
	if len(program.Vars) != len(vars) {
		return nil, errors.New("a term holds a variable that has no value")
	}
	return &Evaluator{tape: program, slots: program.Floats(), values: make([]float64, len(terms))}, nil
}

// At returns the terms at a point, in floating point. An undefined one is NaN. The result is valid until the next call.
func (e *Evaluator) At(point []float64) []float64 {
	copy(e.slots[:len(e.tape.Vars)], point)
	e.tape.Eval(e.slots)
	for i, slot := range e.tape.Outputs {
		e.values[i] = e.slots[slot]
	}
	return e.values
}

// Over encloses the terms, where they are defined, over a box, with outward rounding. A term that is nowhere
// defined gets a lower end above its upper one.
func (e *Evaluator) Over(box [][2]float64) [][2]float64 {
	if e.frame == nil {
		e.frame = e.tape.NewFrame()
	}
	for i := range e.tape.Vars {
		e.frame.V[i] = interval.Interval{Lo: box[i][0], Hi: box[i][1]}
	}
	e.frame.Forward()
	bounds := make([][2]float64, len(e.values))
	for i := range bounds {
		x := e.frame.Output(i)
		bounds[i] = [2]float64{x.Lo, x.Hi}
		if x.IsEmpty() {
			bounds[i] = [2]float64{math.Inf(1), math.Inf(-1)}
		}
	}
	return bounds
}

// A Follower follows many solutions of one flow in floating point, with output at any time. It proves nothing, and
// belongs to one goroutine.
type Follower struct {
	simulator *simulate.Simulator
	inputs    []*smt.Term
	middles   []float64 // of the inputs' ranges
	size      int       // of the flow's own state
}

// NewFollower compiles a flow whose rates hold only its own variables and inputs.
func NewFollower(f *smt.Flow) (*Follower, error) {
	if err := smt.Integral(f, smt.Ratio(0, 1), f.Vars(), f.Vars()).Err(); err != nil {
		return nil, err
	}
	graph := expr.NewGraph()
	flow, err := expr.NewLowering(graph).Flow(f)
	if err != nil {
		return nil, err
	}
	if len(flow.Vars) != len(f.Vars()) {
		return nil, errors.New("a rate holds a variable that is not the flow's")
	}
	follower := &Follower{inputs: f.Inputs(), size: len(flow.Vars)}
	var inputs []ode.Input
	for i, input := range flow.Inputs {
		outer, _ := plan.InputRange(input)
		follower.middles = append(follower.middles, outer.Mid())
		inputs = append(inputs, ode.Input{Slot: 1 + follower.size + i})
	}
	// The simulator's state is a clock, the flow's variables, and then the inputs.
	vars, rates := flow.Held(graph, flow.Rates)
	vars = slices.Concat([]*expr.Node{graph.NewVar("")}, vars)
	rates = slices.Concat([]*expr.Node{graph.One}, rates)
	follower.simulator = simulate.New(ode.Compile(graph, vars, rates).WithInputs(inputs))
	return follower, nil
}

// A Stretch is a part of a solution over which it is close to a polynomial of low degree.
type Stretch struct {
	From, To float64

	// At returns the state at a time in the stretch. The result is valid until the next call.
	At func(t float64) []float64
}

const (
	// fewestStretches keeps a polynomial solution, which one step would cover, from being drawn with a few points.
	fewestStretches = 12

	// mostStretches is some seconds of work.
	mostStretches = 1_000_000
)

// Follow visits the stretches of a solution in turn, until visit returns false. It reports whether it got to the
// end. An input that has no signal stays at the middle of its range.
func (f *Follower) Follow(start []float64, duration float64, signals map[*smt.Term]Signal, visit func(Stretch) bool) bool {
	if len(start) != f.size {
		return false
	}
	sim := f.simulator
	sim.Signals = nil
	for i, input := range f.inputs {
		signal := signals[input].lowered()
		if signal == nil {
			signal = expr.Signal{{Value: f.middles[i]}}
		}
		sim.Signals = append(sim.Signals, signal)
	}
	state := slices.Concat([]float64{0}, start, make([]float64, len(f.inputs)))
	now := make([]float64, len(state))
	var stretch Stretch
	stretch.At = func(t float64) []float64 {
		sim.At(min(max(t-stretch.From, 0), sim.H), now)
		return now[1 : 1+f.size]
	}
	sim.Longest = duration / fewestStretches
	return sim.Advance(state, duration, mostStretches, func(elapsed float64) bool {
		stretch.From = elapsed
		stretch.To = min(elapsed+sim.H, duration)
		return visit(stretch)
	})
}
