package onnx_test

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/internal/format/onnx"
	w "github.com/dreach-go/dreach/internal/format/onnx/onnxwrite"
	"github.com/dreach-go/dreach/internal/neural"
	"github.com/dreach-go/dreach/internal/neural/neuraltest"
)

// A graph adds shorthands to the writer.
type graph struct{ w.Graph }

func (g *graph) op(operator string, inputs ...string) string { return g.Node(operator, inputs) }
func (g *graph) list(values ...int) string                   { return g.Constant(w.Ints(values...)) }

func (g *graph) vector(values ...float64) string {
	return g.Constant(w.Floats([]int{len(values)}, values...))
}

// oneToSix returns a constant that holds 1, 2, …, 6.
func (g *graph) oneToSix(shape ...int) string { return g.Constant(w.Floats(shape, 1, 2, 3, 4, 5, 6)) }

func file(opset int, build func(*graph) string) []byte {
	g := &graph{w.Graph{Opset: opset}}
	return g.File(build(g))
}

// Each network gets the inputs 1, -2, 3, -4 and so on.
var meanings = map[string]struct {
	opset int
	build func(*graph) string
	want  []float64
}{
	"PyTorch": {17, func(g *graph) string {
		return g.op("Relu", g.Dense(g.Input(1, 3), []float64{1, 2, 3, 4, 5, 6}, []float64{1, -20}))
	}, []float64{7, 0}},
	"Keras": {9, func(g *graph) string {
		return g.op("Add", g.op("MatMul", g.Input(-1, 3), g.oneToSix(3, 2)), g.vector(1, 2))
	}, []float64{11, 14}},
	"MATLAB with Gemm": {6, func(g *graph) string {
		x := g.Node("Sub", []string{g.Input(1, 1, 1, 3), g.vector(1, 1, 1)}, w.IntAttribute("broadcast", 1))
		return g.Dense(x, []float64{1, 2, 3}, []float64{5})
	}, []float64{5}},
	"MATLAB with Conv": {8, func(g *graph) string {
		x := g.Node("Conv", []string{g.Input(-1, 1, 1, 3), g.oneToSix(2, 1, 1, 3), g.vector(1, 2)},
			w.IntsAttribute("pads", 0, 0, 0, 0), w.IntsAttribute("strides", 1, 1))
		return g.op("Flatten", g.op("Conv", x, g.oneToSix(3, 2, 1, 1)))
	}, []float64{35, 77, 119}},
	"Gemm with factors": {13, func(g *graph) string {
		return g.Node("Gemm", []string{g.Input(3, 1), g.oneToSix(3, 2), g.vector(1)},
			w.IntAttribute("transA", 1), w.FloatAttribute("alpha", 2), w.FloatAttribute("beta", 3))
	}, []float64{23, 27}},
	"a factor whose zero is left out": {13, func(g *graph) string {
		beta := w.Nested(5, w.Text(1, "beta"), w.Int(20, 1))
		return g.Node("Gemm", []string{g.Input(1, 3), g.oneToSix(3, 2), g.vector(1)}, beta)
	}, []float64{10, 12}},
	"weights on the left": {13, func(g *graph) string {
		return g.op("MatMul", g.op("Transpose", g.oneToSix(3, 2)), g.Input(3))
	}, []float64{10, 12}},
	"rows of inputs": {13, func(g *graph) string {
		return g.op("MatMul", g.Input(2, 2), g.oneToSix(2, 3))
	}, []float64{-7, -8, -9, -13, -14, -15}},
	"constants first": {13, func(g *graph) string {
		return g.op("Mul", g.vector(2, 3), g.op("Sub", g.vector(10), g.op("Div", g.Input(2), g.vector(4, 8))))
	}, []float64{19.5, 30.75}},
	"a stretched input": {13, func(g *graph) string {
		return g.op("Add", g.Input(2, 1), g.vector(10, 20))
	}, []float64{11, 21, 8, 18}},
	"an old axis": {6, func(g *graph) string {
		return g.Node("Add", []string{g.Input(2, 2), g.vector(10, 20)},
			w.IntAttribute("broadcast", 1), w.IntAttribute("axis", 0))
	}, []float64{11, 8, 23, 16}},
	"a skip connection": {13, func(g *graph) string {
		x := g.Input(2)
		return g.op("Sub", g.op("Relu", x), x)
	}, []float64{0, 2}},
	"the default leak": {13, func(g *graph) string {
		return g.op("LeakyRelu", g.Input(2))
	}, []float64{1, -2 * float64(float32(0.01))}},
	"Clip by attributes": {9, func(g *graph) string {
		return g.Node("Clip", []string{g.Input(3)}, w.FloatAttribute("min", -1), w.FloatAttribute("max", 2))
	}, []float64{1, -1, 2}},
	"Clip from above": {13, func(g *graph) string {
		return g.op("Clip", g.Input(3), "", g.Node("Constant", nil,
			w.Nested(5, w.Text(1, "value"), w.Nested(5, w.Floats(nil, 2)), w.Int(20, 4))))
	}, []float64{1, -2, 2}},
	"Clip with crossed bounds": {13, func(g *graph) string {
		return g.op("Clip", g.Input(2), g.vector(5), g.vector(4))
	}, []float64{4, 4}},
	"clipping by Max and Min": {13, func(g *graph) string {
		return g.op("Min", g.vector(5, 5, 2), g.op("Max", g.Input(3), g.vector(-1)))
	}, []float64{1, -1, 2}},
	"the greater of two tensors": {13, func(g *graph) string {
		x := g.Node("Cast", []string{g.Input(3)}, w.IntAttribute("to", 11))
		return g.op("Max", x, g.op("Neg", x))
	}, []float64{1, 2, 3}},
	"tanh and sigmoid": {13, func(g *graph) string {
		return g.op("Sigmoid", g.op("Tanh", g.Input(1)))
	}, []float64{1 / (1 + math.Exp(-math.Tanh(1)))}},
	"reshaping": {13, func(g *graph) string {
		x := g.op("Unsqueeze", g.op("Reshape", g.Input(2, 1, 3), g.list(0, -1)), g.list(-1, 0))
		x = g.Node("Transpose", []string{g.op("Squeeze", x, g.list(3))}, w.IntsAttribute("perm", 2, 0, 1))
		return g.op("Identity", g.op("Squeeze", x))
	}, []float64{1, -4, -2, 5, 3, -6}},
	"packed float64": {13, func(g *graph) string {
		packed := binary.LittleEndian.AppendUint64(nil, math.Float64bits(0.1))
		return g.op("Mul", g.Input(1), g.Constant(slices.Concat(w.Int(2, 11), w.Nested(10, packed))))
	}, []float64{0.1}},
	"nodes after the output": {13, func(g *graph) string {
		y := g.op("Relu", g.Input(2))
		g.op("Tanh", y)
		return y
	}, []float64{1, 0}},
}

func TestMeanings(t *testing.T) {
	for name, c := range meanings {
		n, err := onnx.Read(file(c.opset, c.build))
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		inputs := make([]float64, n.Inputs)
		for i := range inputs {
			inputs[i] = float64((i + 1) * (1 - i%2*2))
		}
		got := neuraltest.At(n, inputs...)
		agrees := len(got) == len(c.want)
		for i := 0; agrees && i < len(got); i++ {
			agrees = math.Abs(got[i].Mid()-c.want[i]) < 1e-13
		}
		if !agrees {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func withWeights(tensor ...w.Message) func(*graph) string {
	return func(g *graph) string { return g.op("Add", g.Input(1), g.Constant(slices.Concat(tensor...))) }
}

// refusals maps a part of each message to a graph that causes it.
var refusals = map[string]func(*graph) string{
	`operator "Softmax" is not supported`: func(g *graph) string { return g.op("Softmax", g.Input(2)) },
	`domain "com.example"`: func(g *graph) string {
		return g.Node("Relu", []string{g.Input(2)}, w.Text(7, "com.example"))
	},
	`attribute "gain" is not supported`: func(g *graph) string {
		return g.Node("Tanh", []string{g.Input(2)}, w.FloatAttribute("gain", 2))
	},
	`"alpha" has the wrong type`: func(g *graph) string {
		return g.Node("LeakyRelu", []string{g.Input(2)}, w.IntAttribute("alpha", 2))
	},
	"a cast to int64": func(g *graph) string {
		return g.Node("Cast", []string{g.Input(2)}, w.IntAttribute("to", 7))
	},
	"another file":             withWeights(w.Floats(nil, 1), w.Int(14, 1)),
	"float16":                  withWeights(w.Int(2, 10)),
	"NaN":                      withWeights(w.Floats(nil, math.NaN())),
	"calls for 3 elements":     withWeights(w.Floats([]int{3}, 1, 2)),
	"limit of 16777216":        withWeights(w.Floats([]int{1 << 30, 1 << 30}, 1)),
	"above the limit of 4096":  func(g *graph) string { return g.Input(5000) },
	"axis 1 has no fixed size": func(g *graph) string { return g.Input(1, -1) },
	"has 2 inputs":             func(g *graph) string { return g.op("Add", g.Input(1), g.Input(1)) },
	"divides by zero":          func(g *graph) string { return g.op("Div", g.Input(1), g.vector(0)) },
	"do not agree":             func(g *graph) string { return g.op("MatMul", g.Input(1, 2), g.oneToSix(3, 2)) },
	"cannot become":            func(g *graph) string { return g.op("Reshape", g.Input(5), g.list(2, -1)) },
	`gives its input "later"`:  func(g *graph) string { return g.op("Add", g.Input(1), "later") },
	"only where it is a dense": func(g *graph) string { return g.op("Conv", g.Input(1, 1, 9), g.oneToSix(2, 1, 3)) },
	"both depend on the input": func(g *graph) string {
		x := g.Input(1)
		return g.op("Mul", x, x)
	},
	"weights and neurons": func(g *graph) string { return g.op("Transpose", g.Input(64, 64)) },
}

func TestRefusals(t *testing.T) {
	for want, build := range refusals {
		if _, err := onnx.Read(file(13, build)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestOtherKindsOfFileAreNamed(t *testing.T) {
	for start, want := range map[string]string{
		"version https://git-lfs.github.com/spec/v1\n": "Git LFS",
		"PK\x03\x04\x14\x00":                           "ZIP",
		"\x89HDF\r\n\x1a\n":                            "HDF5",
		"MATLAB 5.0 MAT-file":                          "MATLAB",
		"\x1f\x8b\x08\x00":                             "gzip",
		"<!DOCTYPE html>":                              "not an ONNX file",
	} {
		if _, err := onnx.Read([]byte(start)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestEveryPrefixIsRefused(t *testing.T) {
	data := neuraltest.File(rand.New(rand.NewPCG(1, 1)), "Relu", 2, 3, 1)
	for length := range len(data) {
		if _, err := onnx.Read(data[:length]); err == nil {
			t.Fatalf("the first %d of %d bytes were accepted", length, len(data))
		}
	}
}

func TestReadFileTakesOnlyRegularFiles(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "a.onnx")
	if err := os.WriteFile(path, []byte("abc"), 0o600); err != nil {
		t.Fatal(err)
	}
	if data, err := onnx.ReadFile(path); string(data) != "abc" || err != nil {
		t.Errorf("got %q and %v", data, err)
	}
	if _, err := onnx.ReadFile(folder); err == nil {
		t.Error("a folder was read")
	}
}

// FuzzRead demands that what is accepted is as well formed as package neural assumes.
func FuzzRead(f *testing.F) {
	for _, c := range meanings {
		f.Add(file(c.opset, c.build))
	}
	for _, build := range refusals {
		f.Add(file(13, build))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		n, err := onnx.Read(data)
		if err != nil {
			return
		}
		for i, l := range n.Layers {
			weights := 0
			switch l.Kind {
			case neural.Dense:
				weights = l.Size * n.Size(l.From)
			case neural.Shift, neural.Scale, neural.Divide:
				weights = l.Size
			}
			if l.Size < 1 || max(l.From, l.Other) > i || len(l.Weights) != weights || l.Lo > l.Hi ||
				l.Kind != neural.Dense && n.Size(l.From) != l.Size || l.Kind == neural.Sum && n.Size(l.Other) != l.Size {
				t.Fatalf("layer %d is malformed: %+v", i, l)
			}
		}
		for _, y := range neuraltest.At(n, make([]float64, n.Inputs)...) {
			if y.IsEmpty() {
				t.Fatal("an output has no value")
			}
		}
	})
}
