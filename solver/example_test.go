package solver_test

import (
	"context"
	"fmt"
	"log"

	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

func Example() {
	x := smt.Var("x", smt.Real)
	s := solver.New(solver.Options{Precision: 1e-6})
	if err := s.Assert(smt.Eq(smt.Apply(smt.OpCos, x), x)); err != nil {
		log.Fatal(err)
	}
	result := s.Check(context.Background())
	fmt.Printf("%v at x = %.5f\n", result.Verdict, result.Model.Real(x))

	s.Push()
	if err := s.Assert(smt.Le(x, smt.Ratio(7, 10))); err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Check(context.Background()).Verdict)
	// Output:
	// delta-sat at x = 0.73909
	// unsat
}

// How long does x' = -x take to halve x?
func Example_differentialEquation() {
	x, duration := smt.Var("x", smt.Real), smt.Var("duration", smt.Real)
	decay := smt.NewFlow([]*smt.Term{x}, []*smt.Term{smt.Apply(smt.OpSub, x)})
	s := solver.New(solver.Options{})
	if err := s.Assert(smt.Integral(decay, duration, []*smt.Term{smt.Ratio(1, 1)}, []*smt.Term{smt.Ratio(1, 2)})); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", s.Check(context.Background()).Model.Real(duration))
	// Output: 0.693147
}

func ExampleSolver_Maximize() {
	x, y := smt.Var("x", smt.Real), smt.Var("y", smt.Real)
	s := solver.New(solver.Options{Precision: 1e-5})
	if err := s.Assert(smt.Le(smt.Add(smt.Mul(x, x), smt.Mul(y, y)), smt.Ratio(1, 1))); err != nil {
		log.Fatal(err)
	}
	best := s.Maximize(context.Background(), smt.Add(x, y)).Objective
	fmt.Printf("reaches %.3f, never passes %.3f\n", best.Value, best.Bound)
	// Output: reaches 1.414, never passes 1.414
}
