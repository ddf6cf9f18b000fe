package onnx

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// gather returns the tensor of the shape s that walks through t by the strides.
func (b *builder) gather(t tensor, s shape, strides []int) (tensor, error) {
	if err := b.reserve(s.size()); err != nil {
		return tensor{}, err
	}
	offsets := s.offsets(strides)
	if len(offsets) == t.size() && slices.IsSorted(offsets) {
		t.shape = s
		return t, nil
	}
	if t.isConstant() {
		values := make([]float64, len(offsets))
		for i, offset := range offsets {
			values[i] = t.values[offset]
		}
		return tensor{shape: s, values: values}, nil
	}
	result, weights, err := b.dense(t, s)
	if err != nil {
		return tensor{}, err
	}
	for i, offset := range offsets {
		weights[i*t.size()+offset] = 1
	}
	return result, nil
}

// permute makes axis order[i] of t the axis i.
func (b *builder) permute(t tensor, order []int) (tensor, error) {
	s, strides := make(shape, len(order)), make([]int, len(order))
	for i, axis := range order {
		s[i], strides[i] = t.shape[axis], t.strides()[axis]
	}
	return b.gather(t, s, strides)
}

func (c *call) transpose() (tensor, error) {
	t := *c.inputs[0]
	a, given := c.attributes["perm"]
	if !given {
		for axis := range slices.Backward(t.shape) {
			a.integers = append(a.integers, int64(axis))
		}
	}
	order, err := distinctAxes(a.integers, len(t.shape))
	if err != nil || len(order) != len(t.shape) {
		return tensor{}, fmt.Errorf("%v is no order of %d axes", a.integers, len(t.shape))
	}
	return c.permute(t, order)
}

func distinctAxes(listed []int64, among int) (axes []int, err error) {
	for _, x := range listed {
		axis, err := axisAmong(x, among)
		if err != nil {
			return nil, err
		}
		if slices.Contains(axes, axis) {
			return nil, fmt.Errorf("the axis %d is named twice", x)
		}
		axes = append(axes, axis)
	}
	return axes, nil
}

func (c *call) flatten() (tensor, error) {
	t := *c.inputs[0]
	cut, axes := c.integer("axis", 1), int64(len(t.shape))
	if cut < -axes || cut > axes {
		return tensor{}, fmt.Errorf("there is no axis %d among %d", cut, axes)
	}
	if cut < 0 {
		cut += axes
	}
	t.shape = shape{t.shape[:cut].size(), t.shape[cut:].size()}
	return t, nil
}

// listed returns the integers in the second input, or in the attribute of older opsets.
func (c *call) listed(attribute string) ([]int64, error) {
	t := c.inputs[1]
	if t == nil {
		return c.attributes[attribute].integers, nil
	}
	isSize := func(x float64) bool { return x == math.Trunc(x) && math.Abs(x) <= maxNumbers }
	if !t.isConstant() || t.size() > maxAxes || slices.ContainsFunc(t.values, func(x float64) bool { return !isSize(x) }) {
		return nil, errors.New("its second input must be a short, constant list of sizes or axes")
	}
	integers := make([]int64, t.size())
	for i, x := range t.values {
		integers[i] = int64(x)
	}
	return integers, nil
}

// reshape infers a size of -1, and copies a size of 0 from the operand.
func (c *call) reshape() (tensor, error) {
	t := *c.inputs[0]
	wanted, err := c.listed("shape")
	if err != nil {
		return tensor{}, err
	}
	sizes := slices.Clone(wanted)
	for i, size := range sizes {
		if size == 0 && i < len(t.shape) && c.integer("allowzero", 0) == 0 {
			sizes[i] = int64(t.shape[i])
		}
	}
	inferred := slices.Index(sizes, -1)
	if inferred >= 0 {
		sizes[inferred] = 1
	}
	s, err := newShape(sizes)
	if err == nil && inferred >= 0 && s.size() > 0 {
		s[inferred] = t.size() / s.size()
	}
	if err != nil || s.size() != t.size() {
		return tensor{}, fmt.Errorf("the shape %v cannot become %v", t.shape, wanted)
	}
	t.shape = s
	return t, nil
}

// squeeze drops the listed axes, or else all of size 1.
func (c *call) squeeze() (tensor, error) {
	t := *c.inputs[0]
	listed, err := c.listed("axes")
	if err != nil {
		return tensor{}, err
	}
	axes, err := distinctAxes(listed, len(t.shape))
	if err != nil {
		return tensor{}, err
	}
	var s shape
	for axis, size := range t.shape {
		dropped := slices.Contains(axes, axis)
		if dropped && size != 1 {
			return tensor{}, fmt.Errorf("the axis %d of %v does not have the size 1", axis, t.shape)
		}
		if !dropped && (axes != nil || size != 1) {
			s = append(s, size)
		}
	}
	t.shape = s
	return t, nil
}

// unsqueeze inserts axes of size 1. They are counted in the result.
func (c *call) unsqueeze() (tensor, error) {
	t := *c.inputs[0]
	listed, err := c.listed("axes")
	if err != nil {
		return tensor{}, err
	}
	if len(t.shape)+len(listed) > maxAxes {
		return tensor{}, fmt.Errorf("a tensor has more than the limit of %d axes", maxAxes)
	}
	axes, err := distinctAxes(listed, len(t.shape)+len(listed))
	if err != nil {
		return tensor{}, err
	}
	t.shape = slices.Clone(t.shape)
	for _, axis := range slices.Sorted(slices.Values(axes)) {
		t.shape = slices.Insert(t.shape, axis, 1)
	}
	return t, nil
}
