package smt

import (
	"errors"
	"fmt"
	"slices"

	"github.com/dreach-go/dreach/internal/format/onnx"
	"github.com/dreach-go/dreach/internal/neural"
)

// OpNetwork is the operator of an output of a [Network]. Its operands are the inputs.
const OpNetwork Op = "network"

// A Network is a feed-forward neural network, as a function on the reals. Its weights are the
// exact values of the stored floats, and its arithmetic is exact: it does not round as an
// implementation in float32 would. It is immutable.
type Network struct {
	name   string
	file   []byte
	layers *neural.Network
}

// NewNetwork returns the network in the contents of an ONNX file. The name serves only for
// printing. An operator that is not supported is an error.
func NewNetwork(name string, file []byte) (*Network, error) {
	layers, err := onnx.Read(file)
	if err != nil {
		return nil, err
	}
	return &Network{name: name, file: slices.Clone(file), layers: layers}, nil
}

// Name returns the name that n was given.
func (n *Network) Name() string { return n.name }

// ONNX returns the contents of the file of n. The caller must not change the slice.
func (n *Network) ONNX() []byte { return n.file }

// Hash returns the SHA-256 of the file of n, in hexadecimal.
func (n *Network) Hash() string { return n.layers.Hash }

// Size returns how many inputs and outputs n has.
func (n *Network) Size() (inputs, outputs int) { return n.layers.Inputs, n.layers.Outputs() }

// Output returns output i of n at the inputs, counted from 0. Outputs at the same inputs share one
// evaluation.
func (n *Network) Output(i int, inputs ...*Term) *Term {
	if n == nil || n.layers == nil {
		return invalid(errors.New("a network is missing"))
	}
	takes, gives := n.Size()
	switch {
	case len(inputs) != takes:
		return invalid(fmt.Errorf("the network %s takes %d argument(s), but has %d", n.name, takes, len(inputs)))
	case i < 0 || i >= gives:
		return invalid(fmt.Errorf("the network %s has %d output(s), counted from 0, so it has no output %d",
			n.name, gives, i))
	}
	if err := expect("the network "+n.name, false, inputs...); err != nil {
		return invalid(err)
	}
	t := &Term{op: OpNetwork, sort: Real, args: slices.Clone(inputs), output: &networkOutput{n, i}}
	for _, a := range inputs {
		t.depth = max(t.depth, a.depth+1)
	}
	if t.depth > maxDepth {
		return invalid(fmt.Errorf("the term nests deeper than the limit of %d", maxDepth))
	}
	return t
}

type networkOutput struct {
	network *Network
	index   int
}

// Network returns the network that t is an output of, and which output. For any other term it
// returns nil.
func (t *Term) Network() (n *Network, output int) {
	if t.output == nil {
		return nil, 0
	}
	return t.output.network, t.output.index
}
