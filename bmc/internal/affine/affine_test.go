package affine

import (
	"cmp"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/dreach-go/dreach/smt"
)

func whole(n int) *big.Rat { return big.NewRat(int64(n), 1) }

func TestLikeTermsAreCollected(t *testing.T) {
	x, y := smt.Var("x", smt.Real), smt.Var("y", smt.Real)
	got := NewSpace([]*smt.Term{x, y}).Read(smt.Sub(smt.Div(smt.Add(x, y, x), smt.Ratio(2, 1)), smt.Sub(x, smt.Ratio(3, 1))))
	if want := Unit(1).Times(big.NewRat(1, 2)).Plus(Number(whole(3))); got.Key() != want.Key() {
		t.Errorf("got %s, want %s", got.Key(), want.Key())
	}
}

func TestAShadowHoldsThatOfAPlantedPoint(t *testing.T) {
	r, bounded := rand.New(rand.NewPCG(1, 2)), 0
	for range 300 {
		point := []int{r.IntN(9) - 4, r.IntN(9) - 4, r.IntN(9) - 4}
		var p Polyhedron
		for range 6 {
			form := Number(whole(-r.IntN(3)))
			for i, x := range point {
				form = form.Plus(Unit(i).Minus(Number(whole(x))).Times(whole(r.IntN(7) - 3)))
			}
			p = append(p, Constraint{form, AtMost})
		}
		for _, c := range p.Project(1) {
			bounded++
			value := new(big.Rat).Mul(cmp.Or(c.Weight(0), whole(0)), whole(point[0]))
			if value.Add(value, c.Constant).Sign() > 0 || c.Weight(1) != nil || c.Weight(2) != nil {
				t.Fatalf("the shadow has %s, and the point is %v", c.Key(), point)
			}
		}
	}
	if bounded < 200 {
		t.Errorf("the shadows have only %d sides", bounded)
	}
}
