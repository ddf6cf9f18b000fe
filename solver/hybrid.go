package solver

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/dreach-go/dreach/solver/internal/evidence/certify"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/hybrid/cases"
	"github.com/dreach-go/dreach/solver/internal/hybrid/enclose"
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

	// Witnesses are certified against the whole formula. The searches get the part that matters, in
	// which each universal formula comes with the instances that are known.
	whole, searched func() *expr.Node
	flags           []expr.Flag // what searched leaves out
	known           []certify.Counterexample

	provers        atomic.Int32 // that have not given up
	byCasesStarted bool

	offering  sync.Mutex
	signals   expr.Signals             // of the witness on the board
	fresh     []certify.Counterexample // that have ended this check, for the sake of a better one
	shortfall atomic.Pointer[Shortfall]
}

// stage reports whether the assertions form a chain of stages.
func (s *Solver) stage() bool { return s.stageAs(s.assertions) }

func (s *Solver) stageAs(assertions []*expr.Node) bool {
	if s.hybrid.chain == nil {
		s.hybrid.chain = plan.NewPlanner(s.graph).NewChain()
	}
	return s.hybrid.chain.Update(assertions)
}

// checkHybrid starts anew whenever a candidate breaks a universal formula, with the instance that it breaks.
func (s *Solver) checkHybrid(ctx context.Context, near []float64) Result {
	defer func(effort work.Cost) { s.effort = effort }(s.effort)
	var known []certify.Counterexample
	var stats Stats
	for {
		c := &hybridCheck{Solver: s, near: near, known: known, hints: make(chan find.Hint, 1)}
		result := c.decide(ctx, s.withInstances(known))
		stats.Add(result.Stats)
		result.Stats = stats
		if result.Verdict != Unknown || c.fresh == nil || ctx.Err() != nil {
			return result
		}
		if s.effort > 0 {
			s.effort -= work.Cost(result.Stats.Effort * float64(work.Second))
			if s.effort <= 0 {
				return Result{Reason: ErrEffort, Stats: stats}
			}
		}
		known = append(known, c.fresh...)
	}
}

// withInstances returns the assertions with each universal formula joined by instances that it implies,
// which changes no meaning.
func (s *Solver) withInstances(counterexamples []certify.Counterexample) []*expr.Node {
	if counterexamples == nil {
		return s.assertions
	}
	joined := map[*expr.Node]*expr.Node{}
	for _, c := range counterexamples {
		joined[c.Forall] = s.graph.And(cmp.Or(joined[c.Forall], c.Forall), c.Instance)
	}
	join := s.graph.Substitution(joined)
	result := make([]*expr.Node, len(s.assertions))
	for i, a := range s.assertions {
		result[i] = join(a)
	}
	return result
}

func (c *hybridCheck) decide(ctx context.Context, assertions []*expr.Node) Result {
	c.board = &work.Board{Precision: c.options.Precision}
	staged := c.stageAs(assertions)
	if !staged && c.log != nil {
		return Result{Reason: errNoRule}
	}
	if staged && c.log == nil && c.hybrid.chain.Loose() != nil { // a proof is of the formula as it stands
		assertions, c.flags = c.graph.WithoutFlags(assertions)
		staged = c.stageAs(assertions)
	}
	c.whole = sync.OnceValue(func() *expr.Node { return c.graph.And(c.assertions...) })
	c.searched = sync.OnceValue(func() *expr.Node { return c.graph.And(assertions...) })
	result := c.run(ctx, c.board, c.searches(staged)...)
	if result.Model != nil {
		result.Model.signals = c.signals
	}
	if result.Verdict == Unknown {
		result.Shortfall = c.shortfall.Load()
	}
	return result
}

func (c *hybridCheck) searches(staged bool) []work.Search {
	if !staged {
		return []work.Search{c.byCases()}
	}
	c.plan = plan.NewGraph(c.hybrid.chain.Stages)
	finding := work.Search{Name: "find", Run: c.find}
	if c.near != nil {
		return []work.Search{finding}
	}
	c.provers.Add(1)
	searches := []work.Search{{Name: "refute", Run: c.refute}, finding}
	if c.log == nil && slices.ContainsFunc(c.hybrid.chain.Loose(), func(f *expr.Node) bool { return f.Dynamic }) {
		searches = append(searches, c.byCases())
	}
	return searches
}

const (
	// Where locations crowd, the search by cases starts after this much work, since many such plans are still
	// refuted at once.
	casesDelay = 40 * work.Millisecond

	// crowdedShare is what the refuter keeps of its claim on the cores from then on.
	crowdedShare = 0.3
)

func (c *hybridCheck) refute(w *work.Worker) {
	crowded := func() {
		if !c.byCasesStarted && c.log == nil { // its learning has no proof rule
			w.Go(c.byCases(), casesDelay)
			w.SetShare(crowdedShare)
		}
	}
	suspect := func(exit *plan.Exit, choices []float64) {
		select {
		case c.hints <- find.Hint{Exit: exit, Choices: choices}:
		default:
		}
	}
	fellShort := func(end enclose.Place, blamed string) {
		if end.Stage > 0 { // the first stage has no flow
			c.shortfall.Store(&Shortfall{Flow: end.Stage - 1, Time: end.Time, Blamed: blamed})
		}
	}
	listener := refute.Listener{Log: c.log, Crowded: crowded, Suspect: suspect, FellShort: fellShort}
	err := c.hybrid.refuter.Refute(w, c.plan, listener)
	if err != nil && !w.Stopped() {
		crowded()
	}
	c.conclude(w, err)
}

func (c *hybridCheck) byCases() work.Search {
	c.byCasesStarted = true
	c.provers.Add(1)
	return work.Search{Name: "cases", Run: func(w *work.Worker) {
		search := cases.Search{Graph: c.graph, Planner: c.hybrid.chain.Planner, Formula: c.searched(), NewFinder: c.finder}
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
			certifier = &certify.Certifier{Graph: c.graph, Formula: c.whole(), Precision: c.options.Precision}
		}
		point := make([]float64, c.graph.NumVars())
		certifier.Signals = expr.Signals{}
		fill(point, certifier.Signals)
		c.graph.RoundWholes(point)
		if c.flags != nil {
			certifier.SetFlags(w, point, c.searched(), c.flags)
		}
		w.Count("candidates", 1)
		certifier.Counterexamples = nil
		return c.offer(w, point, certifier, certifier.Judge(w, point))
	}
	return f
}

// offer posts a certified point, and keeps its signals for as long as the board keeps the point.
func (c *hybridCheck) offer(w *work.Worker, point []float64, certifier *certify.Certifier, miss work.Miss) bool {
	c.offering.Lock()
	defer c.offering.Unlock()
	held, heldMiss := c.board.Witness()
	accepted := c.board.Offer(w, point, miss)
	if accepted && (held == nil || miss.Beats(heldMiss)) {
		c.signals = certifier.Signals
	}
	if !accepted && held == nil && c.log == nil { // an instance has no proof rule beside flows
		c.learn(w, certifier.Counterexamples)
	}
	return accepted
}

// learn ends the check if a counterexample gives an instance that it does not have.
func (c *hybridCheck) learn(w *work.Worker, counterexamples []certify.Counterexample) {
	for _, example := range counterexamples {
		isSame := func(old certify.Counterexample) bool {
			return old.Forall == example.Forall && old.Instance == example.Instance
		}
		if !slices.ContainsFunc(c.known, isSame) {
			c.fresh = append(c.fresh, example)
			w.Stop()
		}
	}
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
