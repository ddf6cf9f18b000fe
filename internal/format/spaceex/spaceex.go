// Package spaceex translates a SpaceEx model and its configuration into .drh.
//
// It promises that the translation has the runs of the model, jump for jump, with every number
// exact, and that what it cannot translate is refused at its place. It reads a strict bound on a
// rate or an input as if it were not strict. docs/spaceex.md has the limits.
//
// The binds are flattened into instances. SpaceEx conjoins their flows where .drh adds them, so
// instances that constrain the same thing are multiplied out into one automaton, and the others
// stay side by side. In each location the invariant is solved for the variables that have no rate,
// and then the flow for the rates, by Fourier–Motzkin elimination: an equation gives an output or
// an ODE, and a pair of bounds gives an input. The semantics is that of Frehse et al., "SpaceEx:
// Scalable Verification of Hybrid Systems", CAV 2011.
package spaceex

import (
	"path/filepath"
	"slices"

	"github.com/dreach-go/dreach/internal/format/draft"
	"github.com/dreach-go/dreach/internal/format/symbolic"
	"github.com/dreach-go/dreach/internal/format/xmltree"
)

type (
	expr    = symbolic.Expr
	element = xmltree.Element
)

// Root is the name of the root element.
const Root = "sspaceex"

// Translate returns the model under a root element, with the question.
func Translate(root *element, question draft.Question) (translation *draft.Translation, err error) {
	defer xmltree.Catch(&err)
	file, err := question.Config()
	if err != nil {
		return nil, err
	}
	r := &reader{
		p:        symbolic.NewPool(),
		root:     root,
		config:   readConfig(file),
		budget:   maxWork + workPerByte*(len(root.Place().File.Text)+len(file.Text)),
		bySymbol: map[*expr]*variable{},
		inputs:   map[inputKey]*expr{},
		ranges:   map[*expr]draft.Variable{},
		locators: map[*expr]*instance{},
		samples:  map[sampleKey]*symbolic.Symbol{},
		unknown:  map[*expr]*variable{},
		warned:   map[string]bool{},
	}
	r.out.Notes = []string{"Converted from " + filepath.Base(root.Place().File.Name) + " and " + filepath.Base(file.Name) + "."}
	r.out.Within = question.Time
	r.out.LongestFlow = r.config.horizon()
	r.flatten()
	start := r.readStart(question)
	for _, i := range r.instances {
		r.readInstance(i)
	}
	r.gather()
	r.solveAll()
	r.loose = r.uncontrolled()
	for _, a := range r.automata {
		r.out.Automata = append(r.out.Automata, r.write(a))
	}
	r.writeStart(start)
	r.writeGoals(question)
	return r.finish(question), nil
}

// A reader holds one translation.
type reader struct {
	p      *symbolic.Pool
	root   *element
	config config
	budget int // the work that is left

	system    string
	variables []*variable // with the constants, in the order of the file
	bySymbol  map[*expr]*variable
	names     paths[*variable]
	instances []*instance
	places    paths[*instance]
	locators  map[*expr]*instance // by what stands for their location
	automata  []*automaton

	loose     []*variable // see [reader.uncontrolled]
	inputs    map[inputKey]*expr
	ranges    map[*expr]draft.Variable // of the inputs
	samples   map[sampleKey]*symbolic.Symbol
	unknown   map[*expr]*variable // by what stands for the value of a variable where nothing says what that is
	added     []draft.Variable
	stopwatch *symbolic.Symbol // see [reader.halt]

	out      draft.Model
	warnings []string
	warned   map[string]bool
}

// maxWork bounds the steps of a translation beyond those that grow with the files. Nested binds,
// products of automata and eliminations can each grow exponentially.
const (
	maxWork     = 5_000_000
	workPerByte = 4
)

func (r *reader) spend(steps int, at xmltree.Place) {
	r.budget -= steps
	if r.budget < 0 {
		at.Fail("the model is too large once its binds, the products of its instances and its inclusions are written out")
	}
}

// warn gives a warning once, however many instances it applies to.
func (r *reader) warn(at xmltree.Place, format string, args ...any) {
	const mostWarnings = 20 // finding the line of a place takes time
	if len(r.warnings) == mostWarnings {
		return
	}
	warning := at.Warning(format, args...)
	if !r.warned[warning] {
		r.warned[warning] = true
		r.warnings = append(r.warnings, warning)
	}
}

func (r *reader) finish(question draft.Question) *draft.Translation {
	shown := map[string]*symbolic.Symbol{}
	var given []*symbolic.Symbol
	for _, v := range r.variables {
		switch {
		case v.isState:
			r.out.Variables = append(r.out.Variables, draft.Variable{Symbol: v.Symbol, Lo: v.lo, Hi: v.hi})
			given = append(given, v.Symbol)
		case v.Definition != nil:
			given = append(given, v.Symbol)
		case v.everywhere != nil:
			given = append(given, v.everywhere.Symbol)
		}
	}
	for _, flag := range question.Expressions {
		shown[flag.Value] = r.shown(flag)
		given = append(given, shown[flag.Value])
	}
	r.out.Given = given
	r.out.Variables = slices.Concat(r.out.Variables, r.added)
	r.out.OneAtATime(r.p.True)

	text, names := r.out.Write()
	translation := &draft.Translation{Text: text, Expressions: map[string]string{}, Warnings: r.warnings}
	for written, s := range shown {
		translation.Expressions[written] = names[s]
	}
	return translation
}
