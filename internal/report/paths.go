package report

import (
	"math/big"
	"slices"

	"github.com/dreach-go/dreach/drh"
)

// mostPathsListed bounds the lines and files for one depth, since paths multiply.
const mostPathsListed = 1000

// A modeGraph holds the paths of some length from a plain model's initial mode to a goal's.
type modeGraph struct {
	component drh.Component
	targets   [][]int     // by mode, lowest first
	ways      [][]big.Int // by jumps left, then by mode: how many paths lead on to a goal's mode
}

func newModeGraph(model *drh.Model, depth int) modeGraph {
	g := modeGraph{component: model.Components[0]}
	modes := g.component.Modes
	for _, mode := range modes {
		var targets []int
		for _, j := range mode.Jumps {
			targets = append(targets, j.Target)
		}
		slices.Sort(targets)
		g.targets = append(g.targets, slices.Compact(targets))
	}
	g.ways = [][]big.Int{make([]big.Int, len(modes))}
	for _, goal := range model.Goals {
		for m := range modes {
			if wanted, named := goal.Modes[0]; !named || wanted == m {
				g.ways[0][m].SetInt64(1)
			}
		}
	}
	for left := range depth {
		longer := make([]big.Int, len(modes))
		for m := range modes {
			for _, next := range g.targets[m] {
				longer[m].Add(&longer[m], &g.ways[left][next])
			}
		}
		g.ways = append(g.ways, longer)
	}
	return g
}

func (g modeGraph) count() *big.Int {
	count := new(big.Int)
	for _, m := range g.component.InitialModes() {
		count.Add(count, &g.ways[len(g.ways)-1][m])
	}
	return count
}

// paths lists the first ones, by the names of their modes.
func (g modeGraph) paths() (paths [][]string) {
	var walk func(m, left int, path []string)
	walk = func(m, left int, path []string) {
		if g.ways[left][m].Sign() == 0 || len(paths) == mostPathsListed {
			return
		}
		path = append(path, g.component.Modes[m].Name)
		if left == 0 {
			paths = append(paths, slices.Clone(path))
			return
		}
		for _, next := range g.targets[m] {
			walk(next, left-1, path)
		}
	}
	for _, m := range g.component.InitialModes() {
		walk(m, len(g.ways)-1, nil)
	}
	return paths
}
