package plan

import (
	"maps"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A Transfer maps a vector to another, where some constraints hold. Output i of the
// tape must lie in Allowed[i], and the outputs after those are the results.
type Transfer struct {
	*tape.Tape
	Allowed []interval.Interval
}

// Results returns the slots of the results.
func (t *Transfer) Results() []int32 { return t.Outputs[len(t.Allowed):] }

func newTransfer(vars []*expr.Node, c constraints, results []*expr.Node) *Transfer {
	t := &Transfer{Tape: tape.Compile(vars, slices.Concat(c.terms, results)...)}
	for _, term := range c.terms {
		t.Allowed = append(t.Allowed, c.of(term))
	}
	return t
}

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

// An Exit leads to the next stage. It maps the state of the move, followed by the
// values of some free choices, to the state of the next location.
type Exit struct {
	*Transfer
	Choices []*expr.Node
	Kinds   []Kind // by constraint

	// Key is the same for exits of one stage that lead to the same location.
	Key string

	constants []*expr.Node // for the next location
	locals    []*expr.Node // the value of each local slot
}

// A Kind says what a constraint of an exit depends on.
type Kind uint8

// The kinds of constraints.
const (
	Given  Kind = iota // only on what is fixed before the flow
	Timed              // on the time of the exit, and on no choice
	Chosen             // on a choice
)

// A draft is a move whose state is not yet known, since it depends on all exits.
type draft struct {
	*motion
	entry []*expr.Node
	exits []*solved
}

// A motion is the flows of one cube, with their constant variables substituted.
type motion struct {
	moving, starts, rates []*expr.Node
	equations             []*expr.Node // that tie the ends and the duration to the state
	invariant             *expr.Node
	drives                []drive
	along                 map[*expr.Node]*expr.Node // the state that each end variable stands for
}

func (l *Location) compile(w *work.Worker, formula *expr.Node) ([]*Move, error) {
	s := l.shape
	search := &cubeSearch{Shape: s, w: w, values: make([]*expr.Node, len(s.slots)), budget: maxBranches}
	copy(search.values, l.values)
	var drafts []*draft
	motions, byKey, seen := map[string]*motion{}, map[string]*draft{}, map[string]bool{}
	search.found = func() {
		fixed, atoms, dynamic := l.read(search)
		var ins []*expr.Node
		for i, v := range s.slots[:s.ins] {
			ins = append(ins, orElse(search.values[i], v))
		}
		key := expr.Key(ins) + expr.Key(dynamic)
		m := motions[key]
		if m == nil {
			m = s.motion(dynamic, s.g.Substitution(fixed))
			motions[key] = m
		}
		w.Spend(int64(3000 * (len(atoms) + len(s.slots))))
		exit, entry := s.solve(m, atoms, fixed)
		if exit == nil {
			return
		}
		key += "|" + expr.Key(entry)
		if byKey[key] == nil {
			byKey[key] = &draft{motion: m, entry: entry}
			drafts = append(drafts, byKey[key])
		}
		if identity := key + "|" + expr.Key(exit.atoms) + expr.Key(exit.outs); !seen[identity] {
			seen[identity], byKey[key].exits = true, append(byKey[key].exits, exit)
		}
	}
	if search.search(formula, nil); search.err != nil {
		return nil, search.err
	}
	moves := make([]*Move, len(drafts))
	for i, d := range drafts {
		moves[i] = l.finish(d)
	}
	return moves, nil
}

func orElse(a, b *expr.Node) *expr.Node {
	if a != nil {
		return a
	}
	return b
}

// read returns the cube that the search stands at.
func (l *Location) read(search *cubeSearch) (fixed map[*expr.Node]*expr.Node, atoms, dynamic []*expr.Node) {
	fixed = map[*expr.Node]*expr.Node{}
	for i, value := range search.values {
		if value != nil {
			fixed[search.slots[i]] = value
		}
	}
	for _, f := range search.leaves {
		if f.Op.IsAtom() {
			atoms = append(atoms, f)
		} else if f.Op == expr.Integral || f.Op == expr.Always {
			dynamic = append(dynamic, f)
		}
	}
	// What the cube says of the location's state is a test, not a definition.
	for _, v := range l.state {
		if value := fixed[v]; value != nil {
			atoms = append(atoms, search.g.Compare(expr.Eq, v, value))
			delete(fixed, v)
		}
	}
	slices.SortFunc(dynamic, func(a, b *expr.Node) int { return int(a.ID - b.ID) })
	return fixed, atoms, slices.Compact(dynamic)
}

func (s *Shape) motion(dynamic []*expr.Node, fix func(*expr.Node) *expr.Node) *motion {
	g, m := s.g, &motion{along: map[*expr.Node]*expr.Node{}}
	add := func(start, rate *expr.Node) *expr.Node {
		v := s.slot(slotKey{number: len(m.moving), op: expr.Var, flow: true})
		m.moving, m.starts, m.rates = append(m.moving, v), append(m.starts, start), append(m.rates, rate)
		return v
	}
	var invariants []*expr.Node
	for _, integral := range dynamic {
		if integral.Op != expr.Integral {
			continue
		}
		if m.moving == nil {
			add(g.Zero, g.One)
		}
		flow, first := integral.Flow, len(m.moving)
		states, rates := g.Specialize(flow, func(i int) *expr.Node { return fix(integral.Start()[i]) })
		renamed, along := map[*expr.Node]*expr.Node{}, map[*expr.Node]*expr.Node{}
		for i, formal := range flow.Vars {
			if states[i] == nil {
				states[i] = add(fix(integral.Start()[i]), rates[i])
				renamed[formal] = states[i]
			}
			if end := integral.End()[i]; along[end] == nil && end.Op == expr.Var {
				along[end] = states[i]
			}
			m.equations = append(m.equations, g.Compare(expr.Eq, integral.End()[i], states[i]))
		}
		for i, input := range flow.Inputs {
			m.drives = append(m.drives, newDrive(len(m.moving), integral, i))
			renamed[input.Var] = add(middle(g, input), g.Zero)
		}
		rename, follow := g.Substitution(renamed), g.Substitution(along)
		for i := first; i < len(m.rates); i++ {
			m.rates[i] = rename(m.rates[i])
		}
		maps.Copy(m.along, along)
		m.equations = append(m.equations, g.Compare(expr.Eq, integral.Duration(), m.moving[0]))
		for _, f := range dynamic {
			if f.Op == expr.Always && f.BindsTo(integral) {
				invariants = append(invariants, follow(f.Args[0]))
			}
		}
	}
	m.invariant = g.And(invariants...)
	return m
}

func (l *Location) finish(d *draft) *Move {
	s := l.shape
	g, used := s.g, append(slices.Clone(d.rates), d.invariant)
	for _, e := range d.exits {
		used = append(append(used, e.atoms...), e.outs...)
	}
	vars, starts, rates := slices.Clone(d.moving), slices.Clone(d.starts), slices.Clone(d.rates)
	used = expr.Variables(used...)
	for _, v := range l.state {
		if slices.Contains(used, v) {
			vars, starts, rates = append(vars, v), append(starts, v), append(rates, g.Zero)
		}
	}
	m := &Move{vars: vars, along: d.along, Entry: newTransfer(l.state, newConstraints(g, d.entry), starts), Ends: make([]interval.Interval, len(vars))}
	if d.moving != nil {
		m.System, m.drives = driven(s.System(vars, rates), d.drives), d.drives
		m.Invariant, m.Violation = tape.Compile(vars, d.invariant, g.Negate(d.invariant)), tape.NewGauge(vars, d.invariant)
		m.Limits = newTransfer(vars, newConstraints(g, d.invariant.Conjuncts()), nil)
	}
	for i := range m.Ends {
		m.Ends[i] = interval.Empty()
	}
	for _, e := range d.exits {
		m.Exits = append(m.Exits, s.exit(e, vars, d.moving))
		for i, v := range vars {
			m.Ends[i] = m.Ends[i].Hull(e.constraints.of(v))
		}
	}
	return m
}
