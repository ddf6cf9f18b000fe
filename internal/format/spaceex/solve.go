package spaceex

import (
	"slices"

	"github.com/dreach-go/dreach/internal/format/symbolic"
)

// An elimination solves clauses for some unknowns, which are variables or rates.
type elimination struct {
	*reader
	unknowns map[*expr]bool
	kinds    symbolic.Kinds // of the unknowns
	clauses  []clause

	// Each value may read the unknowns that come after it.
	steps []step
}

// A step gives an unknown a value, or else bounds, of which either may be nil.
type step struct{ unknown, value, lo, hi *expr }

// solve returns a value for each unknown, in which inputs stand for whatever freedom the clauses leave,
// and the conditions under which there is any solution. choose returns a value that is anywhere within bounds.
func (r *reader) solve(
	clauses []clause, unknowns []*expr, choose func(unknown, lo, hi *expr) *expr,
) (values map[*expr]*expr, conditions []*expr) {
	e := &elimination{reader: r, unknowns: map[*expr]bool{}, clauses: slices.Clone(clauses)}
	for _, u := range unknowns {
		e.unknowns[u] = true
		e.kinds |= u.Reads
	}
	for e.solveEquations() || e.pinch() {
	}
	readers := e.readers()
	for _, u := range slices.Backward(unknowns) {
		if e.unknowns[u] {
			e.bound(u, readers)
		}
	}
	values = map[*expr]*expr{}
	substitute := r.substitution(values) // it meets an unknown only once that has its value
	for _, s := range slices.Backward(e.steps) {
		if s.value != nil {
			values[s.unknown] = substitute(s.value)
		} else {
			values[s.unknown] = choose(s.unknown, substitute(s.lo), substitute(s.hi))
		}
	}
	for _, c := range e.clauses {
		if c.formula != nil && c.formula != r.p.True {
			conditions = append(conditions, c.formula)
		}
	}
	return values, conditions
}

// substitution returns the function that replaces the keys of values. It passes nil through.
func (r *reader) substitution(values map[*expr]*expr) func(*expr) *expr {
	rewrite := r.p.Rewriter(func(e *expr) *expr {
		if e.Reads == 0 {
			return e
		}
		r.spend(1, r.root.Place())
		return values[e]
	}, nil)
	return func(e *expr) *expr {
		if e == nil {
			return nil
		}
		return rewrite(e)
	}
}

// within returns the unknowns in an expression.
func (e *elimination) within(x *expr) (found []*expr) {
	symbolic.Walk(func(part *expr) bool { return part.Reads&e.kinds != 0 }, func(part *expr) {
		e.spend(1, e.root.Place())
		if e.unknowns[part] {
			found = append(found, part)
		}
	}, x)
	return found
}

// solveEquations takes all the equations that are solved as they stand or else one other, and reports
// whether there was any.
func (e *elimination) solveEquations() bool {
	values := map[*expr]*expr{}
	take := func(k int, u, value *expr) {
		values[u] = value
		e.steps = append(e.steps, step{unknown: u, value: value})
		e.clauses[k].formula = nil
	}
	for k, c := range e.clauses {
		for side, u := range c.formula.Args {
			if c.formula.Op == symbolic.Eq && e.unknowns[u] && values[u] == nil && e.within(c.formula.Args[1-side]) == nil {
				take(k, u, c.formula.Args[1-side])
			}
		}
	}
	for k := 0; k < len(e.clauses) && len(values) == 0; k++ {
		if e.clauses[k].formula.Op != symbolic.Eq {
			continue
		}
		for _, u := range e.within(e.clauses[k].formula) {
			if value, sign := e.isolate(e.clauses[k].formula, u); sign != 0 {
				take(k, u, value)
				break
			}
		}
	}
	e.clauses = slices.DeleteFunc(e.clauses, func(c clause) bool { return c.formula == nil })
	substitute := e.substitution(values)
	for k, c := range e.clauses {
		e.clauses[k].formula = substitute(c.formula)
	}
	for u := range values {
		delete(e.unknowns, u)
	}
	return len(values) > 0
}

// pinch turns an inequality into an equation if another gives the same bound from the other side, and
// reports whether it has found any.
func (e *elimination) pinch() (found bool) {
	type side struct {
		unknown, limit *expr
		isLower        bool
	}
	seen := map[side]bool{}
	for k, c := range e.clauses {
		unknowns := e.within(c.formula)
		if c.formula.Op != symbolic.Le && c.formula.Op != symbolic.Ge || len(unknowns) != 1 {
			continue
		}
		limit, sign := e.isolate(c.formula, unknowns[0])
		if sign == 0 {
			continue
		}
		s := side{unknowns[0], e.p.Expand(limit), c.formula.Op.Holds(sign)}
		seen[s] = true
		if seen[side{s.unknown, s.limit, !s.isLower}] {
			e.clauses[k].formula = e.p.Compare(symbolic.Eq, s.unknown, limit)
			found = true
		}
	}
	return found
}

// isolate writes left − right of a comparison as c·(u − value), and returns the value and the sign of c.
// That is 0 unless c is known to be positive or negative, and holds no unknown.
func (e *elimination) isolate(comparison, u *expr) (value *expr, sign int) {
	e.spend(1, e.root.Place())
	left, right := comparison.Args[0], comparison.Args[1]
	slope, rest := e.p.Affine(e.p.Sub(left, right), u)
	if slope == nil || e.within(slope) != nil {
		return nil, 0
	}
	switch c := e.p.Enclose(e.p.Expand(slope)); {
	case c.IsEmpty():
		return nil, 0
	case c.Lo > 0:
		sign = 1
	case c.Hi < 0:
		sign = -1
	}
	return e.p.Div(e.p.Neg(rest), slope), sign
}

// readers returns the indices of the clauses by the unknowns in them.
func (e *elimination) readers() map[*expr][]int {
	readers := map[*expr][]int{}
	for k, c := range e.clauses {
		for _, u := range e.within(c.formula) {
			readers[u] = append(readers[u], k)
		}
	}
	return readers
}

// bound eliminates an unknown: it lies between its bounds, and has a value if no lower one exceeds an upper one.
func (e *elimination) bound(u *expr, readers map[*expr][]int) {
	var lower, upper []clause
	for _, k := range readers[u] {
		c := e.clauses[k]
		if c.formula == nil {
			continue
		}
		limit, sign := e.limit(c, u)
		e.clauses[k].formula = nil
		switch {
		case sign == 0:
			e.clauses[k].formula = e.p.Substitute(c.formula, map[*expr]*expr{u: e.p.Zero})
		case c.formula.Op.Holds(sign):
			lower = append(lower, clause{limit, c.origin})
		default:
			upper = append(upper, clause{limit, c.origin})
		}
	}
	delete(e.unknowns, u)
	for _, lo := range lower {
		for _, hi := range upper {
			e.spend(elementWork, lo.origin.Place())
			f := e.p.Compare(symbolic.Le, lo.formula, hi.formula)
			if e.p.Expand(f) == e.p.True {
				continue
			}
			for _, other := range e.within(f) {
				readers[other] = append(readers[other], len(e.clauses))
			}
			e.clauses = append(e.clauses, clause{f, lo.origin})
		}
	}
	e.steps = append(e.steps, step{unknown: u, lo: e.extreme(symbolic.Max, lower), hi: e.extreme(symbolic.Min, upper)})
}

// limit returns the value of u at which an inequality turns, with the sign of left − right above it.
// The sign is 0 if u cancels out.
func (e *elimination) limit(c clause, u *expr) (limit *expr, sign int) {
	if c.formula.IsComparison() && c.formula.Op != symbolic.Eq {
		limit, sign = e.isolate(c.formula, u)
	}
	if sign != 0 {
		return limit, sign
	}
	if c.formula.IsComparison() {
		// Elimination leaves such clauses as u − 1 <= u + 1, which say nothing of u.
		slope, _ := e.p.Affine(e.p.Sub(c.formula.Args[0], c.formula.Args[1]), u)
		if slope != nil && e.p.Expand(slope).Is(0) {
			return nil, 0
		}
	}
	if u.Op == symbolic.Primed {
		c.origin.Fail("this flow is not supported: it must be a conjunction that is linear in %s', "+
			"with factors whose signs are known", u.Symbol.Name)
	}
	c.origin.Fail("%[1]q has no rate here, so the invariant must give its value or its bounds, in a conjunction that is "+
		"linear in it; to hold it still, write %[1]s' == 0", u.Symbol.Name)
	return nil, 0
}

// extreme returns the least or the greatest of some bounds, or nil if there is none.
func (e *elimination) extreme(op symbolic.Op, bounds []clause) (result *expr) {
	wins := symbolic.Le
	if op == symbolic.Max {
		wins = symbolic.Ge
	}
	for _, b := range symbolic.Distinct(formulas(bounds)) {
		if result == nil {
			result = b
			continue
		}
		switch e.p.Expand(e.p.Compare(wins, result, b)) {
		case e.p.True:
		case e.p.False:
			result = b
		default:
			result = e.p.Apply(op, result, b)
		}
	}
	return result
}
