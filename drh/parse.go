package drh

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// Parse reads a plain model or a network. The name serves for messages. An error lists the faults of the text, each
// with its line and column, and shows those lines.
func Parse(name string, text []byte, options Options) (*Model, error) {
	file, err := source.Decode(name, text)
	if err != nil {
		return nil, err
	}
	if !strings.HasSuffix(file.Text, "\n") {
		file.Text += "\n" // else each look-up of a place on the last line would search to its end
	}
	r := newReader(name, options)
	r.add(file)
	var model *Model
	err = r.collect(func() { model = r.model(r.syntax(file.Text)) })
	if err != nil && r.recursive != "" {
		err = fmt.Errorf("%w\nnote: the macro %q uses itself, and is not expanded there", err, r.recursive)
	}
	if err != nil {
		return nil, err
	}
	model.Warnings = r.warnings
	return model, nil
}

// A reader turns one text into a Model.
type reader struct {
	preprocessor
	path     string // of the model
	options  Options
	scope    *scope
	doubtful map[string]bool // shared with the parsers and the scope
	ifIsName bool

	macroNames []token        // those that the options define
	overrides  []*declaration // the values that the options give to constants and quantities
	variations []variation
}

func newReader(path string, options Options) *reader {
	t := &texts{warned: map[string]bool{}}
	r := &reader{path: path, options: options, doubtful: map[string]bool{}}
	r.preprocessor = preprocessor{texts: t, macros: map[string]*macro{}, withheld: map[string]bool{}}
	r.scope = &scope{texts: t, symbols: map[string]*symbol{}, literals: map[string]*smt.Term{}, doubtful: r.doubtful}
	r.scope.macroSides = map[*smt.Term]string{}
	r.scope.neurals = neurals{folder: filepath.Dir(path), loaded: map[*declaration]*smt.Network{}}
	return r
}

func (r *reader) parser(tokens []token, end place) *parser {
	return &parser{texts: r.texts, tokens: tokens, end: end, ifIsName: r.ifIsName, doubtful: r.doubtful}
}

// piece scans a text that comes from outside the file.
func (r *reader) piece(origin, text string) (tokens []token, end place) {
	start := r.add(&source.File{Name: origin, Text: text})
	return scan(text, start), placeAt(start + len(text))
}

// whole expands and reads tokens that must be one expression.
func (r *reader) whole(tokens []token, end place) *expression {
	p := r.parser(r.run(tokens), end)
	e := p.expression()
	if !p.atEnd() {
		p.unexpected("an operator")
	}
	return e
}

func (r *reader) syntax(text string) *file {
	if strings.TrimSpace(text) == "" {
		fail(place{}, "the file is empty")
	}
	tokens := scan(text, 0)
	values := r.readDefines(tokens)
	r.readVariations()
	tokens = r.run(tokens)
	r.ifIsName = declaresIf(tokens)
	tree := r.parser(tokens, placeAt(len(strings.TrimRight(text, " \t\n")))).file()
	for _, v := range values {
		r.overrides = append(r.overrides, &declaration{kind: declaresQuantity, name: v.name, value: r.whole(v.body, v.end)})
	}
	if r.options.Goal != "" {
		goals, end := r.piece("--goal", r.options.Goal)
		if len(goals) > 0 && !goals[len(goals)-1].is(";") {
			goals = append(goals, token{kind: kindSymbol, text: ";", at: end})
		}
		tree.goalsAt = end
		tree.goals = r.parser(r.run(goals), end).goals(tree.isNetwork)
	}
	return tree
}

func (r *reader) model(tree *file) *Model {
	s := r.scope
	var members []*member
	if tree.isNetwork {
		r.refusePlainParts(tree)
		members = r.members(tree)
	} else {
		members = []*member{r.plainMember(tree)}
	}
	if members == nil {
		return nil
	}
	r.declareAll(tree, members)
	s.mayAddClock = true
	s.resolveAll()
	model := &Model{reader: r}
	r.readTime(model)
	r.readTimeLimit(model, tree)
	for _, m := range members {
		s.renamed = m.renamed
		model.Components = append(model.Components, r.component(m))
	}
	s.renamed = nil
	r.addCommon(&model.Components[0], members[0], &tree.common)
	if !tree.isNetwork {
		r.warnOfMissingRates(members[0], model.Components[0])
	}
	for _, g := range tree.goals {
		model.Goals = append(model.Goals, r.goal(g, members))
	}
	r.readStart(model, starters(tree, members))
	s.mayAddClock = false
	model.Variables, model.Inputs = s.variables, s.inputs
	r.runClock(model)
	if len(r.variations) > 0 && len(r.faults) == 0 {
		r.vary(model, starters(tree, members))
	}
	if s.clock != nil {
		model.Init = smt.And(model.Init, smt.Eq(s.clock.term, zero))
	}
	model.Quantities = r.quantities()
	model.Neurals = s.neurals.files
	r.checkComplete(tree, members)
	return model
}

func (r *reader) declareAll(tree *file, members []*member) {
	s := r.scope
	overridden := map[string]*declaration{}
	for _, d := range r.overrides {
		overridden[d.name.text] = d
	}
	declare := func(declarations []*declaration) {
		for _, d := range declarations {
			r.override(s.declare(d), overridden)
		}
	}
	declare(tree.declarations)
	for _, m := range members {
		s.renamed = m.renamed
		declare(m.component.declarations)
	}
	r.declareByRates(starters(tree, members), &tree.common)
	s.renamed = nil
	for _, d := range r.overrides {
		r.addOverride(d)
	}
	r.declareVaried()
}

// declareByRates declares each name that has both a rate and a start. One alone may be a misspelling.
func (r *reader) declareByRates(members []*member, common *mode) {
	s, started := r.scope, map[string]bool{}
	for _, v := range r.variations {
		started[v.name.text] = v.lo != nil
	}
	for _, m := range members {
		s.renamed = m.renamed
		for _, formula := range m.start.formulas {
			formula.walk(func(e *expression) {
				if e.form == formName {
					started[s.global(e.text)] = true
				}
			})
		}
	}
	declare := func(mode *mode) {
		for _, rate := range mode.rates {
			n := rate.variable
			id := s.global(n.text)
			if s.symbols[id] == nil && (started[id] || r.doubtful[id]) && (id != "time" || n.quoted) {
				s.declare(&declaration{kind: declaresVariable, name: n})
			}
		}
	}
	s.renamed = nil
	declare(common)
	for _, m := range members {
		s.renamed = m.renamed
		for _, mode := range m.component.modes {
			declare(mode)
		}
	}
}

// readTimeLimit needs a number as it is written, since proofs record the limit exactly.
func (r *reader) readTimeLimit(model *Model, tree *file) {
	if tree.timeLimit == nil {
		return
	}
	model.TimeUnit = cmp.Or(model.TimeUnit, tree.timeUnit)
	limit := r.scope.closed(tree.timeLimit)
	switch {
	case limit == unknown:
	case limit.Op() != smt.OpConst || math.IsInf(terms.Approximate(limit), 0):
		r.report(tree.timeLimit.at, "the limit on time must be a plain number that is not negative, or the name of one")
	default:
		model.TimeLimit = limit.Value()
	}
}

func (r *reader) readTime(model *Model) {
	model.Time.Lo = zero
	time := r.scope.time
	if time == nil {
		return
	}
	if time.kind != declaresVariable && time.kind != declaresConstant {
		r.report(time.name.at, `"time" has a range, for the duration of each flow; a limit on the whole run is written "within 10;"`)
		return
	}
	declared := r.scope.rangeOf(time)
	if declared.Lo != nil {
		model.Time.Lo = declared.Lo
	}
	model.Time.Hi = declared.Hi
	model.TimeUnit = time.Unit
}

// runClock gives the implicit clock its rate. Rates add up across a network, so only the first component has it.
func (r *reader) runClock(model *Model) {
	clock := r.scope.clock
	if clock == nil {
		return
	}
	for _, mode := range model.Components[0].Modes {
		mode.Rates[clock.index] = one
	}
}

func (r *reader) quantities() (list []Quantity) {
	for _, y := range r.scope.ordered {
		isFirst := r.scope.symbols[y.id] == y
		if isFirst && y.isDefinition() && !y.varied && !y.uses.isConstant() && y.term.Sort() != smt.Bool {
			list = append(list, Quantity{y.id, y.term, y.Caption})
		}
	}
	return list
}

// checkComplete reports what the model lacks, unless it may be in a statement that could not be read.
func (r *reader) checkComplete(tree *file, members []*member) {
	for _, n := range r.macroNames {
		if !r.macros[n.text].used {
			r.warn(n.at, "the model does not use %q", n.text)
		}
	}
	readable := !r.doubtful[unreadable]
	if r.scope.time == nil && tree.timeLimit == nil && !r.options.OptionalTime && !r.doubtful["time"] && !r.doubtful["within"] {
		r.record(fault{place{}, `the model must bound the duration of a run, as in "within 10;", or of each flow, as in "time in [0, 10];"`})
	}
	if members[0].start.at == nil && readable {
		r.record(fault{tree.goalsAt, `the model has no start; write one such as "init: x = 0;"`})
	}
	if len(tree.goals) == 0 && !r.options.OptionalGoal && readable {
		r.record(fault{tree.goalsAt, `the model has no goal; write one such as "goal: x > 0;"`})
	}
}

// quantity reads an expression after the model is done.
func (r *reader) quantity(origin, text string, mayUseInputs bool) (q Quantity, err error) {
	s := r.scope
	clear(r.doubtful)
	s.context, s.depth, s.inlined = context{}, 0, 0
	err = r.collect(func() {
		tokens, end := r.piece(origin, text)
		e := r.whole(tokens, end)
		u := s.track(func() { q.Value = s.number(e) })
		if !mayUseInputs {
			s.refuseInputs(u)
		}
		q.Name = strings.TrimSpace(printable(text))
		if y := s.symbols[strings.Trim(q.Name, "`")]; y != nil {
			q.Name, q.Caption = y.id, y.Caption
		}
	})
	if err != nil {
		return Quantity{}, err
	}
	return q, nil
}
