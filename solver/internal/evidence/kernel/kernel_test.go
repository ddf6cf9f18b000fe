package kernel_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/internal/format/smtlib"
	"github.com/dreach-go/dreach/solver"
)

func load(t testing.TB, script string) *solver.Solver {
	t.Helper()
	s := solver.New(solver.Options{Jobs: 1, Precision: 1e-7})
	s.SetEffort(10)
	r, err := smtlib.NewReader("test", []byte(script), func(string) {})
	for err == nil {
		var c smtlib.Command
		c, err = r.Next()
		switch c.Kind {
		case smtlib.Exit:
			return s
		case smtlib.Assert:
			err = s.Assert(c.Term)
		}
	}
	t.Fatal(err)
	return nil
}

func verify(ctx context.Context, s *solver.Solver, steps string) error {
	proof := solver.ReadProof(strings.NewReader(steps), 0)
	if err := s.Verify(ctx, proof); err != nil {
		return err
	}
	return proof.End()
}

// A problem is a script, and the steps that define its nodes.
type problem struct{ script, nodes string }

// In each, node 0 is the variable.
var (
	// Node 3 is the assertion -x < 0, node 4 is x ≤ 0, node 5 is x = 0, and node 6 is x ≠ 0.
	positive = problem{
		"(declare-const x Real) (assert (> x 0))",
		"node 0 var 0; node 1 const 0; node 2 neg 0; node 3 < 2; node 4 <= 0; node 5 = 0; node 6 != 0",
	}

	// Nodes 2 and 3 are the assertions -x ≤ 0 and x ≤ 0.
	zero = problem{
		"(declare-const x Real) (assert (<= 0 x 0))",
		"node 0 var 0; node 1 neg 0; node 2 <= 1; node 3 <= 0",
	}

	// Nodes 4 and 6 are the assertions 1/4 - x ≤ 0 and x - 3/4 ≤ 0.
	fractionNodes = "node 0 var 0; node 1 const 1/4; node 2 const 3/4; " +
		"node 3 - 1 0; node 4 <= 3; node 5 - 0 2; node 6 <= 5"
	realFraction  = problem{"(declare-const x Real) (assert (<= 0.25 x 0.75))", fractionNodes}
	wholeFraction = problem{"(declare-const x Int) (assert (<= 0.25 x 0.75))", fractionNodes}

	// Node 0 is the assertion.
	neverHalf = problem{"(assert (forall ((n Int [0, 1])) (distinct n 0.5)))", "node 0 forall 0"}
	neverOne  = problem{"(assert (forall ((n Int [0, 1])) (distinct n 1)))", "node 0 forall 0"}
	neverTwo  = problem{"(assert (forall ((n Int [0, 1])) (distinct n 2)))", "node 0 forall 0"}

	// Node 2 is log x ≤ 0 and node 4 is its negation. Both are false.
	undefined = problem{
		"(declare-const x Real) (assert (< x 0))",
		"node 0 var 0; node 1 log 0; node 2 <= 1; node 3 neg 1; node 4 < 3",
	}
)

func (p problem) proof(steps string) string {
	return strings.ReplaceAll(p.nodes+"; "+steps, "; ", "\n") + "\n"
}

func (p problem) verify(t *testing.T, steps string) error {
	return verify(t.Context(), load(t, p.script), p.proof(steps))
}

func TestProofsWrittenByHand(t *testing.T) {
	for _, c := range []struct {
		problem
		steps string
	}{
		{neverOne, "instance 0 1; qed"},
		{wholeFraction, "assume 4 6; lemma 4 6; revise 0 4 : 0 1 +Inf; revise 0 6 :; qed"},
		{wholeFraction, "lemma 4 6; split 0 1 0 -Inf 0 1 +Inf; revise 0 4 :; revise 1 6 :; start; assume 6 4; qed"},
	} {
		if err := c.verify(t, c.steps); err != nil {
			t.Errorf("%s: %v", c.steps, err)
		}
	}
}

// Each problem has a solution, and each forgery has just one flaw.
func TestForgeries(t *testing.T) {
	for _, c := range []struct {
		problem
		steps, want string
	}{
		{positive, "qed", "do not contradict"},
		{positive, "clause ~3; qed", "does not follow"},
		{positive, "assume 3; qed", "no lemma shows that"},
		{positive, "lemma 3 4; revise 0 4 : 0 -Inf 0; revise 0 3 :; assume 3; qed", "no lemma shows that"},
		{positive, "assume 3; start; qed", "do not contradict"},
		{positive, "lemma 3; revise 0 4 : 0 -Inf 0; revise 0 3 :; assume 3; qed", "not one of the lemma's"},
		{positive, "lemma 3; revise 0 3 :; assume 3; qed", "not shown to be empty"},
		{positive, "lemma 3; assume 3; qed", "leaves a cell open"},

		{positive, "limit L 4 false; limit ~L 3 true; farkas 1 L; qed", "may not start with ~"},
		{positive, "limit L 4 false; farkas 1 3 1 ~~L; qed", "no such node"},
		{positive, "limit L 4 false; clause ~~L", "no such node"},
		{positive, "limit L 4 maybe", "expected true or false"},
		{positive, "limit L 4 false; farkas 1 3 1 L; limit L 4 false; clause ~L", "does not follow"},
		{positive, "farkas 1 3; qed", "do not cancel"},
		{positive, "farkas; qed", "no contradiction"},
		{positive, "farkas 0 3; qed", "not positive"},
		{positive, "farkas 1 3 -1 3; qed", "not positive"},
		{positive, "farkas 1 3 1 6; qed", "expected an equation or an inequality"},
		{positive, "farkas 1e999999999 3", "expected a fraction"},
		{zero, "farkas 1 2 1 3; qed", "no contradiction"},
		{zero, "limit L 3 true; farkas 1 3 1 ~L", "no contradiction"},
		{undefined, "farkas 1 ~2 1 ~4", "only a limit may be negated"},
		{undefined, "clause 2 4", "does not follow"},

		{realFraction, "lemma 4 6; split 0 1 0 -Inf 0 1 +Inf", "leave out a part"},
		{realFraction, "lemma 4 6; split 0 1 0 -Inf 0 0 0.1", "leave out a part"},
		{wholeFraction, "lemma 4 6; split 0 1 0 -Inf 0 2 +Inf", "leave out a part"},
		{wholeFraction, "lemma 4 6; split 0 1 0 -Inf -9007199254740996 -9007199254740996 +Inf; qed", "cell open"},
		{realFraction, "lemma 4 6; split 0 0 0 -Inf 0 0 +Inf", "already open"},
		{realFraction, "lemma 4 6; split 1 2 0 -Inf 0 0 +Inf", "no such open cell"},
		{realFraction, "lemma 4 6; split 0 1 3 -Inf 0 0 +Inf", "expected a variable"},
		{realFraction, "lemma 4 6; split 0 1 0 -Inf NaN 0 +Inf", "expected a number"},
		{realFraction, "lemma 4 6; revise 0 4 : 0 1 +Inf", "narrower than the step justifies"},
		{realFraction, "lemma 4 6; revise 0 4 : 0 +Inf +Inf", "the range is empty"},
		{realFraction, "lemma 4 6; models 0 4 6 : 0 : :", "no bounded range"},
		{realFraction, "lemma 4 6; revise 0 4 : 0 0 +Inf; revise 0 6 : 0 0 1; models 0 4 : 0 0 : :", "distinct"},
		{realFraction, "lemma 4 6; revise 0 4 : 0 0 +Inf; revise 0 6 : 0 0 1; models 0 4 6 : 0 : 1 :", "a weight"},
		{realFraction, "lemma 4 6; revise 0 4 : 0 0 +Inf; revise 0 6 : 0 0 1; models 0 4 6 : 0 : -1 -1 :", "not shown"},

		{neverHalf, "instance 0 0.5; qed", "whole value"},
		{neverTwo, "instance 0 2; qed", "do not contradict"},
		{neverTwo, "instance 0 +Inf; qed", "finite number"},
		{neverTwo, "node 1 const 1; node 2 ite 0 0 1 1", "no quantifier"},
		{positive, "instance 3 0", "expected a universal formula"},
		{positive, "expand 3", "no expansion"},

		// With its second formula taken on trust, this ite would be 0 and x at once.
		{positive, "node 7 ite 3 3 0 1; node 8 <= 7; lemma 8 4; revise 0 4 : 0 -Inf 0; revise 0 8 :", "not shown"},
		{positive, "node 9 var 0", "numbered in order"},
		{positive, "node 7 var 1", "no such variable"},
		{positive, "node 7 forall 0", "no such universal formula"},
		{positive, "node 7 name 0", "can be named"},
		{positive, "node 7 integral 0", "no such operator"},
		{positive, "node 7 network abc 0 0", "no network with that hash"},
		{positive, "node 7 notbool 3", "Boolean variable"},
		{positive, "node 7 + 0 3", "wrong sort"},
		{positive, "node 7 neg 0 0; qed", "words left over"},
		{positive, "node 7 + 0", "ends too early"},
		{positive, "clause 0", "expected a formula"},
		{positive, "tighten 0", "expected an atom"},
		{positive, "enclose-all 0; qed", "no such rule"},
	} {
		if err := c.verify(t, c.steps); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.steps, err, c.want)
		}
	}
}

func TestNothingMayFollowTheEnd(t *testing.T) {
	if err := neverOne.verify(t, "instance 0 1; qed; qed"); err == nil || !strings.Contains(err.Error(), "line 4") {
		t.Errorf("got %v, want a fault in line 4", err)
	}
}

func TestACancelledCheckAcceptsNothing(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	cancel(errors.New("enough"))
	if verify(ctx, load(t, neverOne.script), "node 0 forall 0\ninstance 0 1\nqed\n") == nil {
		t.Error("the proof was accepted")
	}
}
