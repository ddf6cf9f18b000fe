package simplex

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dreach-go/dreach/solver/internal/algebra/cdcl"
)

func TestRationalsAgreeWithBig(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	draw := func() *big.Rat {
		return big.NewRat(r.Int64N(2<<r.IntN(40))-r.Int64N(2<<r.IntN(40)), 1+r.Int64N(1<<r.IntN(40)))
	}
	for range 50000 {
		a, b := draw(), draw()
		x, y := fromBig(a), fromBig(b)
		if x.add(y).big().Cmp(new(big.Rat).Add(a, b)) != 0 || x.mul(y.neg()).neg().big().Cmp(new(big.Rat).Mul(a, b)) != 0 || x.cmp(y) != a.Cmp(b) ||
			a.Sign() != 0 && x.inv().big().Cmp(new(big.Rat).Inv(a)) != 0 {
			t.Fatalf("wrong for %v and %v", a, b)
		}
	}
}

// A halfSpace is Σ a[i]·x[i] ≤ a[n], or < if strict.
type halfSpace struct {
	a      []int64
	strict bool
}

// feasible eliminates the variables by the method of Fourier and Motzkin.
func feasible(system []halfSpace, n int) bool {
	for v := range n {
		next := slices.DeleteFunc(slices.Clone(system), func(h halfSpace) bool { return h.a[v] != 0 })
		for _, p := range system {
			for _, q := range system {
				if p.a[v] > 0 && q.a[v] < 0 {
					sum := halfSpace{make([]int64, n+1), p.strict || q.strict}
					for i := range sum.a {
						sum.a[i] = p.a[v]*q.a[i] - q.a[v]*p.a[i]
					}
					next = append(next, sum)
				}
			}
		}
		system = next
	}
	return !slices.ContainsFunc(system, func(h halfSpace) bool { return h.a[n] < 0 || h.a[n] == 0 && h.strict })
}

func TestAgreesWithElimination(t *testing.T) {
	const n = 3
	r := rand.New(rand.NewPCG(2, 2))
	for trial := range 300 {
		var s Simplex
		var system []halfSpace
		unknowns := []Var{s.NewVar(), s.NewVar(), s.NewVar()}
		for range 40 {
			h := halfSpace{[]int64{r.Int64N(7) - 3, r.Int64N(7) - 3, 1 + r.Int64N(3), r.Int64N(9) - 4}, r.IntN(2) == 0}
			limit := AtMost(s.NewForm(unknowns, []*big.Rat{big.NewRat(h.a[0], 1), big.NewRat(h.a[1], 1), big.NewRat(h.a[2], 1)}), big.NewRat(h.a[n], 1), h.strict)
			if r.IntN(2) == 0 {
				limit, h = limit.Not(), halfSpace{[]int64{-h.a[0], -h.a[1], -h.a[2], -h.a[n]}, !h.strict}
			}
			s.Assert(limit, cdcl.Lit(len(system)), len(system))
			system = append(system, h)
			var core []halfSpace
			for _, reason := range s.Check() {
				core = append(core, system[reason])
			}
			if core == nil && !feasible(system, n) || core != nil && feasible(core, n) {
				t.Fatalf("trial %d: the core of %v is %v", trial, system, core)
			}
			if core != nil || len(system) > 8 {
				system = system[:r.IntN(len(system))]
				s.Retract(len(system))
			}
		}
	}
}
