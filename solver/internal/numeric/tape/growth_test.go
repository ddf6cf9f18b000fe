package tape_test

import (
	"math"
	"testing"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr/exprtest"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

func TestOrdersOfGrowthKeepAPlantedValue(t *testing.T) {
	s, sharpened := exprtest.New(8, 2), 0
	for range 30_000 {
		term, point := s.G.Sub(s.Term(3), s.Term(3)), s.Point()
		edge := 1 + 4*s.Float64()
		point[0] = edge * math.Pow(4, s.Float64()*float64(s.IntN(3)))
		frame := tape.Compile(s.Vars, term).NewFrame()
		copy(frame.V, s.BoxAround(point))
		frame.V[0] = interval.Interval{Lo: edge, Hi: math.Inf(1)}
		if s.IntN(2) == 0 {
			point[0], frame.V[0] = -point[0], frame.V[0].Neg()
		}
		frame.Forward()
		before := frame.Output(0)
		frame.SharpenFarOut()
		if frame.Output(0) != before {
			sharpened++
		}
		if value, defined := s.Value(term, point); defined && value.Intersect(frame.Output(0)).IsEmpty() {
			t.Fatalf("at %v the value is %v, outside %v", point, value, frame.Output(0))
		}
	}
	if sharpened < 300 {
		t.Errorf("only %d ranges were narrowed", sharpened)
	}
}
