package taylor

import (
	"math"
	"testing"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr/exprtest"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// at encloses the values that m allows at the given parameters, for any noise.
func (m *Model) at(params []interval.Interval) interval.Interval {
	value := interval.Around(0, m.Blur()*Inflate)
	for i, x := range m.C[:m.Terms] {
		term := interval.Around(x, 0)
		for v, p := range params {
			term = term.Mul(p.PowInt(int(m.powers[i][v])))
		}
		value = value.Add(term)
	}
	return value
}

// position encloses where in [-1, 1] a value of x lies.
func position(value, x interval.Interval) interval.Interval {
	mid, radius := x.MidRad()
	if radius == 0 {
		return interval.Point(0)
	}
	return value.Sub(interval.Point(mid)).Div(interval.Point(radius))
}

func TestModelsFollowAPlantedPoint(t *testing.T) {
	sharp := 0
	for trial := range 20000 {
		s := exprtest.New(uint64(trial), 1+trial%5)
		term, point := s.Term(1+trial%4), s.Point()
		want, defined := s.Value(term, point)
		if !defined {
			continue
		}
		box, x := s.BoxAround(point), SpaceOf(len(point)).New(len(point), 1)
		boxes, params := tape.Compile(s.Vars, term).NewFrame(), make([]interval.Interval, len(point))
		for i := range x {
			x[i].SetSymbol(box[i], 1+i)
			boxes.V[i], params[i] = box[i], position(interval.Point(point[i]), box[i])
		}
		boxes.Forward()
		var frame Frame
		frame.InvertsBySeries = trial%3 == 0
		frame.Run(boxes, x, &x[0])
		m := &frame.V[boxes.Outputs[0]]
		if m.at(params).Intersect(want).IsEmpty() || m.Range().Intersect(want).IsEmpty() {
			t.Fatalf("trial %d: the model gives %v, want %v", trial, m.at(params), want)
		}
		if m.Err < boxes.Output(0).Width()/100 {
			sharp++
		}
		domain := Whole()
		if !new(Narrower).Narrow([]Constraint{{m, want}}, &domain, 20) {
			t.Fatalf("trial %d: narrowing refuted the point", trial)
		}
		m.Restrict(&domain)
		for i := range params {
			if params[i].Intersect(domain[i]).IsEmpty() {
				t.Fatalf("trial %d: the domain %v lacks %v", trial, domain[i], params[i])
			}
			params[i] = position(params[i], domain[i])
		}
		if m.at(params).Intersect(want).IsEmpty() {
			t.Fatalf("trial %d: the restricted model gives %v, want %v", trial, m.at(params), want)
		}
	}
	if sharp < 8000 {
		t.Errorf("only %d models were much sharper than a box", sharp)
	}
}

// One zonotope holds another only if it reaches as far in every direction.
func TestRewrappingNeverShrinksTheSet(t *testing.T) {
	s := exprtest.New(1, 0)
	for trial := range 2000 {
		n := 1 + trial%6
		from, to := SpaceOf(0).New(n, 1+s.IntN(12)), SpaceOf(0).New(n, n+1+s.IntN(5))
		for i := range from {
			for j := range from[i].Noise() {
				from[i].Noise()[j] = float64(s.IntN(3)) * s.NormFloat64() * math.Pow(10, -float64(s.IntN(4)))
			}
			from[i].Err = float64(s.IntN(2)) * s.Float64()
			from[i].Seal()
		}
		sizes := make([]float64, n)
		for i := range sizes {
			sizes[i] = math.Pow(10, float64(s.IntN(7)-3))
		}
		new(Rewrapper).Rewrap(to, from, sizes, 1)
		for range 20 {
			direction := make([]float64, n)
			for i := range direction {
				direction[i] = float64(s.IntN(3)) * s.NormFloat64()
			}
			if before, after := reach(from, direction), reach(to, direction); after < before {
				t.Fatalf("trial %d: the reach fell from %v to %v", trial, before, after)
			}
		}
	}
}

func reach(x []Model, direction []float64) (total float64) {
	for j := range x[0].Noise() {
		dot := 0.0
		for i, d := range direction {
			dot += d * x[i].Noise()[j]
		}
		total += math.Abs(dot)
	}
	for i, d := range direction {
		total += math.Abs(d) * x[i].Err
	}
	return total
}
