package enclose

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/linear/lineartest"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A linearPlanting builds a formula around a run of linear flows with switching inputs. The run is
// the one that ends furthest in some direction, so it lies on the edge of every set on its way.
type linearPlanting struct {
	*rand.Rand
	g          *expr.Graph
	assertions []*expr.Node
	vars       []*expr.Node // of the present state
	state      []float64
	direction  []float64
}

type plantedFlow struct {
	lineartest.System
	duration, bounce float64
	drive            lineartest.Drive
}

const (
	plantedPieces = 128
	plantedSlack  = 1e-9
)

func plantLinear(seed uint64, states, inputs, flows int, isTimed bool) *linearPlanting {
	p := &linearPlanting{Rand: rand.New(rand.NewPCG(seed, 5)), g: expr.NewGraph()}
	p.direction = lineartest.Normal(p.Rand, states)
	weights, path := slices.Clone(p.direction), make([]plantedFlow, flows)
	for k := flows - 1; k >= 0; k-- {
		f := plantedFlow{System: lineartest.Draw(p.Rand, states, inputs), duration: 0.1 + p.Float64(), bounce: 1}
		if k < flows-1 {
			f.bounce = p.NormFloat64()
		}
		weights[0] *= f.bounce
		f.drive, weights = f.Worst(weights, f.duration, plantedPieces)
		path[k] = f
	}
	p.vars, p.state = lineartest.Fresh(p.g, states), lineartest.Normal(p.Rand, states)
	for j, weight := range weights {
		radius := 0.05 * float64(p.IntN(3))
		p.bound(p.vars[j], p.state[j]-radius, p.state[j]+radius)
		p.state[j] += math.Copysign(radius, weight)
	}
	for _, f := range path {
		p.flow(f, isTimed)
	}
	return p
}

func (p *linearPlanting) bound(t *expr.Node, lo, hi float64) {
	p.assertions = append(p.assertions, lineartest.Within(p.g, t, lo, hi))
}

// flow adds a flow with an invariant that the run may graze, then a guard and a reset.
func (p *linearPlanting) flow(f plantedFlow, isTimed bool) {
	g, flow, time, end := p.g, f.Flow(p.g), p.g.NewVar("time"), lineartest.Fresh(p.g, f.States)
	p.assertions = append(p.assertions, g.Along(expr.Integral, flow, slices.Concat([]*expr.Node{time}, p.vars, end)...))
	p.bound(time, 0, 1.5)
	highest, states := math.Inf(-1), f.Solve(p.state, f.duration, f.drive)
	for k, x := range states[1:] {
		highest = max(highest, x[1]+math.Abs(x[1]-states[k][1]), states[k][1]+1e-3)
	}
	p.state = states[plantedPieces]
	width, weights := []float64{plantedSlack, 1e-3, 0.3}[p.IntN(3)], lineartest.Normal(p.Rand, f.States)
	guard, level := lineartest.Sum(g, weights, end), floats.Dot(weights, p.state)
	switch kind := p.IntN(5); {
	case isTimed:
		p.bound(time, f.duration, f.duration)
	case kind == 0:
		p.bound(time, f.duration-plantedSlack, f.duration+width)
	case kind == 1:
		level = math.Abs(level) + max(p.state[0], p.state[1])
		p.bound(g.Add(g.Unary(expr.Abs, guard), g.Binary(expr.Max, end[0], end[1])), level-plantedSlack, level+width)
	case kind == 2:
		level = level * p.state[0]
		p.bound(g.Mul(guard, end[0]), level-plantedSlack, level+width)
	default:
		p.bound(guard, level-plantedSlack, level+width)
	}
	if !isTimed && p.IntN(2) == 0 {
		p.assertions = append(p.assertions, g.Along(expr.Always, flow, g.Compare(expr.Le, end[1], g.Float(highest))))
	}
	p.vars = lineartest.Fresh(g, f.States)
	end[0] = g.Mul(g.Float(f.bounce), end[0])
	p.state[0] *= f.bounce
	for j, v := range p.vars {
		p.assertions = append(p.assertions, g.Compare(expr.Eq, v, end[j]))
	}
}

// reaches reports whether an enclosure holds a state that meets the goal.
func (p *linearPlanting) reaches(t *testing.T, level int, goal ...*expr.Node) (reached bool) {
	chain := plan.NewPlanner(p.g).NewChain()
	if !chain.Update(slices.Concat(p.assertions, goal)) {
		t.Fatal("the formula has no stages")
	}
	err := work.NewPool(t.Context(), 1, 10*work.Second).Run(work.Search{Run: func(w *work.Worker) {
		result, err := new(Encloser).Enclose(w, Question{Stages: chain.Stages}, Settings{Level: level}, nil)
		reached = result.Reached || err != nil
	}})
	if err != nil {
		t.Fatal(err)
	}
	return reached
}

// beyond returns the formula that the state is further in the direction than the run, by the gap.
func (p *linearPlanting) beyond(gap float64) *expr.Node {
	level := floats.Dot(p.direction, p.state) + gap
	return p.g.Compare(expr.Le, p.g.Float(level), lineartest.Sum(p.g, p.direction, p.vars))
}

func TestALinearRunWithSwitchingInputsIsNeverLost(t *testing.T) {
	for seed := range 200 {
		states, inputs := 2+seed%3, 1+seed%2
		if seed%25 == 0 {
			states, inputs = smallFlow+3, seed%2
		}
		p := plantLinear(uint64(seed), states, inputs, 1+seed/3%3, seed%7 == 0)
		goal := []*expr.Node{p.beyond(-plantedSlack)}
		for j, x := range p.state[:p.IntN(3)] {
			goal = append(goal, lineartest.Within(p.g, p.vars[j], x-plantedSlack, x+plantedSlack))
		}
		if !p.reaches(t, seed/9%2, goal...) {
			t.Errorf("seed %d: a run that ends at %v was lost", seed, p.state)
		}
	}
}

func TestTimedLinearFlowsDoNotWrap(t *testing.T) {
	for seed := range 30 {
		p := plantLinear(uint64(seed), 2+seed%6, 1+seed%2, 1+seed%4, true)
		if p.reaches(t, 1, p.beyond(0.02*floats.Norm(p.direction, 2))) {
			t.Errorf("seed %d: a goal just beyond the furthest run was not excluded", seed)
		}
	}
}
