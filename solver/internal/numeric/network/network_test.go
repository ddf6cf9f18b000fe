package network

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/internal/neural"
	"github.com/dreach-go/dreach/internal/neural/neuraltest"
)

func TestBoxesAndFloatsAgreeWithThePlainEvaluation(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var boxes Boxes
	for trial := range 500 {
		n := neuraltest.Network(random, neuraltest.Activations[trial%5], 2, 6, 5, 6, 3)
		point := []float64{random.NormFloat64(), random.NormFloat64()}
		box := []interval.Interval{interval.Point(point[0]), interval.Point(point[1])}
		switch trial % 3 {
		case 1:
			box[0].Lo -= random.Float64()
			box[1].Hi += random.Float64()
		case 2:
			box[0].Hi = math.Inf(1)
		}
		floats := make([]float64, 3)
		Eval(n, floats, point, []int32{0, 1})
		for i, want := range neuraltest.At(n, point...) {
			got := boxes.Enclose(n, box)[i]
			if got.Intersect(want).IsEmpty() || trial%3 == 0 && got.Width() > 1e-11 {
				t.Fatalf("trial %d: got %v, want %v", trial, got, want)
			}
			if math.Abs(floats[i]-want.Mid()) > 1e-12 {
				t.Fatalf("trial %d: got the float %v, want %v", trial, floats[i], want)
			}
		}
	}
}

func TestADenseLayerAccountsForRounding(t *testing.T) {
	n := &neural.Network{Inputs: 3, Layers: []neural.Layer{{Kind: neural.Dense, Size: 1, Weights: []float64{1, 1, -1}}}}
	box := []interval.Interval{interval.Point(1e20), interval.Point(1), interval.Point(1e20)}
	if got := new(Boxes).Enclose(n, box)[0]; !got.Contains(1) {
		t.Errorf("got %v, without 1", got)
	}
}

func TestUndefinedInputsGiveUndefinedOutputs(t *testing.T) {
	n := &neural.Network{Inputs: 2, Layers: []neural.Layer{{Kind: neural.Rectifier, Size: 2}}}
	floats := make([]float64, 2)
	Eval(n, floats, []float64{1, math.NaN()}, []int32{0, 1})
	got := new(Boxes).Enclose(n, []interval.Interval{interval.Point(1), interval.Empty()})
	if !math.IsNaN(floats[0]) || !got[0].IsEmpty() {
		t.Errorf("got %v and %v", floats, got)
	}
}

func randomActivation(random *rand.Rand) *neural.Layer {
	l := &neural.Layer{Kind: neural.Rectifier + neural.Kind(random.IntN(4)), Lo: -random.Float64(), Hi: random.Float64()}
	switch random.IntN(4) {
	case 0:
		l.Leak, l.Lo = random.NormFloat64(), math.Inf(-1)
	case 1:
		l.Hi = l.Lo
	}
	return l
}

func TestFitsHoldTheirActivation(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for trial := range 6000 {
		l := randomActivation(random)
		mid, radius := 2*random.NormFloat64(), math.Pow(10, 1-12*math.Pow(random.Float64(), 4))
		x := interval.Around(mid, radius)
		image := Image(l, x)
		slopes := Slopes(l, x, image)
		line, curve := FitLine(l, x, image), FitCurve(l, mid, radius, slopes, 2+trial%5, 0)
		at := func(a interval.Interval) interval.Interval {
			return neuraltest.Neuron(l, 0, []interval.Interval{a}, nil)
		}
		for step := range 41 {
			place := float64(step-20) / 20
			a := interval.Point(place).Scale(radius).Add(interval.Point(mid))
			polynomial := interval.Point(0)
			for power := curve.Degree; power >= 0; power-- {
				polynomial = polynomial.Scale(place).Add(interval.Point(curve.C[power]))
			}
			rise := a.Sub(interval.Point(x.Lo)).Mul(slopes)
			for name, got := range map[string]interval.Interval{
				"image":  image,
				"slopes": at(interval.Point(x.Lo)).Add(rise),
				"line":   a.Scale(line.Slope).Add(line.Rest),
				"curve":  polynomial.Add(interval.Around(0, curve.Err)),
			} {
				if got.Intersect(at(a)).IsEmpty() {
					t.Fatalf("trial %d: on %v, the %s of %+v gives %v at %v, not %v", trial, x, name, *l, got, a, at(a))
				}
			}
		}
	}
}

func TestFitsAreNearlyTheBest(t *testing.T) {
	relu, tanh, x := &neural.Layer{Kind: neural.Rectifier}, &neural.Layer{Kind: neural.Tanh}, interval.Around(0, 1)
	for name, c := range map[string]struct{ got, most float64 }{
		"a line for ReLU":     {FitLine(relu, x, Image(relu, x)).Rest.Width() / 2, 0.2501},
		"a parabola for ReLU": {FitCurve(relu, 0, 1, interval.Interval{Hi: 1}, 4, 0).Err, 0.08},
		"a line for tanh":     {FitLine(tanh, x, Image(tanh, x)).Rest.Width() / 2, 0.09},
		"a quartic for tanh":  {FitCurve(tanh, 0, 1, interval.Interval{Hi: 1}, 4, 0).Err, 0.01},
	} {
		if c.got > c.most {
			t.Errorf("%s errs by %g, above %g", name, c.got, c.most)
		}
	}
}

// TestBoundsOnTheDerivativesOfTanh derives the polynomials in t = tanh x. Each is even or odd.
func TestBoundsOnTheDerivativesOfTanh(t *testing.T) {
	derivative := []float64{0, 1}
	for n := 1; n < len(tanhFactor); n++ {
		factor := make([]float64, len(derivative)-1)
		next := make([]float64, len(derivative)+1)
		for power := range factor {
			factor[power] = float64(power+1) * derivative[power+1]
			next[power] += factor[power]
			next[power+2] -= factor[power]
		}
		derivative = next
		if n >= 3 && (exceeds(factor, tanhFactor[n]) || exceeds(derivative, tanhDerivative[n])) {
			t.Errorf("a bound on the derivative of order %d is too low", n)
		}
	}
}

// exceeds reports whether a polynomial passes the bound in magnitude, at a fine grid on [0, 1].
func exceeds(polynomial []float64, bound float64) bool {
	const steps = 100_000
	for i := range steps + 1 {
		sum := 0.0
		for power := len(polynomial) - 1; power >= 0; power-- {
			sum = sum*float64(i)/steps + polynomial[power]
		}
		if math.Abs(sum) > bound {
			return true
		}
	}
	return false
}
