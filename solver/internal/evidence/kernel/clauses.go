package kernel

// A literal is twice the number of a proposition, plus 1 if it is negated.
type literal int32

func (l literal) not() literal { return l ^ 1 }

// clauses is a set of clauses under unit propagation, which is all the Boolean reasoning
// that the kernel does.
type clauses struct {
	watching      [][][]literal // by literal: the clauses that have it first or second
	isTrue        []bool        // by literal
	trail         []literal
	contradictory bool
}

func (c *clauses) proposition() literal {
	c.isTrue = append(c.isTrue, false, false)
	c.watching = append(c.watching, nil, nil)
	return literal(len(c.isTrue) - 2)
}

func (c *clauses) add(clause ...literal) {
	var open []literal
	seen := map[literal]bool{}
	for _, l := range clause {
		if c.isTrue[l] {
			return
		}
		if !c.isTrue[l.not()] && !seen[l] {
			seen[l] = true
			open = append(open, l)
		}
	}
	if len(open) < 2 {
		c.contradictory = c.contradictory || open == nil || !c.assume(open[0])
		return
	}
	for _, l := range open[:2] {
		c.watching[l] = append(c.watching[l], open)
	}
}

// assume makes l true with all that follows, and reports whether no clause became false.
func (c *clauses) assume(l literal) bool {
	if c.isTrue[l] || c.isTrue[l.not()] {
		return c.isTrue[l]
	}
	c.set(l)
	for next := len(c.trail) - 1; next < len(c.trail); next++ {
		if !c.visit(c.trail[next].not()) {
			return false
		}
	}
	return true
}

func (c *clauses) set(l literal) {
	c.isTrue[l] = true
	c.trail = append(c.trail, l)
}

// visit moves each watch off a literal that has become false. A clause with no other place
// for it has only its first literal left, which is set, unless that is false too.
func (c *clauses) visit(falsified literal) bool {
	watching, consistent := c.watching[falsified], true
	c.watching[falsified] = watching[:0]
	for _, clause := range watching {
		if clause[0] == falsified {
			clause[0], clause[1] = clause[1], clause[0]
		}
		for k := 2; k < len(clause) && c.isTrue[clause[1].not()] && !c.isTrue[clause[0]]; k++ {
			if !c.isTrue[clause[k].not()] {
				clause[1], clause[k] = clause[k], clause[1]
			}
		}
		c.watching[clause[1]] = append(c.watching[clause[1]], clause)
		last := clause[0]
		if clause[1] == falsified && !c.isTrue[last] {
			if c.isTrue[last.not()] {
				consistent = false
			} else {
				c.set(last)
			}
		}
	}
	return consistent
}

// implies reports whether the negation of the clause propagates to a contradiction.
func (c *clauses) implies(clause []literal) bool {
	kept, conflict := len(c.trail), c.contradictory
	for _, l := range clause {
		conflict = conflict || !c.assume(l.not())
	}
	for _, l := range c.trail[kept:] {
		c.isTrue[l] = false
	}
	c.trail = c.trail[:kept]
	return conflict
}
