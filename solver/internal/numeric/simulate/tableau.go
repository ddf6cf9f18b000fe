package simulate

import (
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
)

const (
	stages = len(ode.Lanes{})

	// The matrix of the method has one real eigenvalue, and the others come in conjugate pairs. One of each
	// pair is enough, so Newton's system falls apart into this many of the size of the state.
	modes = (stages + 1) / 2
)

// modal holds one number for each of the decoupled systems.
type modal [modes]complex128

// A tableau describes Radau IIA on the times from 0 to 1. Over a step, the change of a variable is the
// polynomial that is 0 at time 0, and has the right slope at each node. It is given by its values at the nodes.
type tableau struct {
	nodes  ode.Lanes
	slopes [stages]ode.Lanes // row i takes values at the nodes to the slope at node i

	// The probes lie midway between the nodes, where the polynomial is at its worst.
	probes      ode.Lanes
	probeValues [stages]ode.Lanes
	probeSlopes [stages]ode.Lanes

	// slopes = fromModes · diag(shifts) · toModes, when the real part is taken.
	shifts    modal
	toModes   [modes][stages]complex128
	fromModes [stages]modal
}

var radauTableau = sync.OnceValue(func() *tableau {
	t := &tableau{nodes: radauNodes()}
	previous := 0.0
	for i, node := range t.nodes {
		t.probes[i] = (previous + node) / 2
		previous = node
		t.slopes[i] = t.slopeWeights(node)
		t.probeValues[i] = t.weights(t.probes[i])
		t.probeSlopes[i] = t.slopeWeights(t.probes[i])
	}
	t.diagonalize()
	return t
})

// radauNodes returns the roots of the difference of two successive Legendre polynomials, moved to [0, 1].
func radauNodes() (nodes ode.Lanes) {
	difference := func(t float64) float64 {
		x := 2*t - 1
		lower, higher := 1.0, x
		for k := 1.0; k < float64(stages); k++ {
			lower, higher = higher, ((2*k+1)*x*higher-k*lower)/(k+1)
		}
		return higher - lower
	}
	const cells = 101 // finer than the roots lie
	found := 0
	for i := 0.0; found < stages-1; i++ {
		if difference(i/cells)*difference((i+1)/cells) < 0 {
			nodes[found], _ = Root(difference, i/cells, (i+1)/cells)
			found++
		}
	}
	nodes[stages-1] = 1
	return nodes
}

// weights returns Lagrange's basis at a time: what each node's value adds to the polynomial there.
func (t *tableau) weights(at float64) (w ode.Lanes) {
	for j, node := range t.nodes {
		above, below := at, node
		for k, other := range t.nodes {
			if k != j {
				above *= at - other
				below *= node - other
			}
		}
		w[j] = above / below
	}
	return w
}

// slopeWeights returns the derivatives of the weights.
func (t *tableau) slopeWeights(at float64) (w ode.Lanes) {
	for j, node := range t.nodes {
		value, slope := at/node, 1/node
		for k, other := range t.nodes {
			if k != j {
				slope = (slope*(at-other) + value) / (node - other)
				value *= (at - other) / (node - other)
			}
		}
		w[j] = slope
	}
	return w
}

// diagonalize need not be exact: its errors only slow Newton's method down.
func (t *tableau) diagonalize() {
	slopes := mat.NewDense(stages, stages, nil)
	for i := range t.slopes {
		slopes.SetRow(i, t.slopes[i][:])
	}
	var eigen mat.Eigen
	var left, right mat.CDense
	eigen.Factorize(slopes, mat.EigenBoth)
	eigen.LeftVectorsTo(&left)
	eigen.VectorsTo(&right)
	conjugates := left.H()
	mode := 0
	for k, value := range eigen.Values(nil) {
		if imag(value) < 0 {
			continue
		}
		var overlap complex128
		for i := range stages {
			overlap += conjugates.At(k, i) * right.At(i, k)
		}
		if imag(value) > 0 {
			overlap /= 2 // the mode also stands for its conjugate
		}
		t.shifts[mode] = value
		for i := range stages {
			t.toModes[mode][i] = conjugates.At(k, i) / overlap
			t.fromModes[i][mode] = right.At(i, k)
		}
		mode++
	}
}

func dot(a, b *ode.Lanes) (total float64) {
	for i, x := range a {
		total += x * b[i]
	}
	return total
}
