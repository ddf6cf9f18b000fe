package kernel_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/dreach-go/dreach/solver"
)

// A family is unsat for its tight number, and has a solution for the loosened one. The numbers
// are fractions in lowest terms, as proofs write them.
type family struct{ script, tight, loosened string }

func (f family) with(number string) string {
	if num, den, isFraction := strings.Cut(number, "/"); isFraction {
		number = fmt.Sprintf("(/ %s %s)", num, den)
	}
	return "(declare-const x Real) (declare-const y Real) (declare-const n Int) (declare-const m Int)" +
		"(declare-const p Bool)" + fmt.Sprintf(f.script, number)
}

var families = []family{
	{`(assert (and (<= 0 x 2) (<= 0 y 2) (<= (+ (* x x) (* y y)) 1) (or (>= (+ x y) %s) (>= (- x y) 3))))`,
		"283/200", "707/500"},
	{`(assert (and (or (< x (- y 2)) (= x (- y 1))) (<= y (+ x %s))))`, "99/100", "101/100"},
	{`(assert (and (<= 0 n 9) (<= 0 m 9) (= (+ (* n n) (* m m)) (ite (< n m) %s 3))))`, "57", "58"},
	{`(assert (and (< 0 (* 2 n) %s) (distinct n m) (or p (= m 7)) (not p)))`, "19/10", "21/10"},
	{`(assert (and (= (to_int x) 2) (> (abs x) %s)))`, "301/100", "299/100"},
	{`(assert (forall ((u Real [-1, 1]) (k Int [0, 1])) (<= (+ k (* (- x u) (- x u))) %s)))`, "19/10", "21/10"},
	{`(assert (and (< (log x) (sqrt (- y))) (> y (- %s)) (> x 3)))`, "6/5", "5/4"},
	{`(declare-const x0 Real [0.5, 2.5]) (declare-const u Real) (declare-const v Real) (declare-const t Real [0, 4])
		(define-ode flow_1 ((= d/dt[x] y) (= d/dt[y] (- (sin x)))))
		(assert (and (= [u v] (integral 0 t [x0 0] flow_1)) (<= v (- %s))))`, "1899/1000", "1897/1000"},
}

func (f family) prove(t testing.TB) string {
	var steps strings.Builder
	if result := load(t, f.with(f.tight)).Prove(t.Context(), &steps); result.Verdict != solver.Unsat {
		t.Fatalf("got %v (%v) for %s", result.Verdict, result.Reason, f.script)
	}
	return steps.String()
}

// adapt puts the loosened number in the place of the tight one.
func (f family) adapt(steps string) string {
	return strings.NewReplacer("const "+f.tight+"\n", "const "+f.loosened+"\n",
		"const -"+f.tight+"\n", "const -"+f.loosened+"\n").Replace(steps)
}

func TestEachFamilyHasAProofAndASolution(t *testing.T) {
	for _, f := range families {
		if err := verify(t.Context(), load(t, f.with(f.tight)), f.prove(t)); err != nil {
			t.Errorf("%s: %v", f.script, err)
		}
		if got := load(t, f.with(f.loosened)).Check(t.Context()); got.Verdict != solver.DeltaSat || got.NeedsDelta() {
			t.Errorf("%s: the loosened problem gives %v", f.script, got.Verdict)
		}
	}
}

// mutate drops or repeats a line, or changes one word of it.
func mutate(r *rand.Rand, lines []string) []string {
	at := r.IntN(len(lines))
	words := strings.Fields(lines[at])
	others := strings.Fields(lines[r.IntN(len(lines))])
	word := &words[r.IntN(len(words))]
	switch r.IntN(6) {
	case 0:
		return slices.Delete(lines, at, at+1)
	case 1:
		return slices.Insert(lines, r.IntN(len(lines)), lines[at])
	case 2:
		*word = []string{"~", "-", "1"}[r.IntN(3)] + *word
	default:
		*word = others[r.IntN(len(others))]
	}
	lines[at] = strings.Join(words, " ")
	return lines
}

// A forger adapts the proof of a nearby problem, and then tries random changes.
func TestNoForgeryProvesASatisfiableProblem(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, f := range families {
		steps := f.adapt(f.prove(t))
		satisfiable := load(t, f.with(f.loosened))
		trials := 300
		if strings.Contains(f.script, "integral") {
			trials = 4
		}
		for trial := range trials {
			lines := strings.Split(strings.TrimSpace(steps), "\n")
			for range min(trial%4, len(lines)-1) {
				lines = mutate(r, lines)
			}
			if forged := strings.Join(lines, "\n"); verify(t.Context(), satisfiable, forged) == nil {
				t.Fatalf("%s: this was accepted:\n%s", f.script, forged)
			}
		}
	}
}

func TestNoPartOfTheInitialSetMayBeLeftOut(t *testing.T) {
	f := families[len(families)-1]
	for steps, want := range map[string]string{
		"choices\nqed\n": "is left out",
		"choices\nsplit 0 1 0 0.5 1 1 2.5\nenclose 0 0\nqed\n": "is left out",
		"choices\nsplit 0 1 0 0.5 1 1.1 2.5\n":                 "leave out a part",
		"choices\nsplit 0 1 99 0.5 1 1 2.5\n":                  "no such choice",
		"choices\nrevise 0\n":                                  "no such rule",
		"start\n":                                              "no such rule",
	} {
		err := verify(t.Context(), load(t, f.with(f.loosened)), steps)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", steps, err, want)
		}
	}
}

// No text at all is a proof for a problem that has a solution.
func FuzzProofOfAFalseClaim(f *testing.F) {
	for i, family := range families {
		f.Add(uint8(i), family.adapt(family.prove(f)))
	}
	f.Fuzz(func(t *testing.T, which uint8, steps string) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		family := families[int(which)%len(families)]
		if verify(ctx, load(t, family.with(family.loosened)), steps) == nil {
			t.Fatal("the proof was accepted")
		}
	})
}
