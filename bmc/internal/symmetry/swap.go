// Package symmetry finds the instances of a network that can be exchanged for each other.
//
// A [Swap] that passes [Verify] maps each run to a run of the same length and duration, which reaches
// the goal if the first does. So a search may keep just one run of each class (Crawford, Ginsberg, Luks
// and Roy, 1996). [Find] guesses swaps by colour refinement on a graph of the model, as programs for
// graph isomorphism do, and keeps those that pass. It may miss some: it knows only exchanges of pairs,
// between components that list their modes in the same order, and its work is bounded.
package symmetry

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// A Swap exchanges the two names of each pair, all at once.
type Swap struct {
	Components [][2]string `json:"components"`
	Variables  [][2]string `json:"variables,omitempty"` // and inputs
	Labels     [][2]string `json:"labels,omitempty"`
}

// A Permutation is a swap by index. It is its own inverse.
type Permutation struct {
	Components []int
	Variables  []int // those of the model, then its inputs

	labels map[string]string // those that move
}

// Verify returns the permutation of a swap, or an error if the model with its goals is not the same
// after it.
func Verify(model *drh.Model, swap Swap) (Permutation, error) { return newTexts(model).verify(swap) }

// texts writes the parts of a model so that two are equal only if they mean the same.
type texts struct {
	model     *drh.Model
	leaves    []*smt.Term       // the variables, then the inputs
	index     map[*smt.Term]int // into leaves; a primed variable has that of its plain form
	primed    map[*smt.Term]bool
	numbers   map[string]int // of the distinct texts of terms
	unchanged *renaming
}

func newTexts(model *drh.Model) *texts {
	t := &texts{model: model, index: map[*smt.Term]int{}, primed: map[*smt.Term]bool{}, numbers: map[string]int{}}
	for i, v := range model.Variables {
		t.leaves = append(t.leaves, v.Now)
		t.index[v.Now] = i
		t.index[v.Next] = i
		t.primed[v.Next] = true
	}
	var rates []*smt.Term
	for _, component := range model.Components {
		for _, mode := range component.Modes {
			for _, v := range slices.Sorted(maps.Keys(mode.Rates)) {
				rates = append(rates, mode.Rates[v])
			}
		}
	}
	for _, v := range terms.Variables(rates...) {
		if lo, _ := v.InputRange(); lo != nil {
			t.index[v] = len(t.leaves)
			t.leaves = append(t.leaves, v)
		}
	}
	t.unchanged = t.under(Permutation{Components: identity(len(model.Components)), Variables: identity(len(t.leaves))})
	return t
}

func identity(n int) []int {
	p := make([]int, n)
	for i := range p {
		p[i] = i
	}
	return p
}

// limits returns the range of a variable or an input.
func (t *texts) limits(leaf int) drh.Range {
	if leaf < len(t.model.Variables) {
		return t.model.Variables[leaf].Range
	}
	lo, hi := t.leaves[leaf].InputRange()
	return drh.Range{Lo: lo, Hi: hi}
}

func (t *texts) verify(swap Swap) (Permutation, error) {
	p, err := t.resolve(swap)
	if err != nil {
		return p, err
	}
	before, after := t.unchanged, t.under(p)
	for v, other := range p.Variables {
		if v != other && before.leaf(v) != before.leaf(other) {
			return p, fmt.Errorf("%s and %s differ in range or kind", t.leaves[v].Name(), t.leaves[other].Name())
		}
	}
	if after.question() != before.question() {
		return p, errors.New("the start or the goal is not the same after it")
	}
	for c, other := range p.Components {
		if after.component(c) != before.component(other) {
			return p, fmt.Errorf("%s does not turn into %s", t.model.Components[c].Name, t.model.Components[other].Name)
		}
	}
	return p, nil
}

func (t *texts) resolve(swap Swap) (Permutation, error) {
	var components, variables, labels []string
	for _, c := range t.model.Components {
		components = append(components, c.Name)
		labels = append(labels, c.Labels...)
	}
	for _, v := range t.leaves {
		variables = append(variables, v.Name())
	}
	p := Permutation{labels: map[string]string{}}
	var err error
	p.Components, err = exchange(components, swap.Components)
	if err != nil {
		return p, err
	}
	p.Variables, err = exchange(variables, swap.Variables)
	if err != nil {
		return p, err
	}
	_, err = exchange(labels, swap.Labels)
	for _, pair := range swap.Labels {
		p.labels[pair[0]] = pair[1]
		p.labels[pair[1]] = pair[0]
	}
	return p, err
}

// exchange returns the permutation of the names that some disjoint pairs describe.
func exchange(names []string, pairs [][2]string) ([]int, error) {
	index := make(map[string]int, len(names))
	for i, name := range names {
		index[name] = i
	}
	p := identity(len(names))
	for _, pair := range pairs {
		a, knownA := index[pair[0]]
		b, knownB := index[pair[1]]
		if !knownA || !knownB || a == b || p[a] != a || p[b] != b {
			return nil, fmt.Errorf("%q and %q are not a new pair of the model's names", pair[0], pair[1])
		}
		p[a], p[b] = b, a
	}
	return p, nil
}

// A renaming writes the parts of a model as they are after a permutation.
type renaming struct {
	*texts
	Permutation
	terms      map[*smt.Term]int
	components map[int]string
}

func (t *texts) under(p Permutation) *renaming {
	return &renaming{t, p, map[*smt.Term]int{}, map[int]string{}}
}

// isCommutative reports whether the order of the operands does not matter.
func isCommutative(op smt.Op) bool {
	return slices.Contains([]smt.Op{smt.OpAnd, smt.OpOr, smt.OpAdd, smt.OpMul, smt.OpMin, smt.OpMax, smt.OpEq}, op)
}

// plainOps are the operators that carry no data beside their operands.
var plainOps = append(slices.Collect(maps.Values(terms.Functions())),
	smt.OpAdd, smt.OpSub, smt.OpMul, smt.OpDiv, smt.OpPow, smt.OpEq, smt.OpLe, smt.OpLt, smt.OpGe, smt.OpGt,
	smt.OpTrue, smt.OpFalse, smt.OpNot, smt.OpAnd, smt.OpOr, smt.OpIte)

// head returns what a term is, apart from its operands. One of an unknown kind is like no other.
func head(term *smt.Term) string {
	switch {
	case term.Op() == smt.OpConst:
		return term.Value().String()
	case slices.Contains(plainOps, term.Op()):
		return string(term.Op())
	}
	return fmt.Sprintf("%p", term)
}

// operands returns those of a term, with nested conjunctions spread out.
func operands(term *smt.Term) []*smt.Term {
	if term.Op() == smt.OpAnd {
		return terms.Conjuncts(term)
	}
	return term.Args()
}

// term returns the number of a term's text. It is 0 for nil.
func (r *renaming) term(term *smt.Term) int {
	if number, known := r.terms[term]; known || term == nil {
		return number
	}
	var text string
	if leaf, isLeaf := r.index[term]; isLeaf {
		text = fmt.Sprint("variable ", r.Variables[leaf], r.primed[term])
	} else {
		var args []int
		for _, a := range operands(term) {
			args = append(args, r.term(a))
		}
		if isCommutative(term.Op()) {
			slices.Sort(args)
		}
		text = fmt.Sprint(head(term), args)
	}
	if r.numbers[text] == 0 {
		r.numbers[text] = len(r.numbers) + 1
	}
	r.terms[term] = r.numbers[text]
	return r.numbers[text]
}

func (r *renaming) leaf(v int) string {
	return fmt.Sprint(v < len(r.model.Variables), r.term(r.limits(v).Lo), r.term(r.limits(v).Hi))
}

// set writes items whose order does not matter.
func set(items []string) string {
	slices.Sort(items)
	return "{" + strings.Join(items, ",") + "}"
}

func (r *renaming) labelSet(labels []string) string {
	var items []string
	for _, label := range labels {
		if other, moves := r.labels[label]; moves {
			label = other
		}
		items = append(items, fmt.Sprintf("%q", label))
	}
	return set(items)
}

func (r *renaming) component(c int) string {
	if text, known := r.components[c]; known {
		return text
	}
	component := r.model.Components[c]
	var text strings.Builder
	fmt.Fprint(&text, component.Start, r.labelSet(component.Labels))
	for _, entry := range component.Entries {
		fmt.Fprintln(&text, "entry", entry.Mode, r.term(entry.Formula))
	}
	for _, mode := range component.Modes {
		var rates, jumps []string
		for v, rate := range mode.Rates {
			rates = append(rates, fmt.Sprint(r.Variables[v], r.term(rate)))
		}
		for _, j := range mode.Jumps {
			var sets []string
			for _, v := range j.Sets {
				sets = append(sets, fmt.Sprint(r.Variables[v]))
			}
			jumps = append(jumps, fmt.Sprint(r.term(j.Guard), r.term(j.Reset), j.Target, r.labelSet(j.Labels), set(sets)))
		}
		fmt.Fprint(&text, r.term(mode.Invariant), set(rates), set(jumps))
	}
	r.components[c] = text.String()
	return r.components[c]
}

// question writes the start and the goals.
func (r *renaming) question() string {
	var goals []string
	for _, g := range r.model.Goals {
		var modes []string
		for c, m := range g.Modes {
			modes = append(modes, fmt.Sprint(r.Components[c], m))
		}
		goals = append(goals, fmt.Sprint(r.term(g.Formula), set(modes)))
	}
	return fmt.Sprint(r.term(r.model.Init), set(goals))
}
