package cases

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/solver/internal/expr"
)

// monitors turns each Sometime of a conjunction into what a plan can use. If a formula holds at some time of
// a flow, then a second flow from the same start, a probe, is no longer than the first and ends where it holds.
type monitors struct {
	g         *expr.Graph
	integrals expr.Integrals
	optional  map[*expr.Node]bool // the monitors of conjuncts that hold a Sometime
	probes    map[*expr.Node][]probe
}

// A probe is the first part of an integral, up to a time at which a Sometime is satisfied.
type probe struct {
	of, integral *expr.Node
	atEnd        func(*expr.Node) *expr.Node // puts its end in place of that of the integral
}

func newMonitors(g *expr.Graph, formula *expr.Node) *monitors {
	m := &monitors{g: g, optional: map[*expr.Node]bool{}, probes: map[*expr.Node][]probe{}}
	var all []*expr.Node
	m.integrals, all = expr.IndexIntegrals(formula)
	if !slices.ContainsFunc(all, isSometime) {
		return m
	}
	for _, conjunct := range formula.Conjuncts() {
		_, along := expr.IndexIntegrals(conjunct)
		if !slices.ContainsFunc(along, isSometime) {
			continue
		}
		for _, monitor := range along {
			m.optional[monitor] = true
		}
	}
	return m
}

func isSometime(f *expr.Node) bool { return f.Op == expr.Sometime }

// subsets returns the leaves with none of their optional monitors, and then with each alone, unless that
// is all of them. Refuting one of those rules out far more than refuting the whole.
func (m *monitors) subsets(leaves []*expr.Node) (subsets [][]*expr.Node) {
	with := func(kept *expr.Node) []*expr.Node {
		return slices.DeleteFunc(slices.Clone(leaves), func(f *expr.Node) bool { return m.optional[f] && f != kept })
	}
	for _, f := range leaves {
		if m.optional[f] {
			subsets = append(subsets, with(f))
		}
	}
	if subsets == nil {
		return nil
	}
	subsets = slices.Insert(subsets, 0, with(nil))
	return slices.DeleteFunc(subsets, func(subset []*expr.Node) bool { return len(subset) == len(leaves) })
}

// expand returns the leaves, with the probes of each integral right after it, so that its start need not be
// carried far. It also returns the leaves from which each new conjunct follows.
func (m *monitors) expand(leaves []*expr.Node) (conjuncts []*expr.Node, premises map[*expr.Node][]*expr.Node) {
	premises = map[*expr.Node][]*expr.Node{}
	left := slices.DeleteFunc(slices.Clone(leaves), func(f *expr.Node) bool { return !isSometime(f) })
	for _, leaf := range leaves {
		conjuncts = append(conjuncts, leaf)
		if leaf.Op != expr.Integral {
			continue
		}
		left = slices.DeleteFunc(left, func(sometime *expr.Node) bool {
			if !sometime.BindsTo(leaf) {
				return false
			}
			formula, used := m.satisfied(sometime, leaves)
			for _, conjunct := range formula.Conjuncts() {
				conjuncts = append(conjuncts, conjunct)
				premises[conjunct] = append(append(premises[conjunct], leaf, sometime), used...)
			}
			return true
		})
	}
	// A leaf needs no other premise than itself.
	for _, leaf := range leaves {
		delete(premises, leaf)
	}
	return conjuncts, premises
}

// satisfied says that a probe of some integral satisfies a Sometime. It returns the leaves that it uses.
func (m *monitors) satisfied(sometime *expr.Node, leaves []*expr.Node) (formula *expr.Node, used []*expr.Node) {
	g := m.g
	var options []*expr.Node
	for _, p := range m.probesOf(sometime) {
		time := p.integral.Duration()
		parts := []*expr.Node{p.integral, g.Compare(expr.Le, time, p.of.Duration()), p.atEnd(sometime.Args[0])}
		from, to := sometime.Window()
		if from != nil {
			parts = append(parts, g.Compare(expr.Le, from, time), g.Compare(expr.Le, time, to))
		}
		for _, leaf := range leaves {
			limit := m.inherited(p, leaf)
			if limit != nil {
				parts = append(parts, limit)
				used = append(used, leaf)
			}
		}
		options = append(options, g.And(parts...))
	}
	return g.Or(options...), used
}

// inherited returns what a leaf that ends the integral says of its probe, or nil. Without that, a probe
// would be followed for ever.
func (m *monitors) inherited(p probe, leaf *expr.Node) *expr.Node {
	g := m.g
	if leaf.Op == expr.Always && leaf.BindsTo(p.of) && leaf.Covers(p.of) {
		return g.Along(expr.Always, leaf.Flow, p.atEnd(leaf.Args[0]))
	}
	term, allowed, isRange := leaf.AsRange()
	if isRange && term == p.of.Duration() && allowed.Hi <= math.MaxFloat64 {
		return g.Compare(expr.Le, p.integral.Duration(), g.Float(allowed.Hi))
	}
	return nil
}

// probesOf returns one for each integral that a Sometime binds to. They share a duration, so they are one step.
func (m *monitors) probesOf(sometime *expr.Node) []probe {
	if m.probes[sometime] != nil {
		return m.probes[sometime]
	}
	g := m.g
	time := g.NewVar("")
	for _, integral := range m.integrals.BoundBy(sometime) {
		end := make([]*expr.Node, len(integral.End()))
		renamed := map[*expr.Node]*expr.Node{}
		for i, v := range slices.Backward(integral.End()) {
			end[i] = g.NewVar("")
			if v.Op == expr.Var {
				renamed[v] = end[i]
			}
		}
		shorter := g.Along(expr.Integral, integral.Flow, slices.Concat([]*expr.Node{time}, integral.Start(), end)...)
		m.probes[sometime] = append(m.probes[sometime], probe{integral, shorter, g.Substitution(renamed)})
	}
	return m.probes[sometime]
}
