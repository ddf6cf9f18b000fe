package partition

import "testing"

func TestJoinedNumbersShareTheirSet(t *testing.T) {
	const n, classes = 100, 7
	p := New(n)
	for i := n - 1; i >= classes; i-- {
		p.Join(i, i-classes)
	}
	for i := range n {
		for j := range n {
			if same := p.Find(i) == p.Find(j); same != (i%classes == j%classes) {
				t.Fatalf("%d and %d share a set: %v", i, j, same)
			}
		}
	}
}
