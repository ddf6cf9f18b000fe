package linear

import (
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// A Form is an affine function: a constant plus a weighted sum of variables, in order of
// their slots. The intervals enclose the exact coefficients.
type Form struct {
	Constant interval.Interval
	Terms    []Term
}

// A Term is one variable of a form.
type Term struct {
	Slot   int
	Weight interval.Interval
}

// A Reader reads slots of a tape as forms of its variables. Each costs time in proportion
// to the instructions that the slot depends on, so a sparse tape is read in linear time.
type Reader struct {
	// Sides says which case is meant at each kink that may be passed: true where
	// the kink's [Reader.Switch] is at least 0, and false where it is at most 0.
	Sides map[int32]bool

	tape    *tape.Tape
	weights []interval.Interval
	seen    []bool
	slots   []int32
}

// NewReader returns a reader for t.
func NewReader(t *tape.Tape) *Reader {
	return &Reader{tape: t, weights: make([]interval.Interval, t.Slots()), seen: make([]bool, t.Slots())}
}

// A share is an operand with its factor.
type share struct {
	slot   int32
	factor interval.Interval
}

var plus, minus = interval.Point(1), interval.Point(-1)

func (r *Reader) constant(slot int32) (interval.Interval, bool) {
	if i := int(slot) - len(r.tape.Vars); i >= 0 && i < len(r.tape.Consts) {
		return r.tape.Consts[i], true
	}
	return interval.Interval{}, false
}

func isKink(op expr.Op) bool { return op == expr.Abs || op == expr.Min || op == expr.Max }

// shares returns the first n operands of the instruction that writes a slot, if that is linear in them.
func (r *Reader) shares(slot int32) (operands [2]share, n int) {
	in := r.tape.Code[int(slot)-r.tape.First]
	a, aIsConstant := r.constant(in.A)
	b, bIsConstant := r.constant(in.B)
	above, hasSide := r.Sides[slot]
	switch {
	case in.Op == expr.Add:
		return [2]share{{in.A, plus}, {in.B, plus}}, 2
	case in.Op == expr.Sub:
		return [2]share{{in.A, plus}, {in.B, minus}}, 2
	case in.Op == expr.Neg, in.Op == expr.Abs && hasSide && !above:
		return [2]share{{in.A, minus}}, 1
	case in.Op == expr.Mul && aIsConstant:
		return [2]share{{in.B, a}}, 1
	case in.Op == expr.Mul && bIsConstant:
		return [2]share{{in.A, b}}, 1
	case in.Op == expr.Div && bIsConstant && !b.Contains(0):
		return [2]share{{in.A, b.Inv()}}, 1
	case !isKink(in.Op) || !hasSide:
		return operands, 0
	case above == (in.Op == expr.Min):
		return [2]share{{in.B, plus}}, 1
	}
	return [2]share{{in.A, plus}}, 1
}

// collect lists the slots under a slot, and returns the first instruction that is not linear, or -1.
func (r *Reader) collect(slot int32) int32 {
	if r.seen[slot] {
		return -1
	}
	r.seen[slot] = true
	r.slots = append(r.slots, slot)
	if int(slot) < r.tape.First {
		return -1
	}
	operands, n := r.shares(slot)
	if n == 0 {
		return slot
	}
	for _, operand := range operands[:n] {
		if obstacle := r.collect(operand.slot); obstacle >= 0 {
			return obstacle
		}
	}
	return -1
}

func (r *Reader) forget() {
	for _, slot := range r.slots {
		r.seen[slot] = false
		r.weights[slot] = interval.Interval{}
	}
	r.slots = r.slots[:0]
}

// Form returns the form of a slot, if it is affine with finite coefficients.
func (r *Reader) Form(slot int32) (Form, bool) { return r.combine(share{slot, plus}) }

// Kink returns an abs, min or max with no side, which keeps the slot from being affine.
func (r *Reader) Kink(slot int32) (kink int32, found bool) {
	defer r.forget()
	kink = r.collect(slot)
	return kink, kink >= 0 && isKink(r.tape.Code[int(kink)-r.tape.First].Op)
}

// Switch returns the form whose sign tells the cases of a kink apart: the operand of abs,
// or else the first operand less the second.
func (r *Reader) Switch(kink int32) (Form, bool) {
	in := r.tape.Code[int(kink)-r.tape.First]
	if in.Op == expr.Abs {
		return r.Form(in.A)
	}
	return r.combine(share{in.A, plus}, share{in.B, minus})
}

// combine passes weights from the roots down to the variables, as reverse differentiation does.
func (r *Reader) combine(roots ...share) (form Form, ok bool) {
	defer r.forget()
	for _, root := range roots {
		if r.collect(root.slot) >= 0 {
			return Form{}, false
		}
		r.weights[root.slot] = r.weights[root.slot].Add(root.factor)
	}
	// Operands have lower slots, so in falling order each weight is final when it is read.
	slices.Sort(r.slots)
	for _, slot := range slices.Backward(r.slots) {
		weight := r.weights[slot]
		value, isConstant := r.constant(slot)
		switch {
		case !weight.IsBounded():
			return Form{}, false
		case isConstant:
			form.Constant = form.Constant.Add(weight.Mul(value))
		case int(slot) >= r.tape.First:
			operands, n := r.shares(slot)
			for _, operand := range operands[:n] {
				r.weights[operand.slot] = r.weights[operand.slot].Add(weight.Mul(operand.factor))
			}
		case weight != interval.Point(0):
			form.Terms = append(form.Terms, Term{int(slot), weight})
		}
	}
	slices.Reverse(form.Terms)
	return form, form.Constant.IsBounded()
}

// Variables returns the variables that some slots depend on, or all of them if a network is in the way.
func (r *Reader) Variables(slots []int32) (variables []int) {
	defer clear(r.seen)
	for _, slot := range slots {
		r.seen[slot] = true
	}
	isOpaque := false
	for j, in := range slices.Backward(r.tape.Code) {
		if !r.seen[r.tape.First+j] {
			continue
		}
		r.seen[in.A], r.seen[in.B] = true, true
		if in.Op == expr.Ite {
			r.seen[in.C], r.seen[in.D] = true, true
		}
		isOpaque = isOpaque || in.Op == expr.Network
	}
	for j := range r.tape.Vars {
		if r.seen[j] || isOpaque {
			variables = append(variables, j)
		}
	}
	return variables
}
