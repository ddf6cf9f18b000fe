// Package onnx reads feed-forward networks from ONNX files.
//
// It promises the exact function on the reals that the file describes, or an error. An operator
// or an attribute that it does not support is refused by name. It reads no other file, and the
// limits below bound its time and memory. It assumes nothing of its input.
//
// The reader decodes the protobuf messages, and then runs the graph once on symbols: a tensor is
// either a constant, or a vector of the network with a shape. An operator that only reshapes
// changes the shape, and one that computes appends layers.
package onnx

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/dreach-go/dreach/internal/neural"
)

// The limits. Networks that a proof can cope with are far smaller.
const (
	maxBytes   = 64 << 20
	maxEntries = 10_000  // of any list of messages or names
	maxAxes    = 8       // of a tensor
	maxWidth   = 1 << 12 // elements of a tensor that depends on the input
	maxNumbers = 1 << 24 // weights and neurons in all, each counted as often as it is used
)

// ReadFile returns the contents of a file, unless it is too large to be read as a network.
func ReadFile(path string) ([]byte, error) {
	// Opening a pipe or a device may wait for ever.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if len(data) > maxBytes {
		return nil, errTooLarge
	}
	return data, err
}

var errTooLarge = fmt.Errorf("the file is larger than the limit of %d MB", maxBytes>>20)

// Read returns the network in the contents of an ONNX file.
func Read(data []byte) (*neural.Network, error) {
	if len(data) > maxBytes {
		return nil, errTooLarge
	}
	m, err := decodeModel(data)
	if err != nil {
		return nil, cmp.Or(recognize(data), err)
	}
	b := &builder{opset: m.opset, tensors: map[string]tensor{}}
	if err := b.run(m); err != nil {
		return nil, err
	}
	hash := sha256.Sum256(data)
	b.network.Hash = hex.EncodeToString(hash[:])
	return &b.network, nil
}

// recognize names the kinds of file that are often taken for ONNX. For others it returns nil.
func recognize(data []byte) error {
	for _, kind := range []struct{ start, name string }{
		{"version https://git-lfs", "a Git LFS pointer; fetch the network itself with git lfs pull"},
		{"PK\x03\x04", "a ZIP archive, as PyTorch and Keras save them; export the network to ONNX"},
		{"\x89HDF", "an HDF5 file, as Keras saves them; export the network to ONNX"},
		{"MATLAB ", "a MATLAB file; export the network to ONNX"},
		{"\x1f\x8b", "compressed with gzip; unpack it first"},
	} {
		if bytes.HasPrefix(data, []byte(kind.start)) {
			return fmt.Errorf("this is %s", kind.name)
		}
	}
	return nil
}

// A builder runs a graph on symbols.
type builder struct {
	network neural.Network
	opset   int64
	tensors map[string]tensor
	numbers int // spent of maxNumbers
}

func (b *builder) run(m *model) error {
	// An operator that is not supported is the likeliest fault, and the cause of others.
	for _, n := range m.nodes {
		if err := n.checkSupported(); err != nil {
			return err
		}
	}
	for _, encoded := range m.initializers {
		name, t, err := b.decodeTensor(encoded)
		if err != nil {
			return fmt.Errorf("the tensor %q: %w", name, err)
		}
		if err := b.define(name, t); err != nil {
			return err
		}
	}
	if err := b.defineInput(m.inputs); err != nil {
		return err
	}
	for i, n := range m.nodes {
		if err := b.apply(n); err != nil {
			return fmt.Errorf("node %d (%s): %w", i+1, n.describe(), err)
		}
	}
	return b.finish(m.outputs)
}

func (b *builder) define(name string, t tensor) error {
	if _, taken := b.tensors[name]; taken {
		return fmt.Errorf("the tensor %q is defined twice", name)
	}
	b.tensors[name] = t
	return nil
}

func (b *builder) defineInput(declared []port) error {
	var inputs []port
	for _, p := range declared {
		if _, isWeight := b.tensors[p.name]; !isWeight {
			inputs = append(inputs, p)
		}
	}
	if len(inputs) != 1 {
		return fmt.Errorf("the graph has %d inputs, but only one tensor is supported", len(inputs))
	}
	s, err := inputs[0].shape()
	if err != nil {
		return fmt.Errorf("the input %q: %w", inputs[0].name, err)
	}
	b.network.Inputs = s.size()
	return b.define(inputs[0].name, tensor{shape: s})
}

// finish makes the graph's output the last vector. Its declared shape is not read, since some
// exporters get that wrong.
func (b *builder) finish(outputs []port) error {
	if len(outputs) != 1 {
		return fmt.Errorf("the graph has %d outputs, but only one tensor is supported", len(outputs))
	}
	t, found := b.tensors[outputs[0].name]
	switch {
	case !found:
		return fmt.Errorf("no node gives the output %q", outputs[0].name)
	case t.isConstant():
		return errors.New("the output does not depend on the input")
	}
	b.network.Layers = b.network.Layers[:t.vector]
	return nil
}

// reserve counts numbers before they are allocated.
func (b *builder) reserve(numbers int) error {
	b.numbers += numbers
	if b.numbers > maxNumbers {
		return fmt.Errorf("the network has more than the limit of %d weights and neurons", maxNumbers)
	}
	return nil
}

// add appends a layer whose operand is x, and returns its result in the shape s.
func (b *builder) add(layer neural.Layer, x tensor, s shape) (tensor, error) {
	if x.isConstant() {
		return tensor{}, errOnlyConstants
	}
	if err := s.checkWidth(); err != nil {
		return tensor{}, err
	}
	layer.From = x.vector
	layer.Size = s.size()
	b.network.Layers = append(b.network.Layers, layer)
	return tensor{shape: s, vector: len(b.network.Layers)}, b.reserve(layer.Size)
}

var errOnlyConstants = errors.New("arithmetic on constants alone is not supported; export with constant folding")
