package prune

import (
	"math"
	"slices"
	"testing"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/expr/exprtest"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// With no witness accepted, nothing hides a pruning that cuts off the solution.
func TestAPlantedPointStaysInSomeBox(t *testing.T) {
	for trial := range 1200 {
		s := exprtest.New(uint64(trial), []int{1, 2, 3, 4, 14}[trial%5])
		g, point := s.G, s.Point()
		var atoms []*expr.Node
		within := func(term *expr.Node, lo, hi float64) {
			atoms = append(atoms, g.Compare(expr.Le, g.Float(lo), term), g.Compare(expr.Le, term, g.Float(hi)))
		}
		for i, x := range s.BoxAround(point) {
			within(s.Vars[i], x.Lo, x.Hi)
		}
		for range len(point) + 1 {
			term := s.Term(3)
			if value, defined := s.Value(term, point); defined && !term.Closed {
				within(term, value.Lo, value.Hi)
			}
		}
		p := New(g, atoms, point, 1e-3)
		p.Offer = func(*work.Worker, []float64) (float64, bool) { return math.Inf(1), false }
		err := work.NewPool(t.Context(), 1+trial%2, 0).Run(work.Search{Run: func(w *work.Worker) {
			if p.Begin(w) == Open {
				p.Continue(w, work.Millisecond)
			}
		}})
		holdsPoint := func(c cell) bool {
			for v, x := range c.box {
				if !x.Contains(point[p.vars[v].N]) {
					return false
				}
			}
			return true
		}
		if err != nil || !p.stuck.Load() && !slices.ContainsFunc(p.pending, holdsPoint) {
			t.Fatalf("trial %d: no box holds %v (%v)", trial, point, err)
		}
	}
}
