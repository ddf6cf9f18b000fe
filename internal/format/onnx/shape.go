package onnx

import (
	"errors"
	"fmt"
	"slices"
)

// A shape holds the size of each axis. Their product is at most maxNumbers.
type shape []int

func newShape(sizes []int64) (shape, error) {
	if len(sizes) > maxAxes {
		return nil, fmt.Errorf("a tensor has more than the limit of %d axes", maxAxes)
	}
	s := make(shape, len(sizes))
	product := int64(1)
	for i, size := range sizes {
		if size < 0 {
			return nil, fmt.Errorf("an axis has the size %d", size)
		}
		if size > maxNumbers/product {
			return nil, fmt.Errorf("a tensor has more than the limit of %d elements", maxNumbers)
		}
		s[i] = int(size)
		product *= max(size, 1)
	}
	return s, nil
}

func (s shape) size() int {
	product := 1
	for _, size := range s {
		product *= size
	}
	return product
}

// checkWidth checks the shape of a tensor that depends on the input.
func (s shape) checkWidth() error {
	switch {
	case s.size() == 0:
		return errors.New("a layer has no neurons")
	case s.size() > maxWidth:
		return fmt.Errorf("a layer has %d neurons, above the limit of %d", s.size(), maxWidth)
	}
	return nil
}

// padded returns s with axes of size 1 in front, up to that many axes.
func (s shape) padded(axes int) shape {
	return slices.Concat(slices.Repeat(shape{1}, max(axes-len(s), 0)), s)
}

// strides returns how far apart neighbours along each axis are. That is 0 for an axis of size 1,
// so that it stretches to any size.
func (s shape) strides() []int {
	strides := make([]int, len(s))
	for i, size := range s {
		if size > 1 {
			strides[i] = s[i+1:].size()
		}
	}
	return strides
}

// offsets returns the sum of each position times its stride, for all positions in row-major order.
func (s shape) offsets(strides []int) []int {
	offsets := make([]int, s.size())
	for i := range offsets {
		rest := i
		for axis := len(s) - 1; axis >= 0; axis-- {
			offsets[i] += rest % s[axis] * strides[axis]
			rest /= s[axis]
		}
	}
	return offsets
}

// broadcast returns the shape to which a and b both stretch when they are aligned at the right.
func broadcast(a, b shape) (shape, error) {
	sizes := make([]int64, max(len(a), len(b)))
	left, right := a.padded(len(sizes)), b.padded(len(sizes))
	for i := range sizes {
		switch {
		case left[i] == 1:
			sizes[i] = int64(right[i])
		case right[i] == 1 || right[i] == left[i]:
			sizes[i] = int64(left[i])
		default:
			return nil, fmt.Errorf("the shapes %v and %v do not agree", a, b)
		}
	}
	return newShape(sizes)
}

// axisAmong returns the index of one of that many axes. A negative one counts from the end.
func axisAmong(axis int64, axes int) (int, error) {
	if axis < -int64(axes) || axis >= int64(axes) {
		return 0, fmt.Errorf("there is no axis %d among %d", axis, axes)
	}
	return (int(axis) + axes) % axes, nil
}
