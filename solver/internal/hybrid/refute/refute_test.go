package refute

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/expr/exprtest"
	"github.com/dreach-go/dreach/solver/internal/hybrid/enclose"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
	"github.com/dreach-go/dreach/solver/internal/numeric/simulate"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A planting builds a formula around a simulated run.
type planting struct {
	exprtest.Source
	assertions []*expr.Node
	vars       []*expr.Node // of the present state
	state      []float64
}

// slack covers the error of the simulation.
const slack = 1e-8

func (p *planting) within(t *expr.Node, lo, hi float64) *expr.Node {
	return p.G.And(p.G.Compare(expr.Le, p.G.Float(lo), t), p.G.Compare(expr.Le, t, p.G.Float(hi)))
}

func (p *planting) assert(f *expr.Node) { p.assertions = append(p.assertions, f) }

func (p *planting) fresh() []*expr.Node { return []*expr.Node{p.G.NewVar("x"), p.G.NewVar("y")} }

func (p *planting) over(vars []*expr.Node, t *expr.Node) *expr.Node {
	return p.G.Substitution(map[*expr.Node]*expr.Node{p.Vars[0]: vars[0], p.Vars[1]: vars[1]})(t)
}

// startAnywhere starts the run at a random point of a random box.
func (p *planting) startAnywhere() {
	p.state = p.Point()
	for i, x := range p.BoxAround(p.state) {
		p.assert(p.within(p.vars[i], x.Lo, x.Hi))
	}
}

// goal returns a tiny box around the present state, or beside it.
func (p *planting) goal(shift float64) *expr.Node {
	x, y := p.state[0]+shift, p.state[1]
	return p.G.And(p.within(p.vars[0], x-1e-6, x+1e-6), p.within(p.vars[1], y-1e-5, y+1e-5))
}

// step adds a flow, with an invariant that the run grazes, then a guard and a reset.
func (p *planting) step() bool {
	g, x, y := p.G, p.Vars[0], p.Vars[1]
	rates := []*expr.Node{g.Add(y, g.Unary(expr.Sin, p.Term(2))), g.Sub(g.Unary(expr.Tanh, p.Term(1)), x)}
	duration, time, end := p.Float64()*float64(p.IntN(3)), g.NewVar("time"), p.fresh()
	sim, highest, between := simulate.New(ode.Compile(g, p.Vars, rates)), p.state[0], make([]float64, 2)
	sim.Longest = 0.01
	if !sim.Advance(p.state, duration, 230, func(float64) bool {
		sim.At(sim.H, between)
		highest = max(highest, between[0])
		return sim.H > 1e-4
	}) {
		return false
	}
	flow := g.NewFlow(p.Vars, rates)
	integral := g.Along(expr.Integral, flow, slices.Concat([]*expr.Node{time}, p.vars, end)...)
	p.assert(g.And(integral, p.within(time, 0, 2)))
	p.assert(g.Along(expr.Always, flow, g.Compare(expr.Le, end[0], g.Float(highest+0.01*float64(1+p.IntN(2)*100)))))
	guard, reset := p.Term(1), p.Term(1)
	level, guarded := p.Value(guard, p.state)
	next, defined := p.Value(reset, p.state)
	if !guarded || !defined || next.Mag() > 5 {
		return false
	}
	switch width := []float64{slack, 1e-3, 10}[p.IntN(3)]; p.IntN(3) {
	case 0:
		p.assert(p.within(time, duration-slack, duration+width))
	default:
		p.assert(p.within(p.over(end, guard), level.Lo-slack*100, level.Hi+100*width))
	}
	p.vars = p.fresh()
	p.assert(g.Compare(expr.Eq, p.vars[0], end[0]))
	noise := 0.01 * float64(p.IntN(2))
	p.assert(g.Or(p.within(g.Sub(p.vars[1], p.over(end, reset)), 0, noise), g.Compare(expr.Eq, p.vars[1], g.Int(9))))
	p.state[1] = next.Mid() + noise*min(p.Float64()*2, 1)
	return !math.IsNaN(p.state[0] + p.state[1])
}

type method func(*work.Worker, *plan.Graph) error

func search(w *work.Worker, graph *plan.Graph) error {
	return new(Refuter).Refute(w, graph, Listener{})
}

// alignedPass is what the search tries only after an enclosure is lost.
func alignedPass(w *work.Worker, graph *plan.Graph) error {
	cells, err := enclose.Cells(w, graph)
	for _, c := range cells {
		settings := enclose.Settings{Level: 1, Aligned: true}
		result, failure := new(enclose.Encloser).Enclose(w, cellQuestion(w, graph, &c), settings, nil)
		if result.Reached {
			failure = errReached
		}
		err = errors.Join(err, failure)
	}
	return err
}

func refute(t *testing.T, by method, g *expr.Graph, assertions []*expr.Node, effort work.Cost) (err error) {
	chain := plan.NewPlanner(g).NewChain()
	if !chain.Update(assertions) {
		t.Fatal("the formula has no stages")
	}
	stopped := work.NewPool(t.Context(), 1, effort).Run(work.Search{Run: func(w *work.Worker) {
		err = by(w, plan.NewGraph(chain.Stages))
	}})
	return errors.Join(err, stopped)
}

// No search for witnesses runs here, so none can hide an enclosure that loses the run.
func TestAPlantedRunIsNeverRefuted(t *testing.T) {
	planted, sharp := 0, 0
	for trial := range 400 {
		p := &planting{Source: exprtest.New(uint64(trial), 2)}
		p.vars = p.fresh()
		p.startAnywhere()
		ok := true
		for range []int{1, 2, 3, 1, 2, 8}[trial%6] {
			ok = ok && p.step()
		}
		if !ok {
			continue
		}
		planted++
		isRefuted := func(by method, shift float64, effort work.Cost) bool {
			return refute(t, by, p.G, append(slices.Clip(p.assertions), p.goal(shift)), effort) == nil
		}
		if isRefuted(search, 0, 20*work.Millisecond) || isRefuted(alignedPass, 0, 10*work.Millisecond) {
			t.Fatalf("trial %d: a run that ends at %v was refuted", trial, p.state)
		}
		if isRefuted(search, 0.005, 5*work.Millisecond) {
			sharp++
		}
	}
	if planted < 150 || sharp < planted/4 {
		t.Errorf("%d runs were planted, and a goal just beside the run was refuted for %d", planted, sharp)
	}
}
