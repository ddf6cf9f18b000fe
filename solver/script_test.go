package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/solver"
)

// decide fails the test unless the script is delta-sat just if it has a solution, and then with no need of δ.
func decide(t *testing.T, script string, solvable bool) {
	t.Helper()
	want := solver.Unsat
	if solvable {
		want = solver.DeltaSat
	}
	got := load(t, solver.Options{Jobs: 1}, script).Check(t.Context())
	if got.Verdict != want || got.NeedsDelta() {
		t.Errorf("got %v (%v) with the miss %g, want %v for\n%s", got.Verdict, got.Reason, got.Miss, want, script)
	}
}

func shuffled[T comparable](random *rand.Rand, items ...T) []T {
	random.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
	return items
}

// The names in a define-ode are formal, so the vectors of an integral may use them in any place.
func TestPlantedIntegralsWithPermutedNames(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	equations := []string{"(= d/dt[a] b)", "(= d/dt[b] (* 2 c))", "(= d/dt[c] 3)"}
	for range 60 {
		a, b, c := random.IntN(9)-4, random.IntN(9)-4, random.IntN(9)-4
		start, end := []int{a, b, c}, []int{a + b + c + 1, b + 2*c + 3, c + 3}
		solvable := random.IntN(2) == 0
		if !solvable {
			end[random.IntN(len(end))]++
		}

		names := shuffled(random, "a", "b", "c", "u", "v", "w")
		from, to := names[:3], names[3:]
		var script strings.Builder
		for _, name := range names {
			fmt.Fprintf(&script, "(declare-const %s Real [-20, 20])\n", name)
		}
		var ode string
		for place, i := range shuffled(random, 0, 1, 2) {
			ode += equations[i]
			fmt.Fprintf(&script, "(assert (and (= %s %d) (= %s %d)))\n", from[place], start[i], to[place], end[i])
		}
		fmt.Fprintf(&script, "(define-ode flow_1 (%s))\n(assert (= %v (integral 0 1 %v flow_1)))", ode, to, from)
		decide(t, script.String(), solvable)
	}
}

// A linear term is greatest at a corner of 0 ≤ outer ≤ 1, outer ≤ inner ≤ 2. Bound names may hide declared ones.
func TestPlantedNestedQuantifiers(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	nestings := []string{
		"(forall ((OUTER Real [0, 1]) (INNER Real [OUTER, 2])) (<= TERM x))",
		"(forall ((OUTER Real [0, 1])) (forall ((INNER Real [OUTER, 2])) (<= TERM x)))",
		"(forall ((OUTER Real [0, 1])) (not (exists ((INNER Real [OUTER, 2])) (> TERM x))))",
		"(forall ((INNER Real [5, 6])) (forall ((OUTER Real [0, 1]) (INNER Real [OUTER, 2])) (<= TERM x)))",
	}
	for i := range 60 {
		p, q := random.IntN(9)-4, random.IntN(9)-4
		greatest := float64(max(0, 2*q, p+q, p+2*q))
		margin := random.Float64() - 0.5
		margin += math.Copysign(0.05, margin)

		names := shuffled(random, "y", "z", "u", "w")
		term := fmt.Sprintf("(+ (* %d %s) (* %d %s))", p, names[0], q, names[1])
		claim := strings.NewReplacer("OUTER", names[0], "INNER", names[1], "TERM", term).Replace(nestings[i%len(nestings)])
		script := fmt.Sprintf(`(declare-const x Real [-20, 20]) (declare-const y Real [7, 8]) (declare-const z Real [-8, -7])
			(assert %s) (assert (<= x %.3f))`, claim, greatest+margin)
		decide(t, script, margin > 0)
	}
}

// Enumeration knows the answer. Most of these equations have real solutions, so the sort decides.
func TestPlantedWholeNumbers(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for i := range 100 {
		p, q, target := random.IntN(7)-3, 2+random.IntN(4), random.IntN(41)-20
		solvable := false
		for n := -4; n <= 4; n++ {
			for m := -4; m <= 4; m++ {
				solvable = solvable || p*n*m+q*n*n+q*m == target
			}
		}
		claim := fmt.Sprintf("(= (+ (* %d n m) (* %d n n) (* %d m)) %d)", p, q, q, target)
		if i%2 == 1 {
			claim = "(forall ((u Real [0, 1])) (or (> u 2) " + claim + "))"
		}
		decide(t, "(declare-const n Int [-4, 4]) (declare-const m Int [-4, 4]) (assert "+claim+")", solvable)
	}
}

// A claim is a formula with its truth at one point, and that of its negation. Where a function is undefined, neither holds.
type claim struct {
	text         string
	holds, fails bool
}

func partialClaim(random *rand.Rand, depth int, x float64) claim {
	if depth == 0 {
		shift := float64(random.IntN(5) - 2)
		at := x + shift
		functions := []struct {
			format string
			value  float64
		}{
			{"(log %s)", math.Log(at)}, {"(sqrt %s)", math.Sqrt(at)}, {"(asin %s)", math.Asin(at)},
			{"(/ 1 %s)", 1 / at}, {"(^ %s 1.5)", math.Pow(at, 1.5)}, {"(* 0 (log %s))", 0 * math.Log(at)},
		}
		f := functions[random.IntN(len(functions))]
		// At multiples of 1/2, each function is much further than δ from this level.
		const level = 0.6
		defined := !math.IsNaN(f.value) && !math.IsInf(f.value, 0)
		text := fmt.Sprintf("(< "+f.format+" %v)", fmt.Sprintf("(+ x %v)", shift), level)
		return claim{text, defined && f.value < level, defined && f.value >= level}
	}
	a, b := partialClaim(random, depth-1, x), partialClaim(random, depth-1, x)
	return []claim{
		{"(and " + a.text + " " + b.text + ")", a.holds && b.holds, a.fails || b.fails},
		{"(or " + a.text + " " + b.text + ")", a.holds || b.holds, a.fails && b.fails},
		{"(=> " + a.text + " " + b.text + ")", a.fails || b.holds, a.holds && b.fails},
		{"(not " + a.text + ")", a.fails, a.holds},
	}[random.IntN(4)]
}

func TestPlantedPartialFunctions(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	for range 300 {
		x := float64(random.IntN(9)-4) / 2
		c := partialClaim(random, random.IntN(3), x)
		pinned := fmt.Sprintf("(declare-const x Real) (assert (= x %v))", x)
		decide(t, pinned+"(assert "+c.text+")", c.holds)
		decide(t, pinned+"(assert (not "+c.text+"))", c.fails)
	}
}
