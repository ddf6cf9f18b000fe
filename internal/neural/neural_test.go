package neural

import "testing"

func TestSizesFollowTheLayers(t *testing.T) {
	n := Network{Inputs: 2, Layers: []Layer{{Kind: Dense, Size: 3, Weights: make([]float64, 9)}, {Kind: Tanh, Size: 3, From: 1}}}
	if n.Size(0) != 2 || n.Size(1) != 3 || n.Outputs() != 3 || n.Weights() != 9 {
		t.Errorf("the sizes are %d, %d and %d, with %d weights", n.Size(0), n.Size(1), n.Outputs(), n.Weights())
	}
	if Dense.IsActivation() || !Tanh.IsActivation() {
		t.Error("a dense layer and an activation are mixed up")
	}
}
