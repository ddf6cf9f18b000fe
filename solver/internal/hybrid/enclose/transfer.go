package enclose

import (
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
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

func (p *pass) gate(t *plan.Transfer) *gate {
	if p.gates[t] == nil {
		p.gates[t] = &gate{Transfer: t, boxes: t.NewFrame(), widths: make([]float64, len(t.Vars))}
	}
	return p.gates[t]
}

// admits narrows the variables, of which state gives the first, to where the
// constraints may hold. They are left in g.boxes, with all slots enclosed on them.
func (g *gate) admits(state box) bool {
	f := g.boxes
	for i := copy(f.V[:len(g.Vars)], state); i < len(g.Vars); i++ {
		f.V[i] = interval.Entire()
	}
	g.open = g.open[:0]
	for i := range g.widths {
		g.widths[i] = f.V[i].Width()
	}
	for round := 0; ; round++ {
		f.Forward()
		narrowed := false
		for i, allowed := range g.Allowed {
			if value := f.Output(i); value.IsEmpty() || !value.Subset(allowed) {
				if narrowed = true; round == 0 {
					g.open = append(g.open, i)
				}
				if !f.Narrow(g.Outputs[i], allowed) {
					return false
				}
			}
		}
		if !narrowed {
			return g.keepResults()
		} else if !f.Backward() {
			return false
		}
		shrunk := false
		for i, v := range g.Vars {
			if v.Whole {
				if f.V[i] = f.V[i].Whole(); f.V[i].IsEmpty() {
					return false
				}
			}
			shrunk = shrunk || f.V[i].Width() < 0.9*g.widths[i]
			g.widths[i] = f.V[i].Width()
		}
		if round == 20 || !shrunk || round > 0 && len(g.Vars) == len(state) {
			// A slot that is narrowed to what is allowed would hide its constraint from the models.
			defer f.Forward()
			return g.keepResults()
		}
	}
}

func (g *gate) keepResults() bool {
	g.results = g.results[:0]
	for _, slot := range g.Results() {
		g.results = append(g.results, g.boxes.V[slot])
	}
	return !slices.ContainsFunc(g.results, interval.Interval.IsEmpty)
}

// constraints evaluates the models, after admits, and returns the open constraints.
func (g *gate) constraints(p *pass, x []taylor.Model, like *taylor.Model) []taylor.Constraint {
	g.models.Run(g.boxes, x, like)
	p.w.Spend(int64(g.Slots() * (60 + 2*len(like.C) + like.Pairs()/3)))
	p.constraints = p.constraints[:0]
	for _, i := range g.open {
		p.constraints = append(p.constraints, taylor.Constraint{Model: &g.models.V[g.Outputs[i]], Allowed: g.Allowed[i]})
	}
	return p.constraints
}

// strengthen adds what else is known of the models x in the last stage, where only
// emptiness counts. The states lie in b as well, which invariants have cut: a constraint
// that all of b meets is not open, yet the models know nothing of it.
func (p *pass) strengthen(constraints []taylor.Constraint, x []taylor.Model, b box) []taylor.Constraint {
	if !p.last || len(constraints) == 0 {
		return constraints
	}
	for i := range x {
		if r := x[i].Range(); r.Width()-r.Intersect(b[i]).Width() > r.Width()/50+2*x[i].Err {
			constraints = append(constraints, taylor.Constraint{Model: &x[i], Allowed: b[i]})
		}
	}
	p.constraints = p.pairs.Append(constraints)
	return p.constraints
}

// image returns what the transfer makes of the models x, after admits, or nil.
func (g *gate) image(p *pass, x []taylor.Model, like *taylor.Model, from *set) *set {
	domain := taylor.Whole()
	if !p.narrower.Narrow(p.strengthen(g.constraints(p, x, like), x, g.boxes.V), &domain, p.narrowingBudget()) {
		return nil
	}
	s := &set{space: like.Space, box: slices.Clone(g.results), origin: from.origin, coarse: from.coarse}
	s.x = s.space.New(len(s.box), len(like.Noise()))
	for i, slot := range g.Results() {
		s.x[i].Set(&g.models.V[slot])
		s.x[i].Restrict(&domain)
		if s.box[i] = s.box[i].Intersect(s.x[i].Range()); s.box[i].IsEmpty() {
			return nil
		}
	}
	return s
}

// enter returns the states of a move for those of its location, or nil.
func (p *pass) enter(m *plan.Move, s *set) *set {
	g := p.gate(m.Entry)
	if !g.admits(s.box) {
		return nil
	}
	return g.image(p, s.x, s.like(), s)
}

// like returns a model of the same size as those of s.
func (s *set) like() *taylor.Model {
	if len(s.x) > 0 {
		return &s.x[0]
	}
	return &s.space.New(1, 1)[0]
}

// leave hands on what the exit makes of states in the box. They have the parameters
// of from, and models that eval writes in any space with those first.
func (p *pass) leave(e *plan.Exit, from *set, states box, noise int, eval func(x []taylor.Model)) {
	g, n := p.gate(e.Transfer), len(states)
	if !g.admits(states) {
		return
	}
	cells := []box{slices.Clone(g.boxes.V[:len(g.Vars)])}
	if p.root != nil {
		cells[0] = slices.Concat(states, p.root)
	} else {
		cells = p.subdivide(cells[0], n)
	}
	for _, cell := range cells {
		if p.w.Stopped() || len(cell) > n && !g.admits(cell) {
			continue
		}
		choices := g.boxes.V[n:len(g.Vars)]
		sides, s := wideSides(choices, taylor.MaxParams-from.space.Params), *from
		for _, i := range sides {
			if p.stage > 0 {
				i, s.coarse = p.noteFree(1+i, choices[i]), true
			}
			s.origin = append(slices.Clip(s.origin), i)
		}
		x := taylor.SpaceOf(len(s.origin)).New(len(cell)+1, noise)
		if n > 0 {
			eval(x[:n])
		}
		sweep(x[n:], choices, sides, from.space.Params)
		g.tieChoices(p, x[:len(cell)], n, sides)
		if result := g.image(p, x[:len(cell)], &x[len(cell)], &s); result != nil {
			if p.stage > 0 && len(s.origin) > max(p.entered.space.Params, mostKept) {
				result.retire(min(max(p.entered.space.Params, mostKept), taylor.MaxParams-2))
			} else {
				result.prune()
			}
			p.emit(e, result)
		}
	}
}

// subdivide cuts the choices, which follow the first n sides: as the cell of the pass
// says, or else more finely at each level.
func (p *pass) subdivide(cell box, n int) []box {
	for i := range cell[n:] {
		allowed, _ := p.limit(1 + i)
		if cell[n+i] = cell[n+i].Intersect(allowed); cell[n+i].IsEmpty() {
			return nil
		}
	}
	cells, sides := []box{cell}, slices.DeleteFunc(wideSides(cell[n:], taylor.MaxParams), func(i int) bool {
		_, isSplit := p.limit(1 + i)
		return isSplit
	})
	for cut := 0; cut < min(p.level, 10) && len(sides) > 0; cut++ {
		for _, left := range cells {
			right, i := slices.Clone(left), n+sides[cut%len(sides)]
			left[i].Hi, right[i].Lo = left[i].Mid(), left[i].Mid()
			cells = append(cells, right)
		}
	}
	return cells
}
