package plan

import (
	"slices"
	"testing"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/expr/exprtest"
	"github.com/dreach-go/dreach/solver/internal/work"
)

type nodes = []*expr.Node

// A scene has a variable that rises at the rate 1 from start to end.
type scene struct {
	*expr.Graph
	flow                       *expr.Flow
	start, end, time, integral *expr.Node
}

func newScene() scene {
	g := expr.NewGraph()
	s := scene{Graph: g, flow: g.NewFlow(nodes{g.NewVar("x")}, nodes{g.One})}
	s.start, s.end, s.time = g.NewVar("start"), g.NewVar("end"), g.NewVar("time")
	s.integral = g.Along(expr.Integral, s.flow, s.time, s.start, s.end)
	return s
}

func (s scene) atMost(v *expr.Node, k int64) *expr.Node { return s.Compare(expr.Le, v, s.Int(k)) }

func chainOf(t *testing.T, g *expr.Graph, assertions ...*expr.Node) *Chain {
	t.Helper()
	chain := NewPlanner(g).NewChain()
	if !chain.Update(assertions) {
		t.Fatal("the assertions have no stages")
	}
	return chain
}

func withWorker(t *testing.T, task func(*work.Worker)) {
	t.Helper()
	if err := work.NewPool(t.Context(), 1, 0).Run(work.Search{Run: task}); err != nil {
		t.Fatal(err)
	}
}

// lastMoves follows the first exit of each stage, and returns the moves of the last.
func lastMoves(t *testing.T, chain *Chain) (moves []*Move) {
	withWorker(t, func(w *work.Worker) {
		exit := &Exit{}
		for _, stage := range chain.Stages {
			moves, _ = stage.After(exit).Moves(w)
			if len(moves) == 0 {
				return
			}
			exit = moves[0].Exits[0]
		}
	})
	return moves
}

func TestEquationsLeaveOnlyTheFreeVariables(t *testing.T) {
	s := newScene()
	free, twice := s.NewVar("free"), s.NewVar("twice")
	chain := chainOf(t, s.Graph, s.Compare(expr.Eq, s.start, s.Add(free, s.One)), s.atMost(free, 5),
		s.integral, s.Compare(expr.Eq, twice, s.Add(s.end, s.end)), s.atMost(s.time, 3))
	point := make([]float64, s.NumVars())
	withWorker(t, func(w *work.Worker) {
		first, _ := chain.Stages[0].Start().Moves(w)
		if len(first) != 1 || len(first[0].Exits[0].Choices) != 1 {
			t.Errorf("the first stage has the moves %v, want one with one choice", first)
			return
		}
		chain.Stages[0].Fill(point, first[0].Exits[0], []float64{2})
	})
	move := lastMoves(t, chain)[0]
	chain.Stages[1].Fill(point, move.Exits[0], []float64{3, 7})
	if point[s.start.N] != point[free.N]+1 || point[twice.N] != 14 || point[s.time.N] != 3 || move.Ends[0].Hi != 3 {
		t.Errorf("got the point %v, and the durations %v", point, move.Ends[0])
	}
}

func TestInvariantsHoldOnlyWhereTheyAreAskedTo(t *testing.T) {
	s := newScene()
	low := s.atMost(s.end, 1)
	other := s.NewFlow(s.flow.Vars, s.flow.Rates)
	flag := s.Declare(expr.Node{Op: expr.Bool})
	for name, c := range map[string]struct {
		monitor         *expr.Node
		enforced, loose bool
	}{
		"whole":              {s.Along(expr.Always, s.flow, low), true, false},
		"whole window":       {s.Along(expr.Always, s.flow, low, s.Zero, s.time), true, false},
		"first part":         {s.Along(expr.Always, s.flow, low, s.Zero, s.One), false, false},
		"last part":          {s.Along(expr.Always, s.flow, low, s.One, s.time), false, false},
		"of another flow":    {s.Along(expr.Always, other, low), false, false},
		"of other variables": {s.Along(expr.Always, s.flow, s.atMost(s.start, 1)), false, false},
		"sometime":           {s.Along(expr.Sometime, s.flow, low), false, true},
		"under a flag":       {s.Or(flag, s.Along(expr.Always, s.flow, low)), false, true},
	} {
		chain := chainOf(t, s.Graph, s.integral, c.monitor)
		enforced := len(lastMoves(t, chain)[0].Limits.Allowed) > 0
		if loose := chain.Loose() != nil; enforced != c.enforced || loose != c.loose {
			t.Errorf("%s: enforced is %v and loose is %v, want %v and %v", name, enforced, loose, c.enforced, c.loose)
		}
	}
}

func TestAnInvariantOfAnEarlierStepIsLoose(t *testing.T) {
	s := newScene()
	last := s.NewVar("last")
	stray := s.Or(s.Along(expr.Always, s.flow, s.atMost(s.end, 1)), s.atMost(last, 0))
	chain := chainOf(t, s.Graph, s.integral, s.Along(expr.Integral, s.flow, s.NewVar("t"), s.end, last), stray)
	if !slices.Equal(chain.Loose(), nodes{stray}) {
		t.Errorf("got %v", chain.Loose())
	}
}

func TestAConjunctWithTwoStepsHasNoStage(t *testing.T) {
	s := newScene()
	second := s.Along(expr.Integral, s.flow, s.NewVar("t"), s.end, s.NewVar("last"))
	if NewPlanner(s.Graph).NewChain().Update(nodes{s.Or(s.integral, second)}) {
		t.Error("it was staged")
	}
}

func TestContradictoryModesAreNotViable(t *testing.T) {
	s := newScene()
	mode := s.NewVar("mode")
	is := func(k int64) *expr.Node { return s.Compare(expr.Eq, mode, s.Int(k)) }
	graph := NewGraph(chainOf(t, s.Graph, s.Or(s.And(is(1), s.atMost(s.start, 1)), s.And(is(2), s.atMost(s.start, 2))),
		s.Or(s.And(is(2), s.integral), s.And(is(3), s.integral))).Stages)
	var viable []bool
	withWorker(t, func(w *work.Worker) {
		moves, _ := graph.Stages[0].Start().Moves(w)
		for _, e := range moves[0].Exits {
			viable = append(viable, graph.Viable(w, 0, e))
		}
	})
	if !slices.Equal(viable, []bool{false, true}) {
		t.Errorf("got %v for the modes 1 and 2", viable)
	}
}

// A planting is a random formula without flows that holds at a point of whole numbers.
type planting struct {
	exprtest.Source
	values map[*expr.Node]*expr.Node
}

func (p planting) formula(depth int, truth bool) *expr.Node {
	g := p.G
	if depth > 0 {
		parts := nodes{p.formula(depth-1, truth), p.formula(depth-1, truth), p.formula(depth-1, truth)}
		if p.IntN(2) == 0 {
			return g.And(parts...)
		}
		parts[p.IntN(3)] = p.formula(depth-1, false)
		return g.Or(parts...)
	}
	term := p.Vars[p.IntN(len(p.Vars))]
	if p.IntN(2) == 0 {
		term = g.Sub(term, p.Vars[p.IntN(len(p.Vars))])
	}
	if term == g.Zero {
		return g.Truth(truth)
	}
	for {
		a, b := term, g.Int(p.Int64N(9)-4)
		if p.IntN(2) == 0 {
			a, b = b, a
		}
		atom := g.Compare(expr.Le+expr.Op(p.IntN(4)), a, b)
		if (g.Substitution(p.values)(atom) == g.True) == truth {
			return atom
		}
	}
}

// admits reports whether the exit holds for the choices of the point.
func admits(stage *Stage, e *Exit, point []float64) bool {
	frame := e.NewFrame()
	for i, v := range e.Choices {
		choice, _ := stage.Guess(point, v)
		frame.V[i] = interval.Point(choice)
	}
	frame.Forward()
	for i, allowed := range e.Allowed {
		if frame.Output(i).Intersect(allowed).IsEmpty() {
			return false
		}
	}
	return true
}

func TestNoPlantedSolutionIsLost(t *testing.T) {
	for seed := range uint64(400) {
		p := planting{exprtest.New(seed, 2), map[*expr.Node]*expr.Node{}}
		whole := p.G.Declare(expr.Node{Op: expr.Var, Whole: true})
		p.Vars = append(p.Vars, whole)
		var point []float64
		for _, v := range p.Vars {
			point = append(point, float64(p.IntN(5)-2))
			p.values[v] = p.G.Float(point[v.N])
		}
		two := p.G.Int(2)
		chain := chainOf(t, p.G, p.formula(2, true),
			p.G.Compare(expr.Le, whole, two), p.G.Compare(expr.Le, p.G.Neg(two), whole))
		if !slices.ContainsFunc(lastMoves(t, chain), func(m *Move) bool {
			return slices.ContainsFunc(m.Exits, func(e *Exit) bool { return admits(chain.Stages[0], e, point) })
		}) {
			t.Fatalf("seed %d: no exit admits %v", seed, point)
		}
	}
}

// BenchmarkSparseFlow should take ten times as long for ten times the size.
func BenchmarkSparseFlow(b *testing.B) {
	for name, n := range map[string]int{"1000": 1000, "10000": 10_000} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				g := expr.NewGraph()
				var vars, rates, start, end, bounds nodes
				for i := range n {
					vars = append(vars, g.NewVar(""))
					start, end = append(start, g.NewVar("")), append(end, g.NewVar(""))
					rates = append(rates, g.Sub(vars[i/2], g.Mul(g.Int(2), vars[i])))
					bounds = append(bounds, g.Compare(expr.Le, start[i], g.One), g.Compare(expr.Le, end[i], g.One))
				}
				integral := g.Along(expr.Integral, g.NewFlow(vars, rates), slices.Concat(nodes{g.One}, start, end)...)
				chain := NewPlanner(g).NewChain()
				chain.Update(append(bounds, integral))
				_ = work.NewPool(b.Context(), 1, 0).Run(work.Search{Run: func(w *work.Worker) {
					moves, _ := chain.Stages[0].Start().Moves(w)
					NewGraph(chain.Stages).Viable(w, 0, moves[0].Exits[0])
				}})
			}
		})
	}
}

func TestDeepeningKeepsStagesAndSharesShapes(t *testing.T) {
	g := expr.NewGraph()
	x, start, mode := g.NewVar("x"), g.NewVar("start"), g.NewVar("mode")
	flow := g.NewFlow([]*expr.Node{x}, []*expr.Node{g.Neg(x)})
	isOne := func(v *expr.Node) *expr.Node { return g.Compare(expr.Eq, v, g.One) }
	chain, assertions := NewPlanner(g).NewChain(), []*expr.Node{g.And(isOne(start), isOne(mode))}
	var before []*Stage
	for depth := range 6 {
		end := g.NewVar("end")
		step := g.And(isOne(mode), g.Along(expr.Integral, flow, g.NewVar("time"), start, end))
		last := g.And(step, g.Compare(expr.Le, end, g.Zero))
		if !chain.Update(append(slices.Clip(assertions), last)) || len(chain.Stages) != depth+2 {
			t.Fatalf("depth %d has %d stages", depth, len(chain.Stages))
		}
		if depth > 0 && !slices.Equal(before[:depth], chain.Stages[:depth]) {
			t.Errorf("depth %d made its first stages anew", depth)
		}
		if depth > 2 && chain.Stages[depth].Shape != chain.Stages[depth-1].Shape {
			t.Errorf("at depth %d two like steps have different shapes", depth)
		}
		before, start, mode = slices.Clone(chain.Stages), g.NewVar("start"), g.NewVar("mode")
		assertions = append(assertions, step, g.And(isOne(mode), g.Compare(expr.Eq, start, g.Add(end, g.One))))
	}
}
