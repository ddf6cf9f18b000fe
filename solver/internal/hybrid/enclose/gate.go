package enclose

import (
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A gate evaluates a transfer on boxes and on models.
type gate struct {
	*plan.Transfer
	boxes  *tape.Frame
	models taylor.Frame

	// open lists the constraints that the last box did not satisfy throughout.
	open    []int
	results box
	widths  []float64
}

func newGate(t *plan.Transfer) *gate {
	return &gate{Transfer: t, boxes: t.NewFrame(), widths: make([]float64, len(t.Vars))}
}

// Propagation goes on while a round leaves some variable less than this share of its width. That
// can crawl, so the rounds are bounded.
const (
	worthAnotherRound = 0.9
	mostRounds        = 20
)

// admits narrows the variables, of which state gives the first, to where the
// constraints may hold. They are left in g.boxes, with all slots enclosed on them.
func (g *gate) admits(state box) bool {
	f := g.boxes
	for i := copy(f.V[:len(g.Vars)], state); i < len(g.Vars); i++ {
		f.V[i] = interval.Entire()
	}
	for i := range g.widths {
		g.widths[i] = f.V[i].Width()
	}
	g.open = g.open[:0]
	hasChoices := len(g.Vars) > len(state)
	for round := 0; ; round++ {
		f.Forward()
		narrowed, possible := g.narrowOutputs(round == 0)
		if !narrowed || !possible {
			return possible && g.keepResults()
		}
		if !f.Backward() {
			return false
		}
		shrunk, possible := g.settleVariables()
		if !possible {
			return false
		}
		if round == mostRounds || !shrunk || round > 0 && !hasChoices {
			possible = g.keepResults()
			f.Forward() // a slot that is narrowed to what is allowed would hide its constraint from the models
			return possible
		}
	}
}

// narrowOutputs cuts each constraint to what is allowed, and lists those that it cuts if asked to.
func (g *gate) narrowOutputs(list bool) (narrowed, possible bool) {
	for i, allowed := range g.Allowed {
		value := g.boxes.Output(i)
		if !value.IsEmpty() && value.Subset(allowed) {
			continue
		}
		narrowed = true
		if list {
			g.open = append(g.open, i)
		}
		if !g.boxes.Narrow(g.Outputs[i], allowed) {
			return true, false
		}
	}
	return narrowed, true
}

// settleVariables rounds the whole ones inward, and notes the widths for the next round.
func (g *gate) settleVariables() (shrunk, possible bool) {
	for i, v := range g.Vars {
		x := &g.boxes.V[i]
		if v.Whole {
			*x = x.Whole()
			if x.IsEmpty() {
				return false, false
			}
		}
		shrunk = shrunk || x.Width() < worthAnotherRound*g.widths[i]
		g.widths[i] = x.Width()
	}
	return shrunk, true
}

func (g *gate) keepResults() bool {
	g.results = g.results[:0]
	for _, slot := range g.Results() {
		g.results = append(g.results, g.boxes.V[slot])
	}
	return !slices.ContainsFunc(g.results, interval.Interval.IsEmpty)
}

// A cutter is the scratch space for cutting the domain of the parameters by constraints.
type cutter struct {
	narrower    taylor.Narrower
	pairs       taylor.Pairs
	constraints []taylor.Constraint
}

// constraints evaluates a gate on models, after admits, and returns its open constraints. They
// are valid until the next call.
func (p *pass) constraints(g *gate, x []taylor.Model, like *taylor.Model) []taylor.Constraint {
	g.models.Run(g.boxes, x, like)
	p.worker.Spend(operationsCost(g.Slots(), like) + work.Cost(g.models.Networks.Spent()))
	c := &p.scratch.cutter
	c.constraints = c.constraints[:0]
	for _, i := range g.open {
		c.constraints = append(c.constraints, taylor.Constraint{Model: &g.models.V[g.Outputs[i]], Allowed: g.Allowed[i]})
	}
	return c.constraints
}

// noticeableCut is the share of a model's range that its box must cut off to be worth a constraint.
const noticeableCut = 0.02

// strengthen adds what else is known of the models x in the last stage, where only
// emptiness counts. The states lie in b as well, which invariants have cut: a constraint
// that all of b meets is not open, yet the models know nothing of it.
func (p *pass) strengthen(constraints []taylor.Constraint, x []taylor.Model, b box) []taylor.Constraint {
	if !p.isLast() || len(constraints) == 0 {
		return constraints
	}
	for i := range x {
		values := x[i].Range()
		cut := values.Width() - values.Intersect(b[i]).Width()
		if cut > noticeableCut*values.Width()+2*x[i].Err {
			constraints = append(constraints, taylor.Constraint{Model: &x[i], Allowed: b[i]})
		}
	}
	c := &p.scratch.cutter
	c.constraints = c.pairs.Append(constraints)
	return c.constraints
}

// How many parts of a domain narrowing may look at. In the last stage an empty domain ends the
// proof, while earlier it only trims a set.
const (
	narrowingBudget     = 8
	lastNarrowingBudget = 60
)

func (p *pass) narrowingBudget() int {
	if p.isLast() {
		return lastNarrowingBudget
	}
	return narrowingBudget
}

// narrow returns a domain that holds all values of the parameters that meet the constraints, and
// false if there are none.
func (p *pass) narrow(constraints []taylor.Constraint, budget int) (taylor.Domain, bool) {
	domain := taylor.Whole()
	possible := p.scratch.cutter.narrower.Narrow(constraints, &domain, budget)
	return domain, possible
}

// image returns what a gate makes of the models x, after admits, or nil. Their parameters are
// those of from.
func (p *pass) image(g *gate, x []taylor.Model, like *taylor.Model, from *set) *set {
	domain, possible := p.narrow(p.strengthen(p.constraints(g, x, like), x, g.boxes.V), p.narrowingBudget())
	if !possible {
		return nil
	}
	s := &set{space: like.Space, box: slices.Clone(g.results), origin: from.origin, coarse: from.coarse}
	s.models = s.space.New(len(s.box), len(like.Noise()))
	for i, slot := range g.Results() {
		s.models[i].Set(&g.models.V[slot])
		s.models[i].Restrict(&domain)
		s.box[i] = s.box[i].Intersect(s.models[i].Range())
		if s.box[i].IsEmpty() {
			return nil
		}
	}
	return s
}
