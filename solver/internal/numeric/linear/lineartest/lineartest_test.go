package lineartest

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestSolveFollowsAClosedForm(t *testing.T) {
	lag := System{States: 1, Inputs: 1, Matrix: mat.NewDense(3, 3, []float64{-1, 1, 2, 0, 0, 0, 0, 0, 0})}
	drive := Drive{{Hi}, {Lo}}
	want := 5.0
	for k, got := range lag.Solve([]float64{want}, 2, drive)[1:] {
		rest := drive[k][0] + 2 // of x′ = −x + u + 2
		want = rest + (want-rest)/math.E
		if math.Abs(got[0]-want) > 1e-12 {
			t.Errorf("after piece %d: got %v, want %v", k, got[0], want)
		}
	}
}

func TestNoOtherSwitchingBeatsTheWorstDrive(t *testing.T) {
	const states, pieces, duration = 4, 6, 2
	random := rand.New(rand.NewPCG(1, 1))
	for range 20 {
		s := Draw(random, states, 2)
		start, weights := Normal(random, states), Normal(random, states)
		drive, _ := s.Worst(weights, duration, pieces)
		height := func() float64 { return floats.Dot(weights, s.Solve(start, duration, drive)[pieces]) }
		highest := height()
		for _, inputs := range drive {
			for i, u := range inputs {
				inputs[i] = Lo + Hi - u
				if got := height(); got > highest+1e-9 {
					t.Fatalf("another drive reaches %v, above %v", got, highest)
				}
				inputs[i] = u
			}
		}
	}
}
