// Package network evaluates feed-forward networks on floats and on intervals, and fits lines and
// polynomials to their activations, for the pass on Taylor models in package taylor.
//
// It promises that each interval holds the exact real value, for the exact weights. Floats promise
// nothing. It assumes a network that is well formed, as package neural says.
//
// A layer is one operation on a whole vector. On intervals a dense layer is a product in
// midpoint-radius form with an a priori bound on its rounding (Rump, "Fast and parallel interval
// arithmetic", 1999).
package network

import (
	"math"
	"slices"
	"sync"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/internal/neural"
	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
)

// Weights returns the matrix of a dense layer.
func Weights(l *neural.Layer) matrix.Dense {
	return matrix.Of(l.Size, len(l.Weights)/l.Size, l.Weights)
}

// Cost estimates the nanoseconds of one evaluation in floats.
func Cost(n *neural.Network) (cost int) {
	const weightsPerNanosecond, perSmoothNeuron = 3, 12
	for i := range n.Layers {
		l := &n.Layers[i]
		cost += len(l.Weights)/weightsPerNanosecond + l.Size
		if IsSmooth(l) {
			cost += perSmoothNeuron * l.Size
		}
	}
	return cost
}

// BoxCost estimates the nanoseconds of one evaluation on intervals.
func BoxCost(n *neural.Network) int {
	const slowdown = 5
	return slowdown * Cost(n)
}

// vectors holds each vector of a network.
type vectors[T any] [][]T

// fit makes room for the vectors of n, in the old memory where it can.
func (v *vectors[T]) fit(n *neural.Network) {
	for len(*v) <= len(n.Layers) {
		*v = append(*v, nil)
	}
	for i := range len(n.Layers) + 1 {
		(*v)[i] = slices.Grow((*v)[i][:0], n.Size(i))[:n.Size(i)]
	}
}

var floatVectors = sync.Pool{New: func() any { return new(vectors[float64]) }}

// Eval sets the outputs in floating point. Input i is slots[inputs[i]]. If one is NaN, all outputs are.
func Eval(n *neural.Network, outputs, slots []float64, inputs []int32) {
	room := floatVectors.Get().(*vectors[float64])
	defer floatVectors.Put(room)
	room.fit(n)
	v := *room
	for i, slot := range inputs {
		v[0][i] = slots[slot]
	}
	for i := range n.Layers {
		l := &n.Layers[i]
		evalLayer(l, v[i+1], v[l.From], v[l.Other])
	}
	copy(outputs, v[len(n.Layers)])
	if slices.ContainsFunc(v[0], math.IsNaN) {
		for i := range n.Outputs() {
			outputs[i] = math.NaN()
		}
	}
}

func evalLayer(l *neural.Layer, z, x, y []float64) {
	if l.Kind == neural.Dense {
		matrix.MulVec(z, Weights(l), x)
		return
	}
	for i, a := range x {
		switch l.Kind {
		case neural.Shift:
			z[i] = a + l.Weights[i]
		case neural.Scale:
			z[i] = a * l.Weights[i]
		case neural.Divide:
			z[i] = a / l.Weights[i]
		case neural.Sum:
			z[i] = a + y[i]
		default:
			z[i] = activate(l, a)
		}
	}
}

// Boxes evaluates networks on intervals. It holds scratch space, and belongs to one goroutine.
type Boxes struct {
	vectors     vectors[interval.Interval]
	last        *neural.Network // whose vectors those are
	mids, radii []float64
}

// Enclose returns the outputs for all inputs in a box, or empty intervals if a side of it is empty.
// The result is valid until the next call. Asking again for the same box costs nothing, so all
// outputs of one call share one evaluation.
func (b *Boxes) Enclose(n *neural.Network, inputs []interval.Interval) []interval.Interval {
	if b.last == n && slices.Equal(inputs, b.vectors[0]) {
		return b.vectors[len(n.Layers)]
	}
	b.last = n
	b.vectors.fit(n)
	v := b.vectors
	copy(v[0], inputs)
	outputs := v[len(n.Layers)]
	if slices.ContainsFunc(inputs, interval.Interval.IsEmpty) {
		b.last = nil // without layers, the outputs are the remembered inputs
		for i := range outputs {
			outputs[i] = interval.Empty()
		}
		return outputs
	}
	for i := range n.Layers {
		l := &n.Layers[i]
		b.Layer(l, v[i+1], v[l.From], v[l.Other])
	}
	return outputs
}

// Layer sets z to enclose the layer's result on x, and on y if it is a sum. No side may be empty.
func (b *Boxes) Layer(l *neural.Layer, z, x, y []interval.Interval) {
	if l.Kind == neural.Dense {
		b.dense(Weights(l), z, x)
		return
	}
	for i, a := range x {
		switch l.Kind {
		case neural.Shift:
			z[i] = a.Add(interval.Point(l.Weights[i]))
		case neural.Scale:
			z[i] = a.Scale(l.Weights[i])
		case neural.Divide:
			z[i] = a.Div(interval.Point(l.Weights[i]))
		case neural.Sum:
			z[i] = a.Add(y[i])
		default:
			z[i] = Image(l, a)
		}
	}
}

// dense encloses W·x. For x within r of m, the exact W·x is within |W|·r of W·m, and the computed
// W·m is within γ·|W|·|m| of that. So the radius is |W|·(r + γ|m|), itself a sum that errs by at
// most the factor 1 + γ.
func (b *Boxes) dense(w matrix.Dense, z, x []interval.Interval) {
	gamma := matrix.Roundoff(w.Cols)
	b.mids, b.radii = b.mids[:0], b.radii[:0]
	for _, a := range x {
		if !a.IsBounded() {
			denseByEnds(w, z, x)
			return
		}
		mid, radius := a.MidRad()
		b.mids = append(b.mids, mid)
		b.radii = append(b.radii, radius+gamma*math.Abs(mid)+matrix.Underflow)
	}
	for i := range z {
		mid, radius := ballDot(w.Row(i), b.mids, b.radii)
		z[i] = interval.Around(mid, radius*(1+gamma)+matrix.Underflow)
	}
}

// ballDot returns w·mids and |w|·radii.
func ballDot(w, mids, radii []float64) (mid, radius float64) {
	mids, radii = mids[:len(w)], radii[:len(w)]
	for j, weight := range w {
		mid += weight * mids[j]
		radius += math.Abs(weight) * radii[j]
	}
	return mid, radius
}

// denseByEnds is slower than a product of balls, but keeps the finite end of a half-line.
func denseByEnds(w matrix.Dense, z, x []interval.Interval) {
	for i := range z {
		z[i] = interval.Point(0)
		for j, weight := range w.Row(i) {
			z[i] = z[i].Add(x[j].Scale(weight))
		}
	}
}
