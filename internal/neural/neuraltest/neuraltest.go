// Package neuraltest draws random networks for tests, and evaluates networks by the plainest means.
package neuraltest

import (
	"math"
	"math/rand/v2"

	"github.com/dreach-go/dreach/internal/format/onnx"
	"github.com/dreach-go/dreach/internal/format/onnx/onnxwrite"
	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/internal/neural"
)

// Activations lists the operators that [File] can put between dense layers.
var Activations = []string{"Relu", "LeakyRelu", "Clip", "Tanh", "Sigmoid"}

// File returns the ONNX file of a random network whose layers have those sizes, from its inputs to its
// outputs. It scales its inputs, and adds a skip connection wherever three hidden layers have one size.
func File(random *rand.Rand, activation string, sizes ...int) []byte {
	g := &onnxwrite.Graph{Opset: 13}
	draw := func(count int, mean, deviation float64) []float64 {
		values := make([]float64, count)
		for i := range values {
			values[i] = mean + deviation*random.NormFloat64()
		}
		return values
	}
	constant := func(values ...float64) string {
		return g.Constant(onnxwrite.Floats([]int{len(values)}, values...))
	}
	x := g.Input(-1, sizes[0])
	for _, operator := range []string{"Mul", "Div"} {
		x = g.Node(operator, []string{x, constant(draw(sizes[0], 1, 0.2)...)})
	}
	var hidden []string
	for i, size := range sizes[1:] {
		x = g.Dense(x, draw(size*sizes[i], 0, 1.4/math.Sqrt(float64(sizes[i]))), draw(size, 0, 0.3))
		switch {
		case i == len(sizes)-2:
		case activation == "LeakyRelu":
			x = g.Node(activation, []string{x}, onnxwrite.FloatAttribute("alpha", float32(random.NormFloat64())))
		case activation == "Clip":
			x = g.Node(activation, []string{x, constant(-random.Float64()), constant(random.Float64())})
		default:
			x = g.Node(activation, []string{x})
		}
		if i >= 2 && i < len(sizes)-2 && sizes[i-1] == size {
			x = g.Node("Sub", []string{x, hidden[i-2]})
		}
		hidden = append(hidden, x)
	}
	return g.File(x, -1, sizes[len(sizes)-1])
}

// Network returns the network of [File].
func Network(random *rand.Rand, activation string, sizes ...int) *neural.Network {
	n, err := onnx.Read(File(random, activation, sizes...))
	if err != nil {
		panic(err)
	}
	return n
}

// At encloses the outputs at a point, one operation on intervals at a time.
func At(n *neural.Network, point ...float64) []interval.Interval {
	inputs := make([]interval.Interval, len(point))
	for i, x := range point {
		inputs[i] = interval.Point(x)
	}
	vectors := [][]interval.Interval{inputs}
	for _, l := range n.Layers {
		result := make([]interval.Interval, l.Size)
		for i := range result {
			result[i] = Neuron(&l, i, vectors[l.From], vectors[l.Other])
		}
		vectors = append(vectors, result)
	}
	return vectors[len(n.Layers)]
}

// Neuron encloses element i of a layer's result.
func Neuron(l *neural.Layer, i int, x, y []interval.Interval) interval.Interval {
	zero, one := interval.Point(0), interval.Point(1)
	switch l.Kind {
	case neural.Dense:
		sum := zero
		for j, a := range x {
			sum = sum.Add(a.Scale(l.Weights[i*len(x)+j]))
		}
		return sum
	case neural.Shift:
		return x[i].Add(interval.Point(l.Weights[i]))
	case neural.Scale:
		return x[i].Scale(l.Weights[i])
	case neural.Divide:
		return x[i].Div(interval.Point(l.Weights[i]))
	case neural.Sum:
		return x[i].Add(y[i])
	case neural.Rectifier:
		return x[i].Max(zero).Add(x[i].Min(zero).Scale(l.Leak))
	case neural.Clip:
		return interval.Interval{Lo: min(max(x[i].Lo, l.Lo), l.Hi), Hi: min(max(x[i].Hi, l.Lo), l.Hi)}
	case neural.Tanh:
		return x[i].Tanh()
	default:
		return one.Div(one.Add(x[i].Neg().Exp()))
	}
}
