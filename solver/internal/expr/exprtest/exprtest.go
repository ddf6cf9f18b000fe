// Package exprtest draws random terms for property tests.
package exprtest

import (
	"math/big"
	"math/rand/v2"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// A Source draws terms over some variables.
type Source struct {
	*rand.Rand
	G    *expr.Graph
	Vars []*expr.Node
}

// New returns a source with a graph of its own.
func New(seed uint64, vars int) Source {
	s := Source{Rand: rand.New(rand.NewPCG(seed, 7)), G: expr.NewGraph()}
	for range vars {
		s.Vars = append(s.Vars, s.G.NewVar("x"))
	}
	return s
}

// Term returns a term with any of the operators but ite.
func (s Source) Term(depth int) *expr.Node {
	switch choice := s.IntN(10); {
	case depth == 0 && choice < 2:
		return s.G.Const(big.NewRat(s.Int64N(41)-20, 10))
	case depth == 0:
		return s.Vars[s.IntN(len(s.Vars))]
	case choice < 5:
		return s.G.Binary(expr.Add+expr.Op(s.IntN(3)), s.Term(depth-1), s.Term(s.IntN(depth)))
	case choice < 6:
		return s.G.Binary([]expr.Op{expr.Div, expr.Pow, expr.Min, expr.Max, expr.Atan2}[s.IntN(5)], s.Term(depth-1), s.Term(s.IntN(depth)))
	case choice < 7:
		return s.G.PowInt(s.Term(depth-1), s.IntN(8)-2)
	}
	return s.G.Unary(expr.Abs+expr.Op(s.IntN(int(expr.Matan-expr.Abs+1))), s.Term(depth-1))
}

// Point returns values for the variables, often whole ones, where domains have edges.
func (s Source) Point() []float64 {
	point := make([]float64, len(s.Vars))
	for i := range point {
		if point[i] = 4*s.Float64() - 2; s.IntN(6) == 0 {
			point[i] = float64(s.IntN(3) - 1)
		}
	}
	return point
}

// BoxAround returns a box of any size that holds the point, at times on its border.
func (s Source) BoxAround(point []float64) (box []interval.Interval) {
	size := []float64{1e-6, 1e-3, 0.05, 0.3, 2}[s.IntN(5)]
	for _, x := range point {
		box = append(box, interval.Interval{Lo: x - size*max(1.2*s.Float64()-0.2, 0), Hi: x + size*max(1.2*s.Float64()-0.2, 0)})
	}
	return box
}

// Value encloses a term at a point, if it is surely defined there and of a modest size.
func (s Source) Value(t *expr.Node, point []float64) (interval.Interval, bool) {
	frame := tape.Compile(s.Vars, t).NewFrame()
	for i, x := range point {
		frame.V[i] = interval.Point(x)
	}
	frame.Forward()
	value := frame.Output(0)
	return value, frame.Defined()[frame.Outputs[0]] && !value.IsEmpty() && value.Mag() < 1e6
}
