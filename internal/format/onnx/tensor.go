package onnx

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"google.golang.org/protobuf/encoding/protowire"
)

// A tensor is a constant, or else a vector of the network. Elements are in row-major order.
type tensor struct {
	shape
	values []float64 // of a constant; not nil even if it is empty
	vector int
}

func (t tensor) isConstant() bool { return t.values != nil }

// The fields of a TensorProto.
const (
	tensorAxes     = 1
	tensorType     = 2
	tensorFloat32s = 4
	tensorInt32s   = 5
	tensorInt64s   = 7
	tensorName     = 8
	tensorRaw      = 9
	tensorFloat64s = 10
	tensorExternal = 13
	tensorLocation = 14
)

// The types of element that are supported.
const (
	float32Type = 1
	int32Type   = 6
	int64Type   = 7
	float64Type = 11
)

func typeName(code int64) string {
	names := []string{
		"of no stated type", "float32", "uint8", "int8", "uint16", "int16", "int32", "int64", "strings", "bool",
		"float16", "float64", "uint32", "uint64", "complex64", "complex128", "bfloat16",
	}
	if code < 0 || code >= int64(len(names)) {
		return fmt.Sprintf("of type %d", code)
	}
	return names[code]
}

// An encoding says how elements of one type are stored.
type encoding struct {
	field protowire.Number
	kind  protowire.Type
	bytes int // in raw data
	value func(bits uint64) float64
}

var encodings = map[int64]encoding{
	float32Type: {tensorFloat32s, protowire.Fixed32Type, 4, func(bits uint64) float64 {
		return float64(math.Float32frombits(uint32(bits)))
	}},
	float64Type: {tensorFloat64s, protowire.Fixed64Type, 8, math.Float64frombits},
	int32Type:   {tensorInt32s, protowire.VarintType, 4, func(bits uint64) float64 { return float64(int32(bits)) }},
	int64Type:   {tensorInt64s, protowire.VarintType, 8, exactInteger},
}

// exactInteger returns NaN for an integer that a float may not hold.
func exactInteger(bits uint64) float64 {
	x := float64(int64(bits))
	if math.Abs(x) >= 1<<53 {
		return math.NaN()
	}
	return x
}

func (b *builder) decodeTensor(message []byte) (name string, t tensor, err error) {
	d := &decoder{}
	var axes []uint64
	var code int64
	external := false
	for f := range d.fields(message) {
		switch f.number {
		case tensorName:
			name = d.text(f)
		case tensorAxes:
			axes = d.appendScalars(axes, f, protowire.VarintType, maxEntries)
		case tensorType:
			code = d.integer(f)
		case tensorExternal:
			external = true
		case tensorLocation:
			external = external || d.integer(f) != 0
		}
	}
	e, supported := encodings[code]
	switch {
	case d.err != nil:
		return name, t, d.err
	case external:
		return name, t, errors.New("its data is in another file, which is not read; save the network as one file")
	case !supported:
		return name, t, fmt.Errorf("its elements are %s, which is not supported", typeName(code))
	}
	sizes := make([]int64, len(axes))
	for i, size := range axes {
		sizes[i] = int64(size)
	}
	t.shape, err = newShape(sizes)
	if err != nil {
		return name, t, err
	}
	if err := b.reserve(t.size()); err != nil {
		return name, t, err
	}
	t.values, err = e.decode(message, t.size())
	return name, t, err
}

// decode returns the elements of a tensor, of which there must be that many.
func (e encoding) decode(message []byte, count int) ([]float64, error) {
	d := &decoder{}
	var elements []uint64
	for f := range d.fields(message) {
		if f.number == e.field {
			elements = d.appendScalars(elements, f, e.kind, maxNumbers)
		}
	}
	raw, _ := d.last(message, tensorRaw)
	if d.err != nil {
		return nil, d.err
	}
	if len(elements)*e.bytes+len(raw.bytes) != count*e.bytes || len(elements) > 0 && len(raw.bytes) > 0 {
		return nil, fmt.Errorf("its shape calls for %d elements, but its data has %d", count,
			len(elements)+len(raw.bytes)/e.bytes)
	}
	values := make([]float64, count)
	for i := range values {
		switch {
		case len(elements) > 0:
			values[i] = e.value(elements[i])
		case e.bytes == 4:
			values[i] = e.value(uint64(binary.LittleEndian.Uint32(raw.bytes[4*i:])))
		default:
			values[i] = e.value(binary.LittleEndian.Uint64(raw.bytes[8*i:]))
		}
		if !isFinite(values[i]) {
			return nil, fmt.Errorf("its element %d is NaN, infinite or too large", i)
		}
	}
	return values, nil
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
