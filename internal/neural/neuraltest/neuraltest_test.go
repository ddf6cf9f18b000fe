package neuraltest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dreach-go/dreach/internal/neural"
)

func TestEachKindOfLayerHasItsClosedForm(t *testing.T) {
	for _, c := range []struct {
		layer neural.Layer
		want  [2]float64
	}{
		{neural.Layer{Kind: neural.Dense, Weights: []float64{1, 2, 3, 4}}, [2]float64{4, 6}},
		{neural.Layer{Kind: neural.Shift, Weights: []float64{1, 2}}, [2]float64{-1, 5}},
		{neural.Layer{Kind: neural.Scale, Weights: []float64{4, 2}}, [2]float64{-8, 6}},
		{neural.Layer{Kind: neural.Divide, Weights: []float64{4, 2}}, [2]float64{-0.5, 1.5}},
		{neural.Layer{Kind: neural.Sum}, [2]float64{-4, 6}},
		{neural.Layer{Kind: neural.Rectifier, Leak: 0.25}, [2]float64{-0.5, 3}},
		{neural.Layer{Kind: neural.Clip, Lo: -1, Hi: 2}, [2]float64{-1, 2}},
		{neural.Layer{Kind: neural.Tanh}, [2]float64{math.Tanh(-2), math.Tanh(3)}},
		{neural.Layer{Kind: neural.Sigmoid}, [2]float64{1 / (1 + math.Exp(2)), 1 / (1 + math.Exp(-3))}},
	} {
		c.layer.Size = 2
		for i, got := range At(&neural.Network{Inputs: 2, Layers: []neural.Layer{c.layer}}, -2, 3) {
			if !(max(math.Abs(got.Lo-c.want[i]), math.Abs(got.Hi-c.want[i])) < 1e-14) {
				t.Errorf("kind %v, output %d: got %v, want %v", c.layer.Kind, i, got, c.want[i])
			}
		}
	}
}

func TestNetworksHaveTheirSizesAndASkipConnection(t *testing.T) {
	for _, activation := range Activations {
		n := Network(rand.New(rand.NewPCG(1, 1)), activation, 3, 5, 5, 5, 2)
		skips := slices.ContainsFunc(n.Layers, func(l neural.Layer) bool { return l.Kind == neural.Sum })
		if n.Inputs != 3 || n.Outputs() != 2 || !skips {
			t.Errorf("%s: %d inputs, %d outputs, a skip connection: %v", activation, n.Inputs, n.Outputs(), skips)
		}
	}
}
