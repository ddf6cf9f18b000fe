package onnx

import (
	"errors"
	"fmt"
	"slices"

	"github.com/dreach-go/dreach/internal/neural"
)

// firstNumpyOpset is the first in which both operands stretch, and always align at the right.
const firstNumpyOpset = 7

// elementwise makes an operator of a function on two tensors of one shape.
func elementwise(combine func(b *builder, x, y tensor) (tensor, error)) func(*call) (tensor, error) {
	return func(c *call) (tensor, error) {
		x, y := *c.inputs[0], *c.inputs[1]
		if a, given := c.attributes["axis"]; given && c.opset < firstNumpyOpset && y.size() > 1 {
			first, err := axisAmong(a.integer, len(x.shape))
			if err != nil || first+len(y.shape) > len(x.shape) {
				return tensor{}, fmt.Errorf("the shape %v does not fit %v at axis %d", y.shape, x.shape, a.integer)
			}
			y.shape = slices.Concat(y.shape, shape{}.padded(len(x.shape)-first-len(y.shape)))
		}
		s, err := broadcast(x.shape, y.shape)
		if err != nil {
			return tensor{}, err
		}
		x, err = c.stretch(x, s)
		if err != nil {
			return tensor{}, err
		}
		y, err = c.stretch(y, s)
		if err != nil {
			return tensor{}, err
		}
		return combine(c.builder, x, y)
	}
}

// stretch repeats t along its axes of size 1, to a shape that it broadcasts to.
func (b *builder) stretch(t tensor, s shape) (tensor, error) {
	return b.gather(t, s, t.padded(len(s)).strides())
}

func (b *builder) plus(x, y tensor) (tensor, error) {
	if x.isConstant() {
		x, y = y, x
	}
	if y.isConstant() {
		return b.add(neural.Layer{Kind: neural.Shift, Weights: y.values}, x, x.shape)
	}
	return b.add(neural.Layer{Kind: neural.Sum, Other: y.vector}, x, x.shape)
}

func (b *builder) minus(x, y tensor) (tensor, error) {
	if y.isConstant() {
		y.values = slices.Clone(y.values)
		for i := range y.values {
			y.values[i] = -y.values[i]
		}
		return b.plus(x, y)
	}
	negated, err := b.uniform(neural.Scale, y, -1)
	if err != nil {
		return tensor{}, err
	}
	return b.plus(x, negated)
}

func (b *builder) times(x, y tensor) (tensor, error) {
	if x.isConstant() {
		x, y = y, x
	}
	if !y.isConstant() {
		return tensor{}, errNotAffine
	}
	return b.add(neural.Layer{Kind: neural.Scale, Weights: y.values}, x, x.shape)
}

var errNotAffine = errors.New("a product of two tensors that both depend on the input is not supported")

func (b *builder) over(x, y tensor) (tensor, error) {
	switch {
	case !y.isConstant():
		return tensor{}, errors.New("a divisor that depends on the input is not supported")
	case slices.Contains(y.values, 0):
		return tensor{}, errors.New("it divides by zero")
	}
	return b.add(neural.Layer{Kind: neural.Divide, Weights: y.values}, x, x.shape)
}

// bounded makes Min or Max of the layer that does the same with 0, by min(x, y) = min(x - y, 0) + y.
func bounded(atZero neural.Layer) func(b *builder, x, y tensor) (tensor, error) {
	return func(b *builder, x, y tensor) (tensor, error) {
		if x.isConstant() {
			x, y = y, x
		}
		excess, err := b.minus(x, y)
		if err != nil {
			return tensor{}, err
		}
		excess, err = b.add(atZero, excess, x.shape)
		if err != nil {
			return tensor{}, err
		}
		return b.plus(excess, y)
	}
}

// uniform scales or divides all of x by one number.
func (b *builder) uniform(kind neural.Kind, x tensor, number float64) (tensor, error) {
	if number == 1 {
		return x, nil
	}
	return b.add(neural.Layer{Kind: kind, Weights: slices.Repeat([]float64{number}, x.size())}, x, x.shape)
}

// dense appends a layer with zero weights, which the caller fills in, one row for each result.
func (b *builder) dense(x tensor, s shape) (result tensor, weights []float64, err error) {
	result, err = b.add(neural.Layer{Kind: neural.Dense}, x, s)
	if err == nil {
		err = b.reserve(s.size() * x.size())
	}
	if err != nil {
		return tensor{}, nil, err
	}
	weights = make([]float64, s.size()*x.size())
	b.network.Layers[result.vector-1].Weights = weights
	return result, weights, nil
}

// product multiplies a matrix of rows × inner by one of inner × cols, and gives the result the shape s.
func (b *builder) product(x, y tensor, rows, inner, cols int, s shape) (tensor, error) {
	if !x.isConstant() && !y.isConstant() {
		return tensor{}, errNotAffine
	}
	operand := x
	if x.isConstant() {
		operand = y
	}
	result, weights, err := b.dense(operand, s)
	if err != nil {
		return tensor{}, err
	}
	for i := range rows {
		for j := range cols {
			row := weights[(i*cols+j)*operand.size():]
			for k := range inner {
				if x.isConstant() {
					row[k*cols+j] = x.values[i*inner+k]
				} else {
					row[i*inner+k] = y.values[k*cols+j]
				}
			}
		}
	}
	return result, nil
}

// matMul follows NumPy: a vector on the left is a row, and on the right a column. The left operand may
// be a stack of matrices, which is one tall matrix.
func (c *call) matMul() (tensor, error) {
	x, y := *c.inputs[0], *c.inputs[1]
	if len(x.shape) == 0 || len(y.shape) == 0 {
		return tensor{}, errors.New("an operand is a single number, not a matrix")
	}
	front, inner := x.shape[:len(x.shape)-1], x.shape[len(x.shape)-1]
	right := y.shape[max(len(y.shape)-2, 0):]
	if right.size() != y.size() {
		return tensor{}, errors.New("a stack of matrices on the right is not supported")
	}
	if right[0] != inner {
		return tensor{}, fmt.Errorf("the shapes %v and %v do not agree", x.shape, y.shape)
	}
	s := slices.Concat(front, right[1:]).padded(len(y.shape) - 1)
	if len(x.shape) > 1 && len(y.shape) > 1 {
		s = s.padded(len(y.shape))
	}
	return c.product(x, y, front.size(), inner, right[1:].size(), s)
}

// gemm gives alpha·A·B + beta·C.
func (c *call) gemm() (tensor, error) {
	x, err := c.gemmOperand(0, "transA")
	if err != nil {
		return tensor{}, err
	}
	y, err := c.gemmOperand(1, "transB")
	if err != nil {
		return tensor{}, err
	}
	if x.shape[1] != y.shape[0] {
		return tensor{}, fmt.Errorf("the shapes %v and %v do not agree", x.shape, y.shape)
	}
	result, err := c.product(x, y, x.shape[0], x.shape[1], y.shape[1], shape{x.shape[0], y.shape[1]})
	if err != nil {
		return tensor{}, err
	}
	result, err = c.uniform(neural.Scale, result, c.float("alpha", 1))
	beta := c.float("beta", 1)
	if err != nil || beta == 0 || c.inputs[2] == nil {
		return result, err
	}
	// The product beta·C could round. In beta·(result/beta + C) no number is computed here.
	result, err = c.uniform(neural.Divide, result, beta)
	if err != nil {
		return tensor{}, err
	}
	result, err = c.addBias(result, *c.inputs[2])
	if err != nil {
		return tensor{}, err
	}
	return c.uniform(neural.Scale, result, beta)
}

// gemmOperand returns an input as a matrix. Against the standard, MATLAB passes an image unflattened.
func (c *call) gemmOperand(input int, transposed string) (tensor, error) {
	t := *c.inputs[input]
	t.shape = t.padded(2)
	t.shape = shape{t.shape[0], t.shape[1:].size()}
	if c.integer(transposed, 0) == 0 {
		return t, nil
	}
	return c.permute(t, []int{1, 0})
}

// addBias adds a tensor that must stretch to the shape of x.
func (b *builder) addBias(x, bias tensor) (tensor, error) {
	s, err := broadcast(x.shape, bias.shape)
	if err != nil || s.size() != x.size() {
		return tensor{}, fmt.Errorf("a bias of the shape %v does not fit %v", bias.shape, x.shape)
	}
	bias, err = b.stretch(bias, s)
	if err != nil {
		return tensor{}, err
	}
	return b.plus(x, bias)
}

// conv supports a kernel that covers all of its image, which makes it a dense layer.
func (c *call) conv() (tensor, error) {
	image, kernels := *c.inputs[0], *c.inputs[1]
	if !c.isDenseConv(image, kernels) {
		return tensor{}, errors.New("a convolution is supported only where it is a dense layer: " +
			"its kernel covers the whole input, with no padding, dilation or groups")
	}
	outputs := kernels.shape[0]
	s := slices.Concat(shape{1, outputs}, shape{}.padded(len(image.shape)-2))
	result, err := c.product(kernels, image, outputs, image.size(), 1, s)
	if err != nil || c.inputs[2] == nil {
		return result, err
	}
	bias := *c.inputs[2]
	if bias.size() != outputs {
		return tensor{}, fmt.Errorf("it has %d kernels, but %d biases", outputs, bias.size())
	}
	bias.shape = s
	return c.plus(result, bias)
}

func (c *call) isDenseConv(image, kernels tensor) bool {
	allAre := func(name string, wanted int64) bool {
		return !slices.ContainsFunc(c.attributes[name].integers, func(x int64) bool { return x != wanted })
	}
	padding := c.attributes["auto_pad"].text
	return len(image.shape) > 2 && len(kernels.shape) > 2 && image.shape[0] == 1 &&
		slices.Equal(image.shape[1:], kernels.shape[1:]) &&
		allAre("pads", 0) && allAre("dilations", 1) && c.integer("group", 1) == 1 &&
		(padding == "" || padding == "NOTSET" || padding == "VALID" || isPointwise(kernels))
}

// isPointwise reports whether kernels are one element wide, so that no rule of padding adds any.
func isPointwise(kernels tensor) bool { return kernels.shape[2:].size() == 1 }
