package cdcl

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAgreesWithBruteForce(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 400 {
		var s Solver
		var clauses [][]Lit
		n := 3 + trial%9
		for range n {
			s.NewVar(true)
		}
		for status := Satisfiable; status == Satisfiable; {
			for range 1 + r.IntN(n) {
				clause := make([]Lit, 2+r.IntN(3))
				for i := range clause {
					clause[i] = Lit(r.IntN(2 * n))
				}
				clauses = append(clauses, clause)
				s.Add(clause...)
			}
			satisfies := func(isTrue func(Lit) bool) bool {
				return !slices.ContainsFunc(clauses, func(c []Lit) bool { return !slices.ContainsFunc(c, isTrue) })
			}
			want := false
			for bits := range 1 << n {
				want = want || satisfies(func(l Lit) bool { return bits>>l.Var()&1 == int(l&1) })
			}
			if status = s.Solve(); (status == Satisfiable) != want || want && !satisfies(s.IsTrue) {
				t.Fatalf("trial %d: got status %v, but satisfiable is %v", trial, status, want)
			}
		}
	}
}

// Nine pigeons in eight holes take enough conflicts to restart and to forget.
func TestPigeonholes(t *testing.T) {
	const holes = 8
	var s Solver
	var sits [holes + 1][holes]Lit
	for p := range sits {
		for h := range holes {
			sits[p][h] = s.NewVar(true)
			for _, other := range sits[:p] {
				s.Add(sits[p][h].Not(), other[h].Not())
			}
		}
		s.Add(sits[p][:]...)
	}
	if status := s.Solve(); status != Unsatisfiable || s.restarts == 0 {
		t.Errorf("got status %v after %d restarts", status, s.restarts)
	}
}
