package tape_test

import (
	"math"
	"testing"

	"github.com/dreach-go/dreach/solver/internal/expr/exprtest"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

func TestPruningKeepsAPlantedPoint(t *testing.T) {
	s, shrunk := exprtest.New(1, 3), 0
	for trial := range 30000 {
		term, point := s.Term(1+trial%4), s.Point()
		value, defined := s.Value(term, point)
		if !defined {
			continue
		}
		frame, box := tape.Compile(s.Vars, term).NewFrame(), s.BoxAround(point)
		copy(frame.V, box)
		frame.Forward()
		if !frame.Narrow(frame.Outputs[0], value) || !frame.Backward() {
			t.Fatalf("trial %d: %v was refuted, but holds %v", trial, box, point)
		}
		for i, x := range point {
			if !frame.V[i].Contains(x) {
				t.Fatalf("trial %d: %v was cut to %v, without %v", trial, box[i], frame.V[i], x)
			} else if frame.V[i] != box[i] {
				shrunk++
			}
		}
	}
	if shrunk < 10000 {
		t.Errorf("only %d sides shrank", shrunk)
	}
}

func TestFloatsAgreeWithIntervals(t *testing.T) {
	s := exprtest.New(2, 3)
	for trial := range 10000 {
		term, point := s.Term(1+trial%3), s.Point()
		program := tape.Compile(s.Vars, term)
		slots := program.Floats()
		copy(slots, point)
		program.Eval(slots)
		if want, defined := s.Value(term, point); defined && !(math.Abs(slots[program.Outputs[0]]-want.Mid()) <= 1e-9+want.Width()) {
			t.Fatalf("trial %d: got %v, want %v", trial, slots[program.Outputs[0]], want)
		}
	}
}

func BenchmarkForwardBackward(b *testing.B) {
	s := exprtest.New(3, 4)
	frame, box := tape.Compile(s.Vars, s.Term(8)).NewFrame(), s.BoxAround(s.Point())
	b.ReportAllocs()
	for b.Loop() {
		copy(frame.V, box)
		frame.Forward()
		frame.Narrow(frame.Outputs[0], box[0])
		frame.Backward()
	}
	b.ReportMetric(float64(len(frame.Code)), "instructions")
}
