// Fitlane fits the network of the example lane_keeping, and writes it to the file that it is given.
//
// The network imitates a steering law. The fit is least squares on a grid, by L-BFGS from seeded
// weights. Another processor may round otherwise, and then gives other weights that fit as well.
package main

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/dreach-go/dreach/internal/format/onnx/onnxwrite"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: fitlane FILE.onnx")
	}
	weights, miss, err := fit()
	if err != nil {
		log.Fatal(err)
	}
	if err := os.WriteFile(os.Args[1], file(weights), 0o666); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("root mean square error: %.2g rad\n", miss)
}

// The network is fitted for offsets and headings up to these, in m and rad.
const (
	mostOffset  = 2
	mostHeading = 0.5
)

// law steers against the heading and toward the middle of the lane, within the lock of the wheel.
func law(offset, heading float64) float64 {
	const lookAhead, lock = 8, 0.4 // m, rad
	return -lock * math.Tanh((heading+math.Atan(offset/lookAhead))/lock)
}

// sizes lists the vectors of the network. Those between the first and the last pass through tanh.
var sizes = []int{2, 8, 8, 1}

// A layer views a part of a list of weights. The matrix has a row for each bias.
type layer struct{ matrix, biases []float64 }

func (l layer) row(i int) []float64 {
	columns := len(l.matrix) / len(l.biases)
	return l.matrix[i*columns:][:columns]
}

func layersOf(weights []float64) (layers []layer) {
	for i, rows := range sizes[1:] {
		end := rows * sizes[i]
		layers = append(layers, layer{weights[:end], weights[end : end+rows]})
		weights = weights[end+rows:]
	}
	return layers
}

// forward returns each vector of the network.
func forward(layers []layer, input []float64) [][]float64 {
	vectors := [][]float64{input}
	for k, l := range layers {
		result := make([]float64, len(l.biases))
		for i := range result {
			result[i] = floats.Dot(l.row(i), vectors[k]) + l.biases[i]
			if k < len(layers)-1 {
				result[i] = math.Tanh(result[i])
			}
		}
		vectors = append(vectors, result)
	}
	return vectors
}

// backward adds the gradient of a loss whose derivative by the output is slope.
func backward(gradient, layers []layer, vectors [][]float64, slope float64) {
	slopes := []float64{slope}
	for k := len(layers) - 1; k >= 0; k-- {
		below := make([]float64, len(vectors[k]))
		for i, slope := range slopes {
			floats.AddScaled(gradient[k].row(i), slope, vectors[k])
			gradient[k].biases[i] += slope
			floats.AddScaled(below, slope, layers[k].row(i))
		}
		for j, y := range vectors[k] {
			below[j] *= 1 - y*y
		}
		slopes = below
	}
}

// loss returns the mean square error on the grid, and sets its gradient.
func loss(gradient, weights []float64) (mean float64) {
	const points = 15 // along each side
	clear(gradient)
	layers, gradients := layersOf(weights), layersOf(gradient)
	side := floats.Span(make([]float64, points), -1, 1)
	for _, x := range side {
		for _, y := range side {
			vectors := forward(layers, []float64{x, y})
			miss := vectors[len(layers)][0] - law(x*mostOffset, y*mostHeading)
			mean += miss * miss / (points * points)
			backward(gradients, layers, vectors, 2*miss/(points*points))
		}
	}
	return mean
}

// fit returns the weights, and their root mean square error.
func fit() (weights []float64, miss float64, err error) {
	const iterations = 400
	random := rand.New(rand.NewPCG(1, 2))
	for i, rows := range sizes[1:] {
		for range rows * (sizes[i] + 1) {
			weights = append(weights, random.NormFloat64()/math.Sqrt(float64(sizes[i]+1)))
		}
	}
	unused := make([]float64, len(weights))
	result, err := optimize.Minimize(optimize.Problem{
		Func: func(weights []float64) float64 { return loss(unused, weights) },
		Grad: func(gradient, weights []float64) { loss(gradient, weights) },
	}, weights, &optimize.Settings{MajorIterations: iterations}, &optimize.LBFGS{})
	if err != nil {
		return nil, 0, err
	}
	return result.X, math.Sqrt(result.F), nil
}

// file returns the network in ONNX, with the scaling of its inputs.
func file(weights []float64) []byte {
	g := &onnxwrite.Graph{Opset: 13}
	x := g.Input(1, sizes[0])
	x = g.Node("Div", []string{x, g.Constant(onnxwrite.Floats(sizes[:1], mostOffset, mostHeading))})
	for k, l := range layersOf(weights) {
		if k > 0 {
			x = g.Node("Tanh", []string{x})
		}
		x = g.Dense(x, l.matrix, l.biases)
	}
	return g.File(x, 1, 1)
}
