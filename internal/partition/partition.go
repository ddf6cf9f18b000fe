// Package partition keeps disjoint sets of small numbers, as a union-find forest with path halving.
package partition

// A Partition divides the numbers from 0 up to its length into sets.
type Partition []int

// New returns n sets of one number each.
func New(n int) Partition {
	p := make(Partition, n)
	for i := range p {
		p[i] = i
	}
	return p
}

// Find returns the member that stands for the set of i.
func (p Partition) Find(i int) int {
	for p[i] != i {
		p[i] = p[p[i]]
		i = p[i]
	}
	return i
}

// Join merges the sets of i and j.
func (p Partition) Join(i, j int) { p[p.Find(i)] = p.Find(j) }
