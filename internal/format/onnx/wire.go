package onnx

import (
	"errors"
	"fmt"
	"iter"

	"google.golang.org/protobuf/encoding/protowire"
)

// A field is one tag of a protobuf message, with its value.
type field struct {
	number protowire.Number
	kind   protowire.Type
	scalar uint64 // of a varint or a fixed number
	bytes  []byte // of a length-delimited value
}

var errMalformed = errors.New("this is not an ONNX file, or it is cut short")

// A decoder takes messages apart, and keeps the first error. After one it yields no more fields.
type decoder struct{ err error }

func (d *decoder) fail(err error) {
	if d.err == nil {
		d.err = err
	}
}

func (d *decoder) fields(message []byte) iter.Seq[field] {
	return func(yield func(field) bool) {
		for len(message) > 0 && d.err == nil {
			number, kind, length := protowire.ConsumeTag(message)
			if length < 0 {
				d.fail(errMalformed)
				return
			}
			f := field{number: number, kind: kind}
			message = d.value(&f, message[length:])
			if d.err != nil || !yield(f) {
				return
			}
		}
	}
}

// value reads a value of the kind of f into f, and returns what follows it.
func (d *decoder) value(f *field, data []byte) (rest []byte) {
	length := -1
	switch f.kind {
	case protowire.VarintType:
		f.scalar, length = protowire.ConsumeVarint(data)
	case protowire.Fixed64Type:
		f.scalar, length = protowire.ConsumeFixed64(data)
	case protowire.Fixed32Type:
		var bits uint32
		bits, length = protowire.ConsumeFixed32(data)
		f.scalar = uint64(bits)
	case protowire.BytesType:
		f.bytes, length = protowire.ConsumeBytes(data)
	}
	if length < 0 {
		d.fail(errMalformed)
		return nil
	}
	return data[length:]
}

func (d *decoder) expect(f field, kind protowire.Type) field {
	if f.kind != kind {
		d.fail(errMalformed)
	}
	return f
}

func (d *decoder) bytes(f field) []byte  { return d.expect(f, protowire.BytesType).bytes }
func (d *decoder) text(f field) string   { return string(d.bytes(f)) }
func (d *decoder) integer(f field) int64 { return int64(d.expect(f, protowire.VarintType).scalar) }

// appendScalars appends the numbers of a repeated field, which come packed or one to a tag.
func (d *decoder) appendScalars(list []uint64, f field, kind protowire.Type, most int) []uint64 {
	if f.kind == kind {
		list = append(list, f.scalar)
	} else {
		for packed := d.bytes(f); len(packed) > 0 && len(list) <= most; {
			item := field{kind: kind}
			packed = d.value(&item, packed)
			list = append(list, item.scalar)
		}
	}
	if len(list) > most {
		d.fail(fmt.Errorf("a list has more than the limit of %d numbers", most))
	}
	return list
}

// appendEntry appends to a list of messages or names, which take more memory than they take bytes.
func appendEntry[T any](d *decoder, list []T, entry T) []T {
	if len(list) == maxEntries {
		d.fail(fmt.Errorf("the graph has a list of more than the limit of %d entries", maxEntries))
	}
	return append(list, entry)
}
