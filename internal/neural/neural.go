// Package neural describes a feed-forward network as a function on the reals.
//
// It promises that the description is exact: each float stands for the binary fraction that it
// encodes, and no two operations are folded into one, since that would round. It assumes that
// whoever builds a network gives finite weights, divisors other than zero and sizes that agree,
// as the ONNX reader does. The solver's numerics evaluate what is described here.
package neural

// A Network is a list of layers over numbered vectors. Vector 0 is the input, layer i gives
// vector i+1, and the last vector is the output. It is immutable once it is shared.
type Network struct {
	Inputs int
	Layers []Layer

	// Hash is the SHA-256 of the file that the network was read from, in hexadecimal.
	Hash string
}

// Size returns the length of a vector.
func (n *Network) Size(vector int) int {
	if vector == 0 {
		return n.Inputs
	}
	return n.Layers[vector-1].Size
}

// Outputs returns the length of the last vector.
func (n *Network) Outputs() int { return n.Size(len(n.Layers)) }

// Weights returns how many weights the layers have in all.
func (n *Network) Weights() (count int) {
	for i := range n.Layers {
		count += len(n.Layers[i].Weights)
	}
	return count
}

// A Kind says what a layer makes of its operand x.
type Kind uint8

// The affine kinds, and then the activations. All but Dense act on each element by itself.
const (
	Dense  Kind = iota // W·x, where Weights holds one row of W after another
	Shift              // xᵢ + Weights[i]
	Scale              // xᵢ · Weights[i]
	Divide             // xᵢ / Weights[i]
	Sum                // xᵢ + yᵢ, where y is the vector Other

	Rectifier // x from 0 upward, and Leak·x below
	Clip      // min(max(x, Lo), Hi), where Lo ≤ Hi and either may be infinite
	Tanh
	Sigmoid // 1/(1 + e⁻ˣ)
)

// IsActivation reports whether the kind is not affine.
func (k Kind) IsActivation() bool { return k >= Rectifier }

// A Layer computes a vector of length Size from the earlier vector From.
type Layer struct {
	Kind        Kind
	Size        int
	From, Other int
	Weights     []float64
	Leak        float64
	Lo, Hi      float64
}
