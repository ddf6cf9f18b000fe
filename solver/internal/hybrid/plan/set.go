package plan

import (
	"slices"

	"github.com/dreach-go/dreach/solver/internal/expr"
)

type nodeSet map[*expr.Node]bool

func setOf(nodes []*expr.Node) nodeSet {
	set := make(nodeSet, len(nodes))
	set.add(nodes)
	return set
}

func (s nodeSet) add(nodes []*expr.Node) {
	for _, n := range nodes {
		s[n] = true
	}
}

func (s nodeSet) has(n *expr.Node) bool { return s[n] }

func (s nodeSet) hasAny(nodes []*expr.Node) bool { return slices.ContainsFunc(nodes, s.has) }

// positions returns the index of each node's first occurrence.
func positions(nodes []*expr.Node) map[*expr.Node]int {
	index := make(map[*expr.Node]int, len(nodes))
	for i, n := range slices.Backward(nodes) {
		index[n] = i
	}
	return index
}
