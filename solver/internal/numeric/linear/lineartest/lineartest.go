// Package lineartest draws random linear systems with inputs, and solves them in closed form by
// Gonum's matrix exponential, which shares no code with what is tested.
package lineartest

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/dreach-go/dreach/solver/internal/expr"
)

// A System is x′ = Ax + Bu + b, with each input in [Lo, Hi].
type System struct {
	States, Inputs int

	// Matrix is square, over the states, the inputs and a last entry that is always 1.
	Matrix *mat.Dense
}

// The range of every input.
const Lo, Hi = -0.25, 0.75

// Draw returns a system that may decay, oscillate or grow, with a few entries in each row.
func Draw(random *rand.Rand, states, inputs int) System {
	size := states + inputs + 1
	s := System{states, inputs, mat.NewDense(size, size, nil)}
	damping, spin := 2*random.Float64()-0.3, 5*float64(random.IntN(2))
	for i := range states {
		s.Matrix.Set(i, i, -damping)
		for range 3 {
			s.Matrix.Set(i, random.IntN(size), random.NormFloat64())
		}
		if i%2 == 1 && spin > 0 {
			s.Matrix.Set(i, i-1, -spin)
			s.Matrix.Set(i-1, i, spin)
		}
	}
	for i := range inputs {
		s.Matrix.Set(random.IntN(states), states+i, 1+random.Float64())
	}
	return s
}

// Flow returns the system over fresh variables.
func (s System) Flow(g *expr.Graph) *expr.Flow {
	vars := Fresh(g, s.States+s.Inputs)
	var rates []*expr.Node
	for i := range s.States {
		rates = append(rates, Sum(g, s.Matrix.RawRowView(i), append(slices.Clip(vars), g.One)))
	}
	flow := g.NewFlow(vars[:s.States], rates)
	for _, v := range vars[s.States:] {
		flow.Inputs = append(flow.Inputs, expr.Input{Var: v, Lo: g.Float(Lo), Hi: g.Float(Hi)})
	}
	return flow
}

// Fresh returns new variables.
func Fresh(g *expr.Graph, count int) (vars []*expr.Node) {
	for range count {
		vars = append(vars, g.NewVar("x"))
	}
	return vars
}

// Sum returns the weighted sum of the terms.
func Sum(g *expr.Graph, weights []float64, terms []*expr.Node) *expr.Node {
	sum := g.Zero
	for j, weight := range weights {
		if weight != 0 {
			sum = g.Add(sum, g.Mul(g.Float(weight), terms[j]))
		}
	}
	return sum
}

// Within returns the formula lo ≤ t ≤ hi.
func Within(g *expr.Graph, t *expr.Node, lo, hi float64) *expr.Node {
	return g.And(g.Compare(expr.Le, g.Float(lo), t), g.Compare(expr.Le, t, g.Float(hi)))
}

// Exp returns the exponential of the matrix times t.
func (s System) Exp(t float64) *mat.Dense {
	var scaled, result mat.Dense
	scaled.Scale(t, s.Matrix)
	result.Exp(&scaled)
	return &result
}

// A Drive holds the values of the inputs on equal pieces of a duration.
type Drive [][]float64

// Solve returns the state at the start and after each piece.
func (s System) Solve(start []float64, duration float64, drive Drive) [][]float64 {
	step, states := s.Exp(duration/float64(len(drive))), [][]float64{start}
	for k, inputs := range drive {
		var next mat.VecDense
		x := slices.Concat(states[k], inputs, []float64{1})
		next.MulVec(step, mat.NewVecDense(len(x), x))
		states = append(states, next.RawVector().Data[:s.States])
	}
	return states
}

// Worst returns the drive of that many pieces that makes a weighted sum of the last state highest,
// and the weights that the first state has in that sum.
func (s System) Worst(weights []float64, duration float64, pieces int) (drive Drive, atStart []float64) {
	step := s.Exp(duration / float64(pieces))
	drive = make(Drive, pieces)
	for k := pieces - 1; k >= 0; k-- {
		var earlier mat.VecDense
		padded := slices.Concat(weights, make([]float64, s.Inputs+1))
		earlier.MulVec(step.T(), mat.NewVecDense(len(padded), padded))
		weights = earlier.RawVector().Data[:s.States]
		for i := range s.Inputs {
			drive[k] = append(drive[k], (Lo+Hi)/2+math.Copysign((Hi-Lo)/2, earlier.AtVec(s.States+i)))
		}
	}
	return drive, weights
}

// Normal returns that many numbers from the normal distribution.
func Normal(random *rand.Rand, count int) (numbers []float64) {
	for range count {
		numbers = append(numbers, random.NormFloat64())
	}
	return numbers
}
