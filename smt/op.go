package smt

// A Sort is the type of a term.
type Sort uint8

// The sorts. An Int may stand wherever a Real may.
const (
	Real Sort = iota
	Int
	Bool
)

func (s Sort) String() string {
	switch s {
	case Int:
		return "Int"
	case Bool:
		return "Bool"
	default:
		return "Real"
	}
}

// An Op is the operator at the root of a term. Its value is its SMT-LIB
// spelling, where it has one.
type Op string

// Leaves, and the operators that have constructors of their own.
const (
	OpInvalid  Op = "invalid"
	OpVar      Op = "variable"
	OpConst    Op = "constant"
	OpIntegral Op = "integral"
	OpForallT  Op = "forall_t"
	OpForall   Op = "forall"
)

// Operators for [Apply] that give a number. The four arithmetic ones take one
// or more operands, grouped to the left; OpSub of one operand negates it.
const (
	OpAdd   Op = "+"
	OpSub   Op = "-"
	OpMul   Op = "*"
	OpDiv   Op = "/"
	OpPow   Op = "^"
	OpMin   Op = "min"
	OpMax   Op = "max"
	OpAtan2 Op = "atan2" // takes y, then x
	OpAbs   Op = "abs"
	OpSqrt  Op = "sqrt"
	OpExp   Op = "exp"
	OpLog   Op = "log"
	OpSin   Op = "sin"
	OpCos   Op = "cos"
	OpTan   Op = "tan"
	OpAsin  Op = "asin"
	OpAcos  Op = "acos"
	OpAtan  Op = "atan"
	OpSinh  Op = "sinh"
	OpCosh  Op = "cosh"
	OpTanh  Op = "tanh"
	OpMatan Op = "matan"  // atan(√x)/√x, continued analytically to x > -1
	OpFloor Op = "to_int" // the greatest whole number that is at most x
)

// Operators for [Apply] that give a formula. OpEq on formulas is equivalence,
// and OpIte has the sort of its branches.
const (
	OpEq    Op = "="
	OpLe    Op = "<="
	OpLt    Op = "<"
	OpGe    Op = ">="
	OpGt    Op = ">"
	OpTrue  Op = "true"
	OpFalse Op = "false"
	OpNot   Op = "not"
	OpAnd   Op = "and"
	OpOr    Op = "or"
	OpIte   Op = "ite"
)

// A signature says what an operator takes and gives.
type signature struct {
	least, most  int
	takesFormula bool
	gives        Sort
}

const unlimited = int(^uint(0) >> 1)

func (op Op) signature() (signature, bool) {
	switch op {
	case OpAdd, OpSub, OpMul, OpDiv:
		return signature{1, unlimited, false, Real}, true
	case OpPow, OpMin, OpMax, OpAtan2:
		return signature{2, 2, false, Real}, true
	case OpAbs, OpSqrt, OpExp, OpLog, OpMatan, OpFloor,
		OpSin, OpCos, OpTan, OpAsin, OpAcos, OpAtan, OpSinh, OpCosh, OpTanh:
		return signature{1, 1, false, Real}, true
	case OpEq, OpLe, OpLt, OpGe, OpGt:
		return signature{2, 2, false, Bool}, true
	case OpTrue, OpFalse:
		return signature{0, 0, true, Bool}, true
	case OpNot:
		return signature{1, 1, true, Bool}, true
	case OpAnd, OpOr:
		return signature{0, unlimited, true, Bool}, true
	case OpIte:
		return signature{3, 3, false, Real}, true
	default:
		return signature{}, false
	}
}
