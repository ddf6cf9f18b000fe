package drh

import "slices"

// The syntax of a file, before any name is resolved.

type file struct {
	declarations []*declaration
	modes        []*mode // of a plain model
	common       mode    // what stands outside the modes holds in all, or is the only one
	start        start
	goals        []*goal
	goalsAt      place
	timeLimit    *expression
	timeUnit     string

	isNetwork   bool
	components  []*component
	instances   []*instance
	composition []name
	analyzeAt   place
}

type declarationKind uint8

const (
	declaresVariable declarationKind = iota // [lo, hi] x;
	declaresConstant                        // [value] k;
	declaresQuantity                        // k = value;
	declaresFunction                        // f(a, b) = value;
	declaresInput                           // input [lo, hi] u;
	declaresNeural                          // neural f = "path";
)

type declaration struct {
	kind       declarationKind
	name       name
	lo, hi     *expression // nil for a variable that only its rate declares
	value      *expression
	parameters []name
	path       string
	Caption
}

type mode struct {
	name        name
	invariantAt *place
	invariants  []*expression
	rates       []rate
	jumps       []*jump
	gap         *token // the reason
}

type rate struct {
	variable name
	value    *expression
}

type jump struct {
	at, arrow place
	labels    []name
	guard     *expression
	guardSpan span
	target    *name       // nil if it is left out
	reset     *expression // likewise
}

// A start is the initial mode and the initial conditions of a plain model, or of one instance.
type start struct {
	at       *place // nil if the model has none
	entries  []entry
	formulas []*expression
	spans    []span
}

// An entry is an initial mode, with the one of the start's formulas that follows it, or nil.
type entry struct {
	mode    name
	formula *expression
}

// shared returns the formulas that hold whichever the initial mode is.
func (s start) shared() []*expression {
	if len(s.entries) < 2 {
		return s.formulas
	}
	own := make(map[*expression]bool, len(s.entries))
	for _, e := range s.entries {
		own[e.formula] = true
	}
	return slices.DeleteFunc(slices.Clone(s.formulas), func(f *expression) bool { return own[f] })
}

type goal struct {
	at      place
	span    span
	modes   []modeOf
	formula *expression // nil if the modes are all
}

type modeOf struct{ instance, mode name }

type component struct {
	name         name
	tokens       []token
	declarations []*declaration
	labels       []name
	modes        []*mode
}

type instance struct {
	name      name
	tokens    []token
	component name
	renamed   map[string]string
	start     start
}
