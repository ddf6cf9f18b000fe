package onnx

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/internal/neural"
)

// An operator says what a node may hold, and what it gives.
type operator struct {
	least, most int              // inputs
	attributes  map[string]int64 // their kinds, by name
	apply       func(*call) (tensor, error)
}

var elementwiseAttributes = map[string]int64{"broadcast": integerKind, "axis": integerKind}

var operators = map[string]operator{
	"Gemm": {2, 3, map[string]int64{
		"alpha": floatKind, "beta": floatKind, "transA": integerKind, "transB": integerKind, "broadcast": integerKind,
	}, (*call).gemm},
	"MatMul": {2, 2, nil, (*call).matMul},
	"Conv": {2, 3, map[string]int64{
		"auto_pad": textKind, "dilations": integersKind, "group": integerKind, "kernel_shape": integersKind,
		"pads": integersKind, "strides": integersKind,
	}, (*call).conv},

	"Add": {2, 2, elementwiseAttributes, elementwise((*builder).plus)},
	"Sub": {2, 2, elementwiseAttributes, elementwise((*builder).minus)},
	"Mul": {2, 2, elementwiseAttributes, elementwise((*builder).times)},
	"Div": {2, 2, elementwiseAttributes, elementwise((*builder).over)},
	"Min": {2, 2, nil, elementwise(bounded(neural.Layer{Kind: neural.Clip, Lo: math.Inf(-1)}))},
	"Max": {2, 2, nil, elementwise(bounded(neural.Layer{Kind: neural.Clip, Hi: math.Inf(1)}))},
	"Neg": {1, 1, nil, func(c *call) (tensor, error) { return c.uniform(neural.Scale, *c.inputs[0], -1) }},

	"Relu":      {1, 1, nil, activation(neural.Rectifier)},
	"Tanh":      {1, 1, nil, activation(neural.Tanh)},
	"Sigmoid":   {1, 1, nil, activation(neural.Sigmoid)},
	"LeakyRelu": {1, 1, map[string]int64{"alpha": floatKind}, (*call).leakyRelu},
	"Clip":      {1, 3, map[string]int64{"min": floatKind, "max": floatKind}, (*call).clip},

	"Flatten":   {1, 1, map[string]int64{"axis": integerKind}, (*call).flatten},
	"Reshape":   {2, 2, map[string]int64{"allowzero": integerKind}, (*call).reshape},
	"Squeeze":   {1, 2, map[string]int64{"axes": integersKind}, (*call).squeeze},
	"Unsqueeze": {1, 2, map[string]int64{"axes": integersKind}, (*call).unsqueeze},
	"Transpose": {1, 1, map[string]int64{"perm": integersKind}, (*call).transpose},
	"Identity":  {1, 1, nil, func(c *call) (tensor, error) { return *c.inputs[0], nil }},
	"Cast":      {1, 1, map[string]int64{"to": integerKind, "saturate": integerKind}, (*call).cast},
	"Constant":  {0, 0, map[string]int64{"value": tensorKind}, (*call).constant},
}

func (n *node) checkSupported() error {
	if !isStandard(n.domain) {
		return fmt.Errorf("the operator %q of the domain %q is not supported", n.operator, n.domain)
	}
	if _, supported := operators[n.operator]; !supported {
		return fmt.Errorf("the operator %q is not supported; these are: %s", n.operator,
			strings.Join(slices.Sorted(maps.Keys(operators)), ", "))
	}
	return nil
}

// A call is a node with its inputs looked up. An optional input that is left out is nil.
type call struct {
	*builder
	inputs     []*tensor
	attributes map[string]attribute
}

func (b *builder) apply(n *node) error {
	op := operators[n.operator]
	if len(n.inputs) < op.least || len(n.inputs) > op.most || len(n.outputs) != 1 {
		return fmt.Errorf("it cannot have %d inputs and %d outputs", len(n.inputs), len(n.outputs))
	}
	c := &call{builder: b, inputs: make([]*tensor, op.most), attributes: map[string]attribute{}}
	for i, name := range n.inputs {
		if name == "" && i >= op.least {
			continue
		}
		t, found := b.tensors[name]
		if !found {
			return fmt.Errorf("nothing before it gives its input %q", name)
		}
		c.inputs[i] = &t
	}
	if err := c.decodeAttributes(n.attributes, op.attributes); err != nil {
		return err
	}
	result, err := op.apply(c)
	if err != nil {
		return err
	}
	return b.define(n.outputs[0], result)
}

func (c *call) decodeAttributes(encoded [][]byte, kinds map[string]int64) error {
	for _, message := range encoded {
		d := &decoder{}
		name, a := d.attribute(message)
		kind, supported := kinds[name]
		_, repeated := c.attributes[name]
		switch {
		case d.err != nil:
			return d.err
		case !supported:
			return fmt.Errorf("the attribute %q is not supported", name)
		case repeated:
			return fmt.Errorf("the attribute %q is given twice", name)
		case a.kind != kind && a.kind != unstatedKind:
			return fmt.Errorf("the attribute %q has the wrong type", name)
		case !isFinite(a.float):
			return fmt.Errorf("the attribute %q is NaN or infinite", name)
		}
		c.attributes[name] = a
	}
	return nil
}

func (c *call) float(name string, otherwise float64) float64 {
	if a, given := c.attributes[name]; given {
		return a.float
	}
	return otherwise
}

func (c *call) integer(name string, otherwise int64) int64 {
	if a, given := c.attributes[name]; given {
		return a.integer
	}
	return otherwise
}

func (c *call) constant() (tensor, error) {
	_, t, err := c.decodeTensor(c.attributes["value"].tensor)
	return t, err
}

// cast changes nothing, since arithmetic on the reals has no precision.
func (c *call) cast() (tensor, error) {
	if to := c.integer("to", 0); to != float32Type && to != float64Type {
		return tensor{}, fmt.Errorf("a cast to %s is not supported", typeName(to))
	}
	return *c.inputs[0], nil
}

func (c *call) activate(layer neural.Layer) (tensor, error) {
	return c.add(layer, *c.inputs[0], c.inputs[0].shape)
}

func activation(kind neural.Kind) func(*call) (tensor, error) {
	return func(c *call) (tensor, error) { return c.activate(neural.Layer{Kind: kind}) }
}

func (c *call) leakyRelu() (tensor, error) {
	const defaultLeak float32 = 0.01
	return c.activate(neural.Layer{Kind: neural.Rectifier, Leak: c.float("alpha", float64(defaultLeak))})
}

// clip takes its bounds from attributes before opset 11, and from inputs since.
func (c *call) clip() (tensor, error) {
	bounds := [2]float64{c.float("min", math.Inf(-1)), c.float("max", math.Inf(1))}
	for i, t := range c.inputs[1:] {
		if t == nil {
			continue
		}
		if len(t.values) != 1 {
			return tensor{}, fmt.Errorf("its input %d must be one constant number", i+2)
		}
		bounds[i] = t.values[0]
	}
	// The upper bound is applied last, so it wins if the two cross.
	return c.activate(neural.Layer{Kind: neural.Clip, Lo: min(bounds[0], bounds[1]), Hi: bounds[1]})
}
