package main

import (
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/dreach-go/dreach/internal/format/onnx"
	"github.com/dreach-go/dreach/internal/neural/neuraltest"
)

func TestTheBundledNetworkAndAFreshOneFollowTheLaw(t *testing.T) {
	bundled, err := os.ReadFile("../../lane_keeping.onnx")
	if err != nil {
		t.Fatal(err)
	}
	weights, _, err := fit()
	if err != nil {
		t.Fatal(err)
	}
	for name, data := range map[string][]byte{"bundled": bundled, "fresh": file(weights)} {
		network, err := onnx.Read(data)
		if err != nil {
			t.Fatal(err)
		}
		random := rand.New(rand.NewPCG(3, 4))
		for range 200 {
			offset, heading := mostOffset*(2*random.Float64()-1), mostHeading*(2*random.Float64()-1)
			got, want := neuraltest.At(network, offset, heading)[0].Mid(), law(offset, heading)
			if math.Abs(got-want) > 0.01 {
				t.Fatalf("the %s network steers %g at (%g, %g), want %g", name, got, offset, heading, want)
			}
		}
	}
}
