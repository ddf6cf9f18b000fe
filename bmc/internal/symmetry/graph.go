package symmetry

import (
	"fmt"
	"hash/fnv"
	"slices"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
)

// A graph is a model without its names. Its first nodes are the components, the variables and the
// labels; the others are modes, jumps, goals and terms.
type graph struct {
	*texts
	labels  []string
	colours []uint64 // by node
	edges   []edge

	labelNodes map[string]int
	termNodes  map[*smt.Term]int
}

type edge struct {
	from, to int
	role     uint64
}

// The roles of edges. Operand i of a term has the role operand + i.
const (
	part = iota
	guard
	reset
	target
	rate
	sets
	operand
)

func newGraph(t *texts) *graph {
	g := &graph{texts: t, labelNodes: map[string]int{}, termNodes: map[*smt.Term]int{}}
	for _, component := range t.model.Components {
		g.node(fmt.Sprint("component", component.Start))
	}
	for v := range t.leaves {
		g.node(t.unchanged.leaf(v))
	}
	for c, component := range t.model.Components {
		for _, label := range component.Labels {
			if _, known := g.labelNodes[label]; !known {
				g.labelNodes[label] = g.node("label")
				g.labels = append(g.labels, label)
			}
			g.join(c, g.labelNodes[label], part)
		}
	}
	for c, component := range t.model.Components {
		for m, mode := range component.Modes {
			g.join(c, g.mode(m, mode), part)
		}
	}
	g.join(g.node("init"), g.term(t.model.Init), part)
	for _, goal := range t.model.Goals {
		node := g.node("goal")
		g.join(node, g.term(goal.Formula), part)
		for c, m := range goal.Modes {
			g.join(node, c, operand+uint64(m))
		}
	}
	return g
}

func (g *graph) node(kind string) int {
	hash := fnv.New64a()
	hash.Write([]byte(kind))
	g.colours = append(g.colours, hash.Sum64())
	return len(g.colours) - 1
}

func (g *graph) join(from, to int, role uint64) { g.edges = append(g.edges, edge{from, to, role}) }

func (g *graph) leafNode(v int) int { return len(g.model.Components) + v }

func (g *graph) mode(m int, mode drh.Mode) int {
	node := g.node(fmt.Sprint("mode", m))
	g.join(node, g.term(mode.Invariant), part)
	for v, term := range mode.Rates {
		equation := g.node("rate")
		g.join(node, equation, part)
		g.join(equation, g.leafNode(v), target)
		g.join(equation, g.term(term), rate)
	}
	for _, j := range mode.Jumps {
		jump := g.node(fmt.Sprint("jump", j.Target))
		g.join(node, jump, part)
		g.join(jump, g.term(j.Guard), guard)
		g.join(jump, g.term(j.Reset), reset)
		for _, label := range j.Labels {
			g.join(jump, g.labelNodes[label], part)
		}
		for _, v := range j.Sets {
			g.join(jump, g.leafNode(v), sets)
		}
	}
	return node
}

// term returns the node of a term. Only terms with operands are shared, since a constant that two
// instances happen to share would set them apart from a third.
func (g *graph) term(term *smt.Term) int {
	if node, known := g.termNodes[term]; known {
		return node
	}
	if v, isLeaf := g.index[term]; isLeaf {
		node := g.node(fmt.Sprint("use", g.primed[term]))
		g.join(node, g.leafNode(v), part)
		return node
	}
	kind := string(term.Op())
	if term.Op() == smt.OpConst {
		kind = head(term)
	}
	node := g.node(kind)
	for i, a := range operands(term) {
		if isCommutative(term.Op()) {
			i = 0
		}
		g.join(node, g.term(a), operand+uint64(i))
		g.termNodes[term] = node
	}
	return node
}

// mix scrambles a number; it is the last step of the generator SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// refine gives each node a colour that tells its own and its neighbours', until no class of nodes splits
// any more. It takes its work from the budget, and returns nil if that runs out.
func (g *graph) refine(colours []uint64, budget *int) []uint64 {
	for classes := 0; ; {
		*budget -= len(g.edges) + len(colours)
		if *budget < 0 {
			return nil
		}
		next := make([]uint64, len(colours))
		for node, colour := range colours {
			next[node] = mix(colour)
		}
		for _, e := range g.edges {
			next[e.from] += mix(colours[e.to] + mix(2*e.role+1))
			next[e.to] += mix(colours[e.from] + mix(2*e.role+2))
		}
		colours = next
		count := len(slices.Compact(slices.Sorted(slices.Values(colours))))
		if count <= classes {
			return colours
		}
		classes = count
	}
}
