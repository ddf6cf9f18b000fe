// Package onnxwrite writes ONNX files, for tests and for the program that fits the bundled network.
//
// It writes what it is told, valid or not, so that tests can make faulty files too. It shares no code
// with the reader.
package onnxwrite

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"
)

// A Message is some fields of a protobuf message.
type Message []byte

// Int returns a varint field.
func Int(number protowire.Number, x int) Message {
	return protowire.AppendVarint(protowire.AppendTag(nil, number, protowire.VarintType), uint64(x))
}

// Text returns a string field.
func Text(number protowire.Number, text string) Message { return Nested(number, Message(text)) }

// Nested returns a field that holds the parts, one after another.
func Nested(number protowire.Number, parts ...Message) Message {
	return protowire.AppendBytes(protowire.AppendTag(nil, number, protowire.BytesType), slices.Concat(parts...))
}

func ints(number protowire.Number, list []int) (m Message) {
	for _, x := range list {
		m = append(m, Int(number, x)...)
	}
	return m
}

// Floats returns a TensorProto of the float32 values nearest to those given.
func Floats(shape []int, values ...float64) Message {
	var raw Message
	for _, x := range values {
		raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(float32(x)))
	}
	return slices.Concat(ints(1, shape), Int(2, 1), Nested(9, raw))
}

// Ints returns a TensorProto that lists int64 values.
func Ints(values ...int) Message {
	return slices.Concat(Int(1, len(values)), Int(2, 7), ints(7, values))
}

// FloatAttribute returns an attribute of a node, as do the functions that follow.
func FloatAttribute(name string, x float32) Message {
	value := protowire.AppendFixed32(protowire.AppendTag(nil, 2, protowire.Fixed32Type), math.Float32bits(x))
	return Nested(5, Text(1, name), value, Int(20, 1))
}

// IntAttribute returns an attribute that holds one integer.
func IntAttribute(name string, x int) Message { return Nested(5, Text(1, name), Int(3, x), Int(20, 2)) }

// IntsAttribute returns an attribute that holds a list.
func IntsAttribute(name string, list ...int) Message {
	return Nested(5, Text(1, name), ints(8, list), Int(20, 7))
}

// A Graph is a GraphProto that is being built. Its methods return the name of the tensor that they add.
type Graph struct {
	Opset  int
	Fields Message
	count  int
}

func (g *Graph) name() string {
	g.count++
	return fmt.Sprint("t", g.count)
}

func port(number protowire.Number, name string, shape []int) Message {
	var axes Message
	for _, size := range shape {
		if size < 0 {
			axes = append(axes, Nested(1, Text(2, "batch"))...)
		} else {
			axes = append(axes, Nested(1, Int(1, size))...)
		}
	}
	return Nested(number, Text(1, name), Nested(2, Nested(1, Int(1, 1), Nested(2, axes))))
}

// Input adds an input of float32 values. A negative size is left open.
func (g *Graph) Input(shape ...int) string {
	name := g.name()
	g.Fields = append(g.Fields, port(11, name, shape)...)
	return name
}

// Constant adds an initializer.
func (g *Graph) Constant(tensor Message) string {
	name := g.name()
	g.Fields = append(g.Fields, Nested(5, tensor, Text(8, name))...)
	return name
}

// Node adds a node with further fields, such as attributes.
func (g *Graph) Node(operator string, inputs []string, fields ...Message) string {
	var m Message
	for _, input := range inputs {
		m = append(m, Text(1, input)...)
	}
	name := g.name()
	g.Fields = append(g.Fields, Nested(1, m, Text(2, name), Text(4, operator), slices.Concat(fields...))...)
	return name
}

// Dense adds W·x + b as PyTorch writes it. The weights hold one row for each bias.
func (g *Graph) Dense(x string, weights, biases []float64) string {
	w := g.Constant(Floats([]int{len(biases), len(weights) / len(biases)}, weights...))
	b := g.Constant(Floats([]int{len(biases)}, biases...))
	return g.Node("Gemm", []string{x, w, b}, IntAttribute("transB", 1))
}

// File returns the file of the graph with that output.
func (g *Graph) File(output string, shape ...int) []byte {
	const irVersion = 7
	graph := Nested(7, g.Fields, Text(2, "network"), port(12, output, shape))
	return slices.Concat(Int(1, irVersion), graph, Nested(8, Int(2, g.Opset)))
}
