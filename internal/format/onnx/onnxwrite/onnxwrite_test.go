package onnxwrite_test

import (
	"testing"

	"github.com/dreach-go/dreach/internal/format/onnx/onnxwrite"
	"github.com/dreach-go/dreach/smt"
)

func TestAWrittenNetworkCanBeRead(t *testing.T) {
	g := onnxwrite.Graph{Opset: 13}
	hidden := g.Node("Relu", []string{g.Dense(g.Input(1, 2), []float64{1, 2, 3, 4, 5, 6}, []float64{0, 0, 1})})
	network, err := smt.NewNetwork("n", g.File(hidden, 1, 3))
	if err != nil {
		t.Fatal(err)
	}
	if inputs, outputs := network.Size(); inputs != 2 || outputs != 3 {
		t.Errorf("it has %d inputs and %d outputs", inputs, outputs)
	}
}
