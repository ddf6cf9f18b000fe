package onnx

import (
	"errors"
	"fmt"
	"math"

	"google.golang.org/protobuf/encoding/protowire"
)

// The numbers of the fields that are read, from onnx.proto. Others are skipped.
const (
	modelGraph     = 7
	modelOpset     = 8
	modelFunctions = 25

	opsetDomain  = 1
	opsetVersion = 2

	graphNode        = 1
	graphInitializer = 5
	graphInput       = 11
	graphOutput      = 12
	graphSparse      = 15

	nodeInput     = 1
	nodeOutput    = 2
	nodeName      = 3
	nodeOperator  = 4
	nodeAttribute = 5
	nodeDomain    = 7

	attributeName     = 1
	attributeFloat    = 2
	attributeInteger  = 3
	attributeText     = 4
	attributeTensor   = 5
	attributeIntegers = 8
	attributeType     = 20

	portName = 1
	portType = 2

	typeTensor    = 1
	typeElements  = 1
	typeShape     = 2
	shapeAxis     = 1
	axisFixedSize = 1
)

// A model is what matters of a ModelProto and its graph.
type model struct {
	opset           int64 // of the standard domain
	nodes           []*node
	initializers    [][]byte
	inputs, outputs []port
}

// A node is one use of an operator. Its attributes are decoded once the operator is known.
type node struct {
	name, operator, domain string
	inputs, outputs        []string
	attributes             [][]byte
}

// A port is an input or an output of the graph.
type port struct {
	name string
	kind []byte // a TypeProto
}

// An attribute holds one of several kinds of value. One that is left out is zero.
type attribute struct {
	kind     int64
	float    float64
	integer  int64
	text     string
	tensor   []byte
	integers []int64
}

// The kinds of attribute. Old files leave the kind out.
const (
	unstatedKind = 0
	floatKind    = 1
	integerKind  = 2
	textKind     = 3
	tensorKind   = 4
	integersKind = 7
)

func isStandard(domain string) bool { return domain == "" || domain == "ai.onnx" }

func decodeModel(data []byte) (*model, error) {
	d, m := &decoder{}, &model{}
	hasGraph := false
	for f := range d.fields(data) {
		switch f.number {
		case modelGraph:
			hasGraph = true
			d.graph(m, d.bytes(f))
		case modelOpset:
			d.opset(m, d.bytes(f))
		case modelFunctions:
			d.fail(errors.New("functions that a model defines are not supported"))
		}
	}
	switch {
	case !hasGraph:
		d.fail(errMalformed)
	case m.opset < 1:
		d.fail(errors.New("the file names no version of the standard operators; it may be cut short"))
	}
	return m, d.err
}

func (d *decoder) opset(m *model, message []byte) {
	var domain string
	var version int64
	for f := range d.fields(message) {
		switch f.number {
		case opsetDomain:
			domain = d.text(f)
		case opsetVersion:
			version = d.integer(f)
		}
	}
	if isStandard(domain) {
		m.opset = max(m.opset, version)
	}
}

func (d *decoder) graph(m *model, message []byte) {
	for f := range d.fields(message) {
		switch f.number {
		case graphNode:
			m.nodes = appendEntry(d, m.nodes, d.node(d.bytes(f)))
		case graphInitializer:
			m.initializers = appendEntry(d, m.initializers, d.bytes(f))
		case graphInput:
			m.inputs = appendEntry(d, m.inputs, d.port(d.bytes(f)))
		case graphOutput:
			m.outputs = appendEntry(d, m.outputs, d.port(d.bytes(f)))
		case graphSparse:
			d.fail(errors.New("sparse tensors are not supported"))
		}
	}
}

// maxListed bounds each list of a node, at more than any supported operator has.
const maxListed = 32

func (d *decoder) node(message []byte) *node {
	n := &node{}
	for f := range d.fields(message) {
		// One entry beyond the bound is kept, so that the node is refused, but by its operator's name.
		switch {
		case f.number == nodeInput && len(n.inputs) <= maxListed:
			n.inputs = append(n.inputs, d.text(f))
		case f.number == nodeOutput && len(n.outputs) <= maxListed:
			n.outputs = append(n.outputs, d.text(f))
		case f.number == nodeAttribute && len(n.attributes) <= maxListed:
			n.attributes = append(n.attributes, d.bytes(f))
		case f.number == nodeName:
			n.name = d.text(f)
		case f.number == nodeOperator:
			n.operator = d.text(f)
		case f.number == nodeDomain:
			n.domain = d.text(f)
		}
	}
	return n
}

func (n *node) describe() string {
	if n.name == "" {
		return n.operator
	}
	return fmt.Sprintf("%s %q", n.operator, n.name)
}

func (d *decoder) attribute(message []byte) (name string, a attribute) {
	var integers []uint64
	for f := range d.fields(message) {
		switch f.number {
		case attributeName:
			name = d.text(f)
		case attributeType:
			a.kind = d.integer(f)
		case attributeFloat:
			a.float = float64(math.Float32frombits(uint32(d.expect(f, protowire.Fixed32Type).scalar)))
		case attributeInteger:
			a.integer = d.integer(f)
		case attributeText:
			a.text = d.text(f)
		case attributeTensor:
			a.tensor = d.bytes(f)
		case attributeIntegers:
			integers = d.appendScalars(integers, f, protowire.VarintType, maxEntries)
		}
	}
	for _, x := range integers {
		a.integers = append(a.integers, int64(x))
	}
	return name, a
}

func (d *decoder) port(message []byte) (p port) {
	for f := range d.fields(message) {
		switch f.number {
		case portName:
			p.name = d.text(f)
		case portType:
			p.kind = d.bytes(f)
		}
	}
	return p
}

// last returns the last field of a message with that number, which is the one that counts.
func (d *decoder) last(message []byte, number protowire.Number) (last field, found bool) {
	for f := range d.fields(message) {
		if f.number == number {
			last, found = f, true
		}
	}
	return last, found
}

// shape returns the shape of an input. A leading axis of no fixed size is the batch, and holds one.
func (p port) shape() (shape, error) {
	d := &decoder{}
	description, _ := d.last(p.kind, typeTensor)
	elements, _ := d.last(description.bytes, typeElements)
	axes, hasShape := d.last(description.bytes, typeShape)
	if !hasShape {
		d.fail(errors.New("it has no declared shape"))
	}
	if elements.scalar != float32Type && elements.scalar != float64Type {
		d.fail(fmt.Errorf("its elements are %s, but must be float32 or float64", typeName(int64(elements.scalar))))
	}
	var sizes []int64
	for f := range d.fields(axes.bytes) {
		if f.number != shapeAxis {
			continue
		}
		fixed, _ := d.last(d.bytes(f), axisFixedSize)
		size := int64(fixed.scalar)
		if size <= 0 && len(sizes) > 0 {
			d.fail(fmt.Errorf("its axis %d has no fixed size", len(sizes)))
		}
		sizes = appendEntry(d, sizes, max(size, 1))
	}
	if d.err != nil {
		return nil, d.err
	}
	s, err := newShape(sizes)
	if err != nil {
		return nil, err
	}
	return s, s.checkWidth()
}
