package solver

import (
	"context"
	"math"
	"sync"
	"sync/atomic"

	"github.com/dreach-go/dreach/solver/internal/evidence/certify"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/hybrid/cases"
	"github.com/dreach-go/dreach/solver/internal/hybrid/find"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/hybrid/refute"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// hybrid is what a solver keeps between checks of formulas with flows.
type hybrid struct {
	chain   *plan.Chain
	refuter refute.Refuter
}

// A hybridCheck is the state that the searches of one check share.
type hybridCheck struct {
	*Solver
	board *work.Board
	plan  *plan.Graph
	hints chan find.Hint
	near  []float64

	formula        func() *expr.Node
	provers        atomic.Int32 // that have not given up
	byCasesStarted bool

	offering sync.Mutex
	signals  expr.Signals // of the witness on the board
}

// stage reports whether the assertions form a chain of stages.
func (s *Solver) stage() bool {
	if s.hybrid.chain == nil {
		s.hybrid.chain = plan.NewPlanner(s.graph).NewChain()
	}
	return s.hybrid.chain.Update(s.assertions)
}

func (s *Solver) checkHybrid(ctx context.Context, near []float64) Result {
	c := &hybridCheck{Solver: s, board: &work.Board{Precision: s.options.Precision}, near: near, hints: make(chan find.Hint, 1)}
	c.formula = sync.OnceValue(func() *expr.Node { return s.graph.And(s.assertions...) })
	if staged := s.stage(); !staged && s.log != nil {
		return Result{Reason: errNoRule}
	} else if !staged {
		c.byCasesStarted = true
		return c.decide(ctx, c.byCases())
	}
	c.plan = plan.NewGraph(s.hybrid.chain.Stages)
	searches := []work.Search{{Name: "refute", Run: c.refute}, {Name: "find", Run: c.find}}
	if near != nil {
		searches = searches[1:]
	}
	return c.decide(ctx, searches...)
}

func (c *hybridCheck) decide(ctx context.Context, searches ...work.Search) Result {
	result := c.run(ctx, c.board, searches...)
	if result.Model != nil {
		result.Model.signals = c.signals
	}
	return result
}

func (c *hybridCheck) refute(w *work.Worker) {
	c.provers.Add(1)
	crowded := func() {
		if !c.byCasesStarted && c.log == nil { // its learning has no proof rule
			c.byCasesStarted = true
			w.Go(c.byCases(), 40*work.Millisecond)
			w.SetShare(0.3)
		}
	}
	err := c.hybrid.refuter.Refute(w, c.plan, refute.Listener{Log: c.log, Crowded: crowded, Suspect: func(exit *plan.Exit, choices []float64) {
		select {
		case c.hints <- find.Hint{Exit: exit, Choices: choices}:
		default:
		}
	}})
	if err != nil && !w.Stopped() {
		crowded()
	}
	c.conclude(w, err)
}

func (c *hybridCheck) byCases() work.Search {
	c.provers.Add(1)
	return work.Search{Name: "cases", Run: func(w *work.Worker) {
		search := cases.Search{Graph: c.graph, Planner: c.hybrid.chain.Planner, Formula: c.formula(), NewFinder: c.finder}
		c.conclude(w, search.Refute(w))
	}}
}

// conclude posts the outcome of one attempt at a proof.
func (c *hybridCheck) conclude(w *work.Worker, err error) {
	switch {
	case w.Stopped():
	case err == nil:
		c.log.Line("qed")
		c.board.Refute(w)
	case c.provers.Add(-1) == 0:
		c.board.GiveUp(w, err)
	}
}

func (c *hybridCheck) finder(w *work.Worker, graph *plan.Graph) *find.Finder {
	f := find.New(w, graph, c.options.Precision, c.options.Seed)
	var certifier *certify.Certifier
	f.Offer = func(fill func([]float64, expr.Signals)) bool {
		if certifier == nil {
			certifier = &certify.Certifier{Graph: c.graph, Formula: c.formula(), Precision: c.options.Precision}
		}
		point := make([]float64, c.graph.NumVars())
		certifier.Signals = expr.Signals{}
		fill(point, certifier.Signals)
		c.graph.RoundWholes(point)
		w.Count("candidates", 1)
		return c.offer(w, point, certifier.Signals, certifier.Miss(w, point))
	}
	return f
}

// offer posts a certified point, and keeps its signals for as long as the board keeps the point.
func (c *hybridCheck) offer(w *work.Worker, point []float64, signals expr.Signals, miss float64) bool {
	c.offering.Lock()
	defer c.offering.Unlock()
	held, heldMiss := c.board.Witness()
	accepted := c.board.Offer(w, point, miss)
	if accepted && (held == nil || miss < heldMiss) {
		c.signals = signals
	}
	return accepted
}

// find takes a smaller share as it keeps failing, since a proof is then the likelier end.
func (c *hybridCheck) find(w *work.Worker) {
	for f, trial := c.finder(w, c.plan), 0; !w.Stopped(); trial++ {
		if trial == 0 && c.near != nil {
			f.Follow(c.near)
		} else if trial%3 == 2 && len(c.hints) > 0 {
			hint := <-c.hints
			f.Try(&hint)
		} else {
			f.Try(nil)
		}
		if trial >= 8 {
			w.SetShare(max(0.1, 1/math.Sqrt(1+float64(w.Spent())/float64(20*work.Millisecond))))
		}
	}
}
