package spaceex

import (
	"slices"
	"strings"

	"github.com/dreach-go/dreach/internal/format/draft"
	"github.com/dreach-go/dreach/internal/format/symbolic"
	"github.com/dreach-go/dreach/internal/interval"
)

// A span holds the tightest bounds that some comparisons put on a variable. Either may be nil.
type span struct {
	lo, hi      *expr
	comparisons []*expr
	isStrict    bool // one of them is
}

// bounded returns the variable, the operator and the number of a formula that compares those.
func (r *reader) bounded(f *expr) (variable *expr, op symbolic.Op, number *expr) {
	if !f.IsComparison() {
		return nil, "", nil
	}
	left, right := f.Args[0], f.Args[1]
	switch {
	case left.IsVariable() && r.p.Expand(right).Op == symbolic.Number:
		return left, f.Op, r.p.Expand(right)
	case right.IsVariable() && r.p.Expand(left).Op == symbolic.Number:
		return right, f.Op.Mirrored(), r.p.Expand(left)
	}
	return nil, "", nil
}

func (r *reader) spans(conjuncts []*expr) map[*expr]*span {
	spans := map[*expr]*span{}
	for _, f := range conjuncts {
		v, op, number := r.bounded(f)
		if v == nil {
			continue
		}
		if spans[v] == nil {
			spans[v] = &span{}
		}
		s := spans[v]
		s.comparisons = append(s.comparisons, f)
		s.isStrict = s.isStrict || !op.Holds(0)
		if !op.Holds(-1) && (s.lo == nil || number.Value.Cmp(s.lo.Value) > 0) {
			s.lo = number
		}
		if !op.Holds(1) && (s.hi == nil || number.Value.Cmp(s.hi.Value) < 0) {
			s.hi = number
		}
	}
	return spans
}

func (s *span) isPoint() bool { return s != nil && s.lo != nil && s.lo == s.hi && !s.isStrict }

// readStart reads "initially" with the variations, and gives the constants their values from it.
func (r *reader) readStart(question draft.Question) *expr {
	initially := r.config.get("initially")
	if initially.isBlank() {
		initially.place(0).Fail(`the configuration must give the start, as in initially = "x == 0"`)
	}
	start := r.vary(r.formula(initially, r.vocabulary(), condition), question)
	spans, renamed := r.spans(symbolic.Conjuncts(start)), map[*expr]*expr{}
	for _, v := range r.variables {
		if !v.isConstant || v.Definition != nil {
			continue
		}
		old, s := v.Expr, spans[v.Expr]
		if s.isPoint() && !v.isAxis {
			r.standFor(v, r.p.Define(v.Name, s.lo))
		} else {
			r.standFor(v, r.p.Variable(v.Name, symbolic.Uncertain))
			r.confine(v, s)
		}
		renamed[old] = v.Expr
	}
	conjuncts := symbolic.Conjuncts(r.p.Substitute(start, renamed))
	return r.p.And(slices.DeleteFunc(conjuncts, func(f *expr) bool { return f.Reads == 0 && r.p.Expand(f) == r.p.True })...)
}

// confine gives an unknown constant the range that the start allows. A map of it may go beyond
// that, unless the range is the axis.
func (r *reader) confine(v *variable, s *span) {
	if s == nil || s.lo == nil || s.hi == nil || s.lo.Value.Cmp(s.hi.Value) >= 0 {
		return
	}
	v.lo, v.hi = s.lo, s.hi
	v.Range = interval.FromRat(s.lo.Value).Hull(interval.FromRat(s.hi.Value))
}

// vary puts the ranges of the command line in place of the bounds that the start has for their variables.
func (r *reader) vary(start *expr, question draft.Question) *expr {
	for _, axis := range question.Over {
		name, _, _ := strings.Cut(axis, "=")
		r.flagged(draft.Flag{Name: "--over", Value: axis}, strings.TrimSpace(name)).isAxis = true
	}
	varied, ranges := map[*expr]bool{}, []*expr(nil)
	for _, variation := range question.Variations() {
		v := r.flagged(variation.Flag, variation.Name)
		if varied[v.Expr] {
			variation.Place(0).Fail("%q is given a value twice", v.Name)
		}
		if v.Definition != nil {
			old := v.Expr
			r.standFor(v, r.p.Variable(v.Name, symbolic.Uncertain))
			start = r.p.Rewriter(func(e *expr) *expr { return map[*expr]*expr{old: v.Expr}[e] }, nil)(start)
		}
		varied[v.Expr] = true
		ranges = append(ranges,
			r.p.Compare(symbolic.Ge, v.Expr, r.p.Rat(variation.Lo)), r.p.Compare(symbolic.Le, v.Expr, r.p.Rat(variation.Hi)))
	}
	start = r.p.Rewriter(func(f *expr) *expr {
		if v, _, _ := r.bounded(f); varied[v] {
			return r.p.True
		}
		if f.Op == symbolic.And || f.Op == symbolic.Or {
			return nil
		}
		return f
	}, nil)(start)
	for _, v := range symbolic.Variables(symbolic.Flowing|symbolic.Uncertain, start) {
		if varied[v] {
			r.warn(r.config.get("initially").start(),
				"the start still ties %q to other variables, which may leave out some of its values", v.Symbol.Name)
		}
	}
	return r.p.And(append([]*expr{start}, ranges...)...)
}

func (r *reader) flagged(flag draft.Flag, name string) *variable {
	return r.names.find("variable", r.system, name, text{flag.Value, flag.Place}.start)
}

// writeStart parts the start into what holds anyway and what goes with each initial location.
func (r *reader) writeStart(start *expr) {
	var shared, tangled []*expr
	own := make([][]*expr, len(r.automata))
	for _, f := range symbolic.Conjuncts(r.uniform(start)) {
		switch automata := r.automataOf(f); len(automata) {
		case 0:
			shared = append(shared, f)
		case 1:
			own[automata[0].index] = append(own[automata[0].index], f)
		default:
			tangled = append(tangled, f)
		}
	}
	// A start that ties the locations of several automata together is a list of cases, and a variable picks one.
	cases := r.cases(r.p.And(tangled...), r.config.get("initially").start)
	picks := []*expr{r.p.True}
	if len(cases) > 1 {
		picks = r.picks(len(cases))
	}
	var alternatives []*expr
	for k, c := range cases {
		alternatives = append(alternatives, r.p.And(picks[k], c.Formula))
	}
	shared = append(shared, symbolic.Conjuncts(r.p.Or(alternatives...))...)
	for _, a := range r.automata {
		written, whole := &r.out.Automata[a.index], r.p.And(own[a.index]...)
		for m := range a.locations {
			r.spend(len(cases), a.locations[m].origin.Place())
			var fitting []*expr
			for k, c := range cases {
				if mode, named := c.Modes[a.index]; !named || mode == m {
					fitting = append(fitting, picks[k])
				}
			}
			if len(fitting) == len(cases) {
				fitting = []*expr{r.p.True}
			}
			if f := r.p.And(r.in(a, m)(whole), r.p.Or(fitting...)); f != r.p.False {
				f, _ = r.sampled(f, atEntry)
				written.Starts = append(written.Starts, draft.Start{Mode: m, Formula: f})
			}
		}
		if written.Starts == nil {
			written.Starts = []draft.Start{{Formula: r.p.False}}
		}
	}
	r.out.Start = append(r.tidy(shared, start), r.out.Start...)
}

func (r *reader) picks(count int) []*expr {
	choice := r.p.Variable("start_case", symbolic.Uncertain)
	r.added = append(r.added, draft.Variable{Symbol: choice, Lo: r.p.One, Hi: r.p.Int(int64(count))})
	picks := make([]*expr, count)
	for k := range picks {
		picks[k] = r.p.Compare(symbolic.Eq, choice.Expr, r.p.Int(int64(k+1)))
	}
	return picks
}

// tidy writes two equal bounds as an equation, and drops the bounds that an input can meet at the
// first instant, which say nothing of any other.
func (r *reader) tidy(conjuncts []*expr, start *expr) (tidied []*expr) {
	spans, tied := r.spans(conjuncts), map[*expr]bool{}
	isBound := func(f *expr) bool { v, _, _ := r.bounded(f); return v != nil }
	others := slices.DeleteFunc(symbolic.Conjuncts(r.uniform(start)), isBound)
	for _, input := range symbolic.Variables(symbolic.Input, others...) {
		tied[input] = true
	}
	for _, f := range conjuncts {
		v, _, _ := r.bounded(f)
		s := spans[v]
		switch {
		case v != nil && v.Reads == symbolic.Input && !tied[v] && r.canMeet(v, s):
			continue
		case s.isPoint() && f != s.comparisons[0]:
			continue
		case s.isPoint():
			f = r.p.Compare(symbolic.Eq, v, s.lo)
		}
		f, _ = r.sampled(f, atEntry)
		tidied = append(tidied, f)
	}
	return tidied
}

func (r *reader) canMeet(input *expr, s *span) bool {
	bounds := r.ranges[input]
	for _, lo := range []*expr{s.lo, bounds.Lo} {
		for _, hi := range []*expr{s.hi, bounds.Hi} {
			if lo != nil && hi != nil && r.p.Expand(r.p.Compare(symbolic.Le, lo, hi)) != r.p.True {
				return false
			}
		}
	}
	return !s.isStrict
}
