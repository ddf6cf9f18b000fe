package solver_test

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/solver"
)

func prove(t *testing.T, script string) string {
	var steps strings.Builder
	if result := load(t, solver.Options{Jobs: 2, Precision: 1e-7}, script).Prove(t.Context(), &steps); result.Verdict != solver.Unsat {
		t.Fatalf("got %v (%v) for %s", result.Verdict, result.Reason, script)
	}
	return steps.String()
}

func verify(t *testing.T, script, steps string) error {
	return load(t, solver.Options{}, script).Verify(t.Context(), solver.ReadProof(strings.NewReader(steps), 0))
}

func TestEachKnownUnsatHasAProof(t *testing.T) {
	for formula, verdict := range knownAnswers {
		// A choice between flows of different durations has no proof rule.
		if script := prelude + "(assert " + formula + ")"; verdict == solver.Unsat && !strings.Contains(formula, "(or (= [x]") {
			if err := verify(t, script, prove(t, script)); err != nil {
				t.Errorf("%s: %v", formula, err)
			}
		}
	}
}

// Each family is unsat for the first number, and has a solution for the second.
var families = []struct {
	script          string
	tight, loosened string
}{
	{`(declare-const x Real [0, 2]) (declare-const y Real [0, 2]) (assert (<= (+ (* x x) (* y y)) 1))
		(assert (or (>= (+ x y) %s) (>= (- x y) 3)))`, "1.415", "1.414"},
	{`(declare-const x Real) (declare-const y Real) (assert (or (< x (- y 2)) (= x (- y 1)))) (assert (<= y (+ x %s)))`, "0.99", "1.01"},
	{`(declare-const n Int [0, 40]) (declare-const m Int [0, 40]) (assert (= (+ (* n n) (* m m)) (ite (< n m) %s 3)))`, "1003", "1009"},
	{`(declare-const x Real) (declare-const y Real) (declare-const x0 Real [0.5, 2.5]) (declare-const u Real) (declare-const v Real) (declare-const t Real [0, 12])
		(define-ode flow_1 ((= d/dt[x] y) (= d/dt[y] (- (sin x))))) (assert (= [u v] (integral 0 t [x0 0] flow_1))) (assert (>= v %s))`, "1.899", "1.897"},
}

func TestDamagedProofsAreRejected(t *testing.T) {
	for _, c := range []struct {
		family        int
		damage        func(string) string
		wantRejection string
	}{
		{0, func(p string) string { return p[:len(p)/2] }, "line "},
		{3, func(p string) string { return strings.TrimSuffix(p, "qed\n") }, "the proof ends too early"},
		{3, dropLast(`enclose .*\n`), "a part of the initial set is left out"},
		{0, dropLast(`(?:revise|models) .*:\n`), "the lemma before leaves a cell open"},
		{0, dropLast(`lemma .*\n(?:(?:revise|models|split) .*\n)+`), "no lemma shows that"},
		{1, func(p string) string { return regexp.MustCompile(`farkas .*\n`).ReplaceAllString(p, "") }, "not"},
		{0, moveLastBound(`revise .* (1)\n`), "narrower than the step justifies"},
		{3, moveLastBound(`split \d+ \d+ \d+ \S+ (\S+) .*\n`), "the halves leave out a part"},
	} {
		script := fmt.Sprintf(families[c.family].script, families[c.family].tight)
		if err := verify(t, script, c.damage(prove(t, script))); err == nil || !strings.Contains(err.Error(), c.wantRejection) {
			t.Errorf("got %v, want %q", err, c.wantRejection)
		}
	}
}

func dropLast(pattern string) func(string) string {
	return func(steps string) string {
		all := regexp.MustCompile(pattern).FindAllStringIndex(steps, -1)
		return steps[:all[len(all)-1][0]] + steps[all[len(all)-1][1]:]
	}
}

func moveLastBound(pattern string) func(string) string {
	return func(steps string) string {
		all := regexp.MustCompile(pattern).FindAllStringSubmatchIndex(steps, -1)
		at := all[len(all)-1][2:]
		bound, _ := strconv.ParseFloat(steps[at[0]:at[1]], 64)
		return steps[:at[0]] + fmt.Sprint(bound-1e-9) + steps[at[1]:]
	}
}
