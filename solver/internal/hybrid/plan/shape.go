package plan

import (
	"errors"
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A Shape is a stage with numbered slots in place of its variables, so that the
// steps of an unrolling are compiled only once.
type Shape struct {
	*Planner
	formula   *expr.Node
	integers  *expr.Node   // lists the values of those with a small range
	slots     []*expr.Node // those that come in, then the local ones
	number    map[*expr.Node]int
	ins       int
	outs      []*expr.Node
	duration  *expr.Node
	locations map[string]*Location // guarded by the planner's lock
}

type shapeKey struct {
	formula     *expr.Node
	ins         int
	slots, outs string
}

type slotKey struct {
	number      int
	op          expr.Op
	whole, flow bool
}

func (p *Planner) slot(key slotKey) *expr.Node {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.slots[key] == nil {
		p.slots[key] = p.g.Declare(expr.Node{Op: key.op, Whole: key.whole})
	}
	return p.slots[key]
}

func (p *Planner) shape(conjuncts, vars []*expr.Node, ins int, outs []*expr.Node) *Shape {
	s := &Shape{Planner: p, ins: ins, number: map[*expr.Node]int{}, locations: map[string]*Location{}}
	renamed := map[*expr.Node]*expr.Node{}
	for i, v := range vars {
		renamed[v] = p.slot(slotKey{number: i, op: v.Op, whole: v.Whole})
		s.slots, s.number[renamed[v]] = append(s.slots, renamed[v]), i
	}
	for _, v := range outs {
		s.outs = append(s.outs, renamed[v])
	}
	s.formula = p.g.Substitution(renamed)(p.g.And(conjuncts...))
	key := shapeKey{s.formula, ins, expr.Key(s.slots), expr.Key(s.outs)}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.shapes[key] == nil {
		s.spellOutChoices()
		p.shapes[key] = s
	}
	return p.shapes[key]
}

// spellOutChoices lists the values of Booleans that outlive the cube search, and
// of integers with a small range, so that they become constants.
func (s *Shape) spellOutChoices() {
	var booleans, integers []*expr.Node
	const mostValues = 64
	g, needed := s.g, slices.Clone(s.outs)
	expr.Walk(func(n *expr.Node) {
		if n.Op == expr.Ite || n.Op == expr.Always {
			needed = append(needed, expr.Variables(n.Args[0])...)
		} else if n.Op == expr.Integral {
			s.duration = n.Duration()
		}
	}, s.formula)
	ranges := newConstraints(g, s.formula.Conjuncts())
	for _, v := range s.slots[s.ins:] {
		if v.Op == expr.Bool && slices.Contains(needed, v) {
			booleans = append(booleans, g.Or(g.Negate(v), v))
		}
		if r := ranges.of(v); v.Whole && r.Width() < mostValues && r.Mag() < 1<<50 {
			var values []*expr.Node
			for k := math.Ceil(r.Lo); k <= r.Hi; k++ {
				values = append(values, g.Compare(expr.Eq, v, g.Float(k)))
			}
			integers = append(integers, g.Or(values...))
		}
	}
	s.formula, s.integers = g.And(append(booleans, s.formula)...), g.And(integers...)
}

// A Location is a stage with some of the variables that come in fixed to constants:
// its modes, and whatever else a reset has set exactly. The others are its state.
type Location struct {
	shape  *Shape
	values []*expr.Node // by slot that comes in: its constant, or nil
	state  []*expr.Node

	moves []*Move // guarded by the planner's lock, as are the next two
	err   error
	known bool
}

// Start returns the location of a first stage.
func (s *Shape) Start() *Location { return s.After(&Exit{}) }

// After returns the location that an exit of the stage before leads to.
func (s *Shape) After(e *Exit) *Location {
	s.mu.Lock()
	defer s.mu.Unlock()
	l := s.locations[e.Key]
	if l == nil {
		l = &Location{shape: s, values: e.constants}
		for i, v := range s.slots[:s.ins] {
			if l.values[i] == nil {
				l.state = append(l.state, v)
			}
		}
		s.locations[e.Key] = l
	}
	return l
}

// Errors of [Location.Moves].
var (
	ErrTooManyCases = errors.New("one step has too many cases to list")
	ErrStopped      = errors.New("the search was stopped")
)

// Moves returns all ways through the stage from l.
func (l *Location) Moves(w *work.Worker) ([]*Move, error) {
	s := l.shape
	s.mu.Lock()
	moves, err, known := l.moves, l.err, l.known
	s.mu.Unlock()
	if known {
		return moves, err
	}
	// The lock cannot be held here, since spending may pass the core on.
	moves, err = l.compile(w, s.g.And(s.formula, s.integers))
	if errors.Is(err, ErrTooManyCases) && s.integers != s.g.True {
		moves, err = l.compile(w, s.formula)
	}
	if errors.Is(err, ErrStopped) {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if !l.known {
		l.moves, l.err, l.known = moves, err, true
	}
	return l.moves, l.err
}

// System returns the compiled form of d vars[i]/dt = rates[i].
func (p *Planner) System(vars, rates []*expr.Node) *ode.System {
	key := expr.Key(vars) + expr.Key(rates)
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.systems[key] == nil {
		p.systems[key] = ode.Compile(p.g, vars, rates)
	}
	return p.systems[key]
}

// constraints groups atoms that bound the same term. Strict ones count as their closure.
type constraints struct {
	terms   []*expr.Node
	allowed map[*expr.Node]interval.Interval
}

func newConstraints(g *expr.Graph, formulas []*expr.Node) constraints {
	c := constraints{allowed: map[*expr.Node]interval.Interval{}}
	for _, f := range formulas {
		if term, allowed, ok := f.AsRange(); ok {
			if term.Op == expr.Neg || term.Op == expr.Sub && term.Args[0].ID > term.Args[1].ID { // a ≤ b and b ≤ a bound one term
				term, allowed = g.Neg(term), allowed.Neg()
			}
			if _, seen := c.allowed[term]; !seen {
				c.terms = append(c.terms, term)
			}
			c.allowed[term] = c.of(term).Intersect(allowed)
		}
	}
	return c
}

func (c constraints) of(term *expr.Node) interval.Interval {
	if allowed, ok := c.allowed[term]; ok {
		return allowed
	}
	return interval.Entire()
}
