package plan

import (
	"maps"
	"slices"

	"github.com/dreach-go/dreach/solver/internal/expr"
)

// A motion is the flows of one cube, with their constant variables substituted. Unless it is empty, its first
// variable is the time since they began.
type motion struct {
	shape                 *Shape
	moving, starts, rates []*expr.Node
	isMoving              nodeSet
	equations             []*expr.Node // that tie the ends and the duration to the state
	invariant             *expr.Node
	drives                []drive
	along                 map[*expr.Node]*expr.Node // the state that each end variable stands for
}

// motion joins the integrals and invariants of a cube, which fix gives the constants of.
func (s *Shape) motion(dynamic []*expr.Node, fix func(*expr.Node) *expr.Node) *motion {
	m := &motion{shape: s, isMoving: nodeSet{}, along: map[*expr.Node]*expr.Node{}}
	var invariants []*expr.Node
	for _, integral := range dynamic {
		if integral.Op != expr.Integral {
			continue
		}
		follow := s.g.Substitution(m.addIntegral(integral, fix))
		for _, f := range dynamic {
			if f.Op == expr.Always && f.BindsTo(integral) {
				invariants = append(invariants, fix(m.within(f, integral, follow(f.Args[0]))))
			}
		}
	}
	m.invariant = s.g.And(invariants...)
	return m
}

// within returns what an Always asks at every time of an integral, given its body in the moving state.
// If its window is not known before the flow, that is nothing.
func (m *motion) within(always, integral, body *expr.Node) *expr.Node {
	g, time := m.shape.g, m.moving[0]
	from, to := always.Window()
	switch {
	case always.Covers(integral):
		return body
	case slices.ContainsFunc(expr.Variables(from, to), m.shape.isLocal):
		return g.True
	}
	isDefined := g.Compare(expr.Le, g.Mul(g.Zero, g.Sub(to, from)), g.Zero)
	return g.And(isDefined, g.Or(body, g.Compare(expr.Lt, time, from), g.Compare(expr.Lt, to, time)))
}

func (m *motion) addVariable(start, rate *expr.Node) *expr.Node {
	v := m.shape.slot(slotKey{number: len(m.moving), op: expr.Var, flow: true})
	m.moving = append(m.moving, v)
	m.starts = append(m.starts, start)
	m.rates = append(m.rates, rate)
	m.isMoving[v] = true
	return v
}

// addIntegral returns the state that each of its end variables stands for.
func (m *motion) addIntegral(integral *expr.Node, fix func(*expr.Node) *expr.Node) map[*expr.Node]*expr.Node {
	g, flow := m.shape.g, integral.Flow
	if m.moving == nil {
		m.addVariable(g.Zero, g.One)
	}
	first := len(m.moving)
	states, rates := g.Specialize(flow, func(i int) *expr.Node { return fix(integral.Start()[i]) })
	renamed, along := map[*expr.Node]*expr.Node{}, map[*expr.Node]*expr.Node{}
	for i, formal := range flow.Vars {
		if states[i] == nil {
			states[i] = m.addVariable(fix(integral.Start()[i]), rates[i])
			renamed[formal] = states[i]
		}
		end := integral.End()[i]
		if along[end] == nil && end.Op == expr.Var {
			along[end] = states[i]
		}
		m.equations = append(m.equations, g.Compare(expr.Eq, end, states[i]))
	}
	for i, input := range flow.Inputs {
		m.drives = append(m.drives, newDrive(len(m.moving), integral, i))
		renamed[input.Var] = m.addVariable(middle(g, input), g.Zero)
	}
	rename := g.Substitution(renamed)
	for i := first; i < len(m.rates); i++ {
		m.rates[i] = rename(m.rates[i])
	}
	maps.Copy(m.along, along)
	m.equations = append(m.equations, g.Compare(expr.Eq, integral.Duration(), m.moving[0]))
	return along
}

// implies recognises the equation x = x₀ + rate·time, which encoders add for clocks.
// It holds at all times, so as a guard it would only confuse the search for events.
func (m *motion) implies(atom *expr.Node) bool {
	if atom.Op != expr.Eq || m.moving == nil {
		return false
	}
	g, time := m.shape.g, m.moving[0]
	vars := setOf(expr.Variables(atom))
	if !vars[time] {
		return false
	}
	clocks := map[*expr.Node]*expr.Node{}
	for i, v := range m.moving {
		// The variable of an input counts as moving, so nothing that it drives is a clock.
		if vars[v] && !m.isMoving.hasAny(expr.Variables(m.rates[i])) {
			clocks[v] = g.Add(m.starts[i], g.Mul(m.rates[i], time))
		}
	}
	rest := expr.Linearize(g.Substitution(clocks)(atom.Args[0]))
	return rest.Terms == nil && rest.Constant.Sign() == 0
}
