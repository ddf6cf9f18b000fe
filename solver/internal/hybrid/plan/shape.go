package plan

import (
	"errors"
	"math"

	"github.com/dreach-go/dreach/solver/internal/expr"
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

func (p *Planner) shape(conjuncts, vars []*expr.Node, ins int, outs []*expr.Node) *Shape {
	s := &Shape{Planner: p, ins: ins, locations: map[string]*Location{}}
	renamed := make(map[*expr.Node]*expr.Node, len(vars))
	for i, v := range vars {
		renamed[v] = p.slot(slotKey{number: i, op: v.Op, whole: v.Whole})
		s.slots = append(s.slots, renamed[v])
	}
	for _, v := range outs {
		s.outs = append(s.outs, renamed[v])
	}
	s.formula = p.g.Substitution(renamed)(p.g.And(conjuncts...))
	key := shapeKey{s.formula, ins, expr.Key(s.slots), expr.Key(s.outs)}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.shapes[key] == nil {
		s.number = positions(s.slots)
		s.spellOutChoices()
		p.shapes[key] = s
	}
	return p.shapes[key]
}

func (s *Shape) comesIn(v *expr.Node) bool {
	i, isSlot := s.number[v]
	return isSlot && i < s.ins
}

func (s *Shape) isLocal(v *expr.Node) bool {
	i, isSlot := s.number[v]
	return isSlot && i >= s.ins
}

const (
	// An integer with more values than this is cheaper to treat as a number than as so many cases.
	mostValues = 64

	// Up to this magnitude, counting in floats is exact, with room to spare.
	largestCounted = 1 << 50
)

// spellOutChoices lists the values of Booleans that outlive the cube search, and
// of integers with a small range, so that they become constants.
func (s *Shape) spellOutChoices() {
	g := s.g
	needed := setOf(s.outs)
	expr.Walk(func(n *expr.Node) {
		switch n.Op {
		case expr.Ite, expr.Always:
			needed.add(expr.Variables(n.Args[0]))
		case expr.Integral:
			s.duration = n.Duration()
		}
	}, s.formula)
	ranges := newConstraints(g, s.formula.Conjuncts())
	var booleans, integers []*expr.Node
	for _, v := range s.slots[s.ins:] {
		if v.Op == expr.Bool && needed[v] {
			booleans = append(booleans, g.Or(g.Negate(v), v))
		}
		r := ranges.of(v)
		if v.Whole && r.Width() < mostValues && r.Mag() < largestCounted {
			var values []*expr.Node
			for k := math.Ceil(r.Lo); k <= r.Hi; k++ {
				values = append(values, g.Compare(expr.Eq, v, g.Float(k)))
			}
			integers = append(integers, g.Or(values...))
		}
	}
	s.formula = g.And(append(booleans, s.formula)...)
	s.integers = g.And(integers...)
}

// A Location is a stage with some of the variables that come in fixed to constants:
// its modes, and whatever else a reset has set exactly. The others are its state.
type Location struct {
	shape  *Shape
	values []*expr.Node // by slot that comes in: its constant, or nil
	state  []*expr.Node

	compiled *compiled // guarded by the planner's lock; nil until it is asked for
}

type compiled struct {
	moves []*Move
	err   error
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
	known := l.compiled
	s.mu.Unlock()
	if known != nil {
		return known.moves, known.err
	}
	// The lock cannot be held here, since spending may pass the core on.
	moves, err := l.compile(w, s.g.And(s.formula, s.integers))
	if errors.Is(err, ErrTooManyCases) && s.integers != s.g.True {
		moves, err = l.compile(w, s.formula)
	}
	if errors.Is(err, ErrStopped) {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if l.compiled == nil {
		l.compiled = &compiled{moves, err}
	}
	return l.compiled.moves, l.compiled.err
}
