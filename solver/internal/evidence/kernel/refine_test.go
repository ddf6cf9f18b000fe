package kernel_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/solver"
)

// valley asks for x + 4/x below a number, on [1, 9]. The least value is 4, at x = 2.
func valley(numerator int) problem {
	return problem{
		fmt.Sprintf("(declare-const x Real) (assert (<= 1 x 9)) (assert (< (+ x (/ 4 x)) (/ %d 1000)))", numerator),
		"node 0 var 0; node 1 const 1; node 2 - 1 0; node 3 <= 2; node 4 const 9; node 5 - 0 4; node 6 <= 5; " +
			fmt.Sprintf("node 7 const 4; node 8 / 7 0; node 9 + 0 8; node 10 const %d/1000; ", numerator) +
			"node 11 - 9 10; node 12 < 11; lemma 3 6 12; revise 0 3 : 0 1 +Inf; revise 0 6 : 0 1 9",
	}
}

// Each claims more than Taylor models show on so wide a box, as a tighter release might.
var boldSteps = []string{
	"models 0 12 : 0 : :",
	"models 0 12 : 0 : : 0 8 9; revise 0 12 :",
	"models 0 12 : 0 : : 0 8 9; revise 0 12 : 0 8.5 9; revise 0 12 :",
	"models 0 12 : 0 : : 0 7 9; split 0 1 0 7 8 8 9; revise 0 12 :; revise 1 12 :",
	"models 0 12 : 0 : : 0 7 9; split 0 1 0 8 9 7 8; revise 0 12 :; revise 1 12 :",
	"models 0 12 : 0 : : 0 1 1.2; split 0 1 0 1 1.1 1.1 1.2; revise 0 12 :; revise 1 12 :",
}

func TestAStepThatFallsShortIsRefined(t *testing.T) {
	p := valley(3999)
	for _, steps := range boldSteps {
		proof := solver.ReadProof(strings.NewReader(p.proof(steps+"; assume 3 6 12; qed")), 0)
		if err := load(t, p.script).Verify(t.Context(), proof); err != nil || proof.Refined() != 1 {
			t.Errorf("%s: got %v with %d refined steps, want one", steps, err, proof.Refined())
		}
	}
}

func TestRefiningKeepsAPlantedSolution(t *testing.T) {
	for _, steps := range boldSteps {
		err := valley(4001).verify(t, steps+"; assume 3 6 12; qed")
		if err == nil || !strings.Contains(err.Error(), "not shown to be empty") {
			t.Errorf("%s: got %v, want a cell that is not empty", steps, err)
		}
	}
}

func TestTheHalvesOfALooseCellMustTouch(t *testing.T) {
	err := valley(4001).verify(t, "models 0 12 : 0 : : 0 8 9; split 0 1 0 1 1.1 8 9")
	if err == nil || !strings.Contains(err.Error(), "leave out a part") {
		t.Errorf("got %v, want a gap between the halves", err)
	}
}
