package plan

import (
	"cmp"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A Move is a flow with its exits. It has a state of its own: the time since the flow
// began, the variables that move, and those of the location that it still needs.
type Move struct {
	Entry  *Transfer   // from the state of the location to that of the move
	System *ode.System // nil if the move has no flow, and so no time
	Exits  []*Exit

	// Invariant gives the formula that holds throughout, and its negation. Violation
	// gives by how much it is missed, and Limits holds its plain conjuncts.
	Invariant *tape.Tape
	Violation *tape.Gauge
	Limits    *Transfer

	// Ends holds the state wherever an exit is taken.
	Ends []interval.Interval

	vars   []*expr.Node
	along  map[*expr.Node]*expr.Node
	drives []drive
}

// A draft is a move whose state is not yet known, since it depends on all exits.
type draft struct {
	*motion
	entry []*expr.Node
	exits []*solved
}

// A drafter sorts the cubes of a location into drafts: those with the same flows and the same condition of
// entry are exits of one move.
type drafter struct {
	location *Location
	search   *cubeSearch
	drafts   []*draft

	motions map[string]*motion
	byKey   map[string]*draft
	seen    map[string]bool // the exits of all drafts
}

// solveCost is the work of solving a cube, for each atom and each slot.
const solveCost = 3000

func (l *Location) compile(w *work.Worker, formula *expr.Node) ([]*Move, error) {
	d := &drafter{location: l, motions: map[string]*motion{}, byKey: map[string]*draft{}, seen: map[string]bool{}}
	solvedSlots := 0
	d.search = newCubeSearch(w, l, func() {
		wasCheap := solvedSlots <= uncountedSlots
		solvedSlots += len(l.shape.slots)
		if wasCheap && solvedSlots > uncountedSlots {
			d.search.err = cmp.Or(d.search.err, l.countCubes(w, formula))
		}
		if d.search.err == nil {
			d.addCube()
		}
	})
	d.search.search(formula, nil)
	if d.search.err != nil {
		return nil, d.search.err
	}
	moves := make([]*Move, len(d.drafts))
	for i, draft := range d.drafts {
		moves[i] = l.finish(draft)
	}
	return moves, nil
}

// uncountedSlots is how many slots are solved for, over all cubes, before the cubes are counted. Listing a cube
// costs far less than solving it, and leaves no terms in the graph, so a location with too many is given up cheaply.
const uncountedSlots = 20_000

// countCubes returns the error with which the search for the cubes will end.
func (l *Location) countCubes(w *work.Worker, formula *expr.Node) error {
	search := newCubeSearch(w, l, func() {})
	search.search(formula, nil)
	return search.err
}

// addCube takes in the cube that the search stands at.
func (d *drafter) addCube() {
	s := d.location.shape
	fixed, atoms, dynamic := d.readCube()
	ins := make([]*expr.Node, s.ins)
	for i := range ins {
		ins[i] = cmp.Or(d.search.values[i], s.slots[i])
	}
	key := expr.Key(ins) + expr.Key(dynamic)
	m := d.motions[key]
	if m == nil {
		m = s.motion(dynamic, s.g.Substitution(fixed))
		d.motions[key] = m
	}
	d.search.w.Spend(int64(solveCost * (len(atoms) + len(s.slots))))
	exit, entry := s.solve(m, atoms, fixed)
	if exit == nil {
		return
	}
	key += "|" + expr.Key(entry)
	if d.byKey[key] == nil {
		d.byKey[key] = &draft{motion: m, entry: entry}
		d.drafts = append(d.drafts, d.byKey[key])
	}
	identity := key + "|" + expr.Key(exit.atoms) + expr.Key(exit.outs)
	if !d.seen[identity] {
		d.seen[identity] = true
		d.byKey[key].exits = append(d.byKey[key].exits, exit)
	}
}

func (d *drafter) readCube() (fixed map[*expr.Node]*expr.Node, atoms, dynamic []*expr.Node) {
	s := d.location.shape
	fixed = map[*expr.Node]*expr.Node{}
	for i, value := range d.search.values {
		if value != nil {
			fixed[s.slots[i]] = value
		}
	}
	for _, f := range d.search.leaves {
		if f.Op.IsAtom() {
			atoms = append(atoms, f)
		} else if f.Op == expr.Integral || f.Op == expr.Always {
			dynamic = append(dynamic, f)
		}
	}
	// What the cube says of the location's state is a test, not a definition.
	for _, v := range d.location.state {
		if value := fixed[v]; value != nil {
			atoms = append(atoms, s.g.Compare(expr.Eq, v, value))
			delete(fixed, v)
		}
	}
	slices.SortFunc(dynamic, func(a, b *expr.Node) int { return cmp.Compare(a.ID, b.ID) })
	return fixed, atoms, slices.Compact(dynamic)
}

// stateOf returns the variables of a move with their starts and rates: those that move, and then those of the
// location that a rate, the invariant or an exit reads.
func (l *Location) stateOf(d *draft) (vars, starts, rates []*expr.Node) {
	terms := append(slices.Clone(d.rates), d.invariant)
	for _, e := range d.exits {
		terms = append(terms, e.atoms...)
		terms = append(terms, e.outs...)
	}
	used := setOf(expr.Variables(terms...))
	held := slices.DeleteFunc(slices.Clone(l.state), func(v *expr.Node) bool { return !used[v] })
	zeros := slices.Repeat([]*expr.Node{l.shape.g.Zero}, len(held))
	return slices.Concat(d.moving, held), slices.Concat(d.starts, held), slices.Concat(d.rates, zeros)
}

func (l *Location) finish(d *draft) *Move {
	s, g := l.shape, l.shape.g
	vars, starts, rates := l.stateOf(d)
	m := &Move{
		Entry:  newTransfer(l.state, newConstraints(g, d.entry), starts),
		Ends:   slices.Repeat([]interval.Interval{interval.Empty()}, len(vars)),
		vars:   vars,
		along:  d.along,
		drives: d.drives,
	}
	if d.moving != nil {
		m.System = driven(s.System(vars, rates), d.drives)
		m.Invariant = tape.Compile(vars, d.invariant, g.Negate(d.invariant))
		m.Violation = tape.NewGauge(vars, d.invariant)
		m.Limits = newTransfer(vars, newConstraints(g, d.invariant.Conjuncts()), nil)
	}
	for _, e := range d.exits {
		m.Exits = append(m.Exits, s.exit(e, vars, d.isMoving))
		for i, v := range vars {
			m.Ends[i] = m.Ends[i].Hull(e.constraints.of(v))
		}
	}
	return m
}
