package symmetry

import (
	"slices"

	"github.com/dreach-go/dreach/drh"
)

const (
	// mostWork is in nodes and edges visited, and takes about half a second.
	mostWork = 5_000_000

	// Verifying a swap costs about as much as this many rounds of refinement.
	verifyingRounds = 4

	// mostModes keeps the graph of a huge network from being built only to exhaust the budget.
	mostModes = 20_000
)

// Find returns swaps that pass [Verify]. For n instances that can be put in any order, it returns the
// n - 1 exchanges of neighbours.
func Find(model *drh.Model) []Swap {
	if !isWorthwhile(model) {
		return nil
	}
	f := &finder{graph: newGraph(newTexts(model)), budget: mostWork, marked: map[int][]uint64{}}
	f.stable = f.refine(f.colours, &f.budget)
	if f.stable == nil {
		return nil
	}
	var swaps []Swap
	orbit := identity(len(model.Components)) // by component: a name for those that the swaps so far map it to
	for b := range model.Components {
		for a := b - 1; a >= 0 && f.budget > 0; a-- {
			if f.stable[a] != f.stable[b] || orbit[a] == orbit[b] {
				continue
			}
			swap := f.guess(a, b)
			f.budget -= verifyingRounds * (len(f.edges) + len(f.colours))
			if p, err := f.verify(swap); err == nil && len(swap.Components) > 0 {
				swaps = append(swaps, swap)
				merge(orbit, p.Components)
			}
		}
	}
	return swaps
}

// isWorthwhile reports whether two components have as many modes as each other, in a model of
// moderate size.
func isWorthwhile(model *drh.Model) bool {
	sizes, total := map[int]bool{}, 0
	for _, component := range model.Components {
		sizes[len(component.Modes)] = true
		total += len(component.Modes)
	}
	return len(sizes) < len(model.Components) && total <= mostModes
}

func merge(orbit, permutation []int) {
	for c, other := range permutation {
		if gone, kept := orbit[other], orbit[c]; gone != kept {
			for i := range orbit {
				if orbit[i] == gone {
					orbit[i] = kept
				}
			}
		}
	}
}

type finder struct {
	*graph
	budget int
	stable []uint64
	marked map[int][]uint64 // by component: the colours once it has been singled out
}

// seenFrom returns colours that say how each node stands to a component, or nil if that takes too long.
func (f *finder) seenFrom(c int) []uint64 {
	if f.marked[c] == nil {
		colours := slices.Clone(f.stable)
		colours[c]++
		f.marked[c] = f.refine(colours, &f.budget)
	}
	return f.marked[c]
}

// guess pairs each name with one that stands to b as it does to a, and to a as it does to b.
func (f *finder) guess(a, b int) Swap {
	fromA, fromB := f.seenFrom(a), f.seenFrom(b)
	if fromA == nil || fromB == nil {
		return Swap{}
	}
	node := 0
	pair := func(names []string) (pairs [][2]string) {
		waiting := map[[2]uint64][]string{}
		for _, name := range names {
			own, mirror := [2]uint64{fromA[node], fromB[node]}, [2]uint64{fromB[node], fromA[node]}
			node++
			if partners := waiting[mirror]; own != mirror && len(partners) > 0 {
				pairs = append(pairs, [2]string{partners[0], name})
				waiting[mirror] = partners[1:]
			} else {
				waiting[own] = append(waiting[own], name)
			}
		}
		return pairs
	}
	var components, variables []string
	for _, component := range f.model.Components {
		components = append(components, component.Name)
	}
	for _, v := range f.leaves {
		variables = append(variables, v.Name())
	}
	return Swap{pair(components), pair(variables), pair(f.labels)}
}
