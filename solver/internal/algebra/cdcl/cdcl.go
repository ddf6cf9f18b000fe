// Package cdcl is a CDCL solver for propositional clauses, with a hook for a theory.
package cdcl

import "slices"

// A Lit is a variable or its negation.
type Lit int32

// Not returns the negation of l.
func (l Lit) Not() Lit { return l ^ 1 }

// Var returns the number of the variable of l.
func (l Lit) Var() int { return int(l >> 1) }

// A Theory gives meaning to some literals.
type Theory interface {
	// Check is given the literals that are true, in the order they became so. Those
	// before the index from are the same as at the last call. It returns true literals
	// that cannot hold together, or nil.
	Check(trail []Lit, from int) []Lit
}

// A Status is the outcome of a search.
type Status uint8

// The outcomes.
const (
	Stopped Status = iota
	Satisfiable
	Unsatisfiable
)

type clause struct {
	lits []Lit // the first two are watched; a reason has what it implies first
	glue int   // the number of levels in a learned clause, and 0 for any other
	dead bool
}

type watch struct {
	*clause
	blocker Lit // if it is true, so is the clause
}

// A Solver holds clauses. More may be added between searches.
type Solver struct {
	Theory Theory

	// Spend is told of work, in nanoseconds, and returns false to stop the search.
	Spend func(cost int64) bool

	// Learned, unless it is nil, is told of each clause that is derived.
	Learned func([]Lit)

	Conflicts int64

	watches [][]watch // by literal, visited when it becomes false
	learned []*clause
	empty   bool

	value    []int8 // by literal
	level    []int32
	reason   []*clause
	trail    []Lit
	levels   []int // where each level starts on the trail
	head     int   // of the queue of literals to propagate
	checked  int   // how much of the trail the theory has seen
	phase    []Lit
	order    order
	seen     []bool
	restarts int
	cost     int64
}

// NewVar returns the positive literal of a new variable. One that is not decidable
// gets a value only by propagation; the clauses must not need more of it.
func (s *Solver) NewVar(decidable bool) Lit {
	l := Lit(len(s.value))
	s.value, s.watches = append(s.value, 0, 0), append(s.watches, nil, nil)
	s.level, s.reason, s.phase, s.seen = append(s.level, 0), append(s.reason, nil), append(s.phase, l.Not()), append(s.seen, false)
	s.order.grow(decidable)
	return l
}

// IsTrue reports whether l is true in the present assignment.
func (s *Solver) IsTrue(l Lit) bool { return s.value[l] > 0 }

// Add adds a clause, and takes back all decisions.
func (s *Solver) Add(lits ...Lit) {
	s.backtrack(0)
	if slices.ContainsFunc(lits, s.IsTrue) {
		return
	}
	lits = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(lits))), func(l Lit) bool { return s.value[l] < 0 })
	switch len(lits) {
	case 0:
		s.empty = true
	case 1:
		s.assign(lits[0], nil)
	default:
		s.attach(&clause{lits: lits})
	}
}

func (s *Solver) attach(c *clause) {
	for i, l := range c.lits[:2] {
		s.watches[l] = append(s.watches[l], watch{c, c.lits[1-i]})
	}
}

func (s *Solver) assign(l Lit, reason *clause) {
	s.value[l], s.value[l.Not()] = 1, -1
	s.level[l.Var()], s.reason[l.Var()], s.trail = int32(len(s.levels)), reason, append(s.trail, l)
}

func (s *Solver) backtrack(level int) {
	if level >= len(s.levels) {
		return
	}
	kept := s.levels[level]
	for _, l := range s.trail[kept:] {
		s.value[l], s.value[l.Not()], s.phase[l.Var()] = 0, 0, l
		s.order.insert(l.Var())
	}
	s.cost += int64(30 * (len(s.trail) - kept))
	s.trail, s.levels, s.head, s.checked = s.trail[:kept], s.levels[:level], kept, min(s.checked, kept)
}

// propagate returns a clause that has become false, or nil.
func (s *Solver) propagate() *clause {
	for ; s.head < len(s.trail); s.head++ {
		falsified := s.trail[s.head].Not()
		watches, kept := s.watches[falsified], 0
		s.cost += int64(20 + 10*len(watches))
		for i, w := range watches {
			if s.value[w.blocker] <= 0 && !s.stillWatches(&w, falsified) {
				continue
			}
			watches[kept], kept = w, kept+1
			if s.value[w.blocker] < 0 {
				s.watches[falsified] = append(watches[:kept], watches[i+1:]...)
				return w.clause
			} else if s.value[w.blocker] == 0 {
				s.assign(w.blocker, w.clause)
			}
		}
		s.watches[falsified] = watches[:kept]
	}
	return nil
}

// stillWatches moves the watch to another literal if it can. If not, the blocker
// becomes the one literal that may be true.
func (s *Solver) stillWatches(w *watch, falsified Lit) bool {
	if w.dead {
		return false
	}
	lits := w.lits
	if lits[0] == falsified {
		lits[0], lits[1] = lits[1], lits[0]
	}
	if w.blocker = lits[0]; s.value[lits[0]] > 0 {
		return true
	}
	for k := 2; k < len(lits); k++ {
		if s.value[lits[k]] >= 0 {
			lits[1], lits[k] = lits[k], lits[1]
			s.watches[lits[1]] = append(s.watches[lits[1]], *w)
			return false
		}
	}
	return true
}

// Solve searches on from the present assignment.
func (s *Solver) Solve() Status {
	for untilRestart := s.restartInterval(); !s.empty; {
		if cost := s.cost + 30; s.Spend != nil && !s.Spend(cost) {
			return Stopped
		}
		s.cost = 0
		if c := s.propagate(); c != nil {
			s.learn(c.lits)
			untilRestart--
			continue
		}
		if s.Theory != nil {
			conflict := s.Theory.Check(s.trail, s.checked)
			if s.checked = len(s.trail); conflict != nil {
				s.Refute(conflict)
				untilRestart--
				continue
			} else if s.Spend != nil && !s.Spend(0) { // the check may have been cut short
				return Stopped
			}
		}
		if untilRestart <= 0 {
			s.restarts++
			s.backtrack(0)
			s.forget()
			untilRestart = s.restartInterval()
			continue
		}
		v := s.order.next(func(v int) bool { return s.value[2*v] == 0 })
		if v < 0 {
			return Satisfiable
		}
		s.levels = append(s.levels, len(s.trail))
		s.assign(s.phase[v], nil)
	}
	return Unsatisfiable
}

// Refute learns from true literals that cannot hold together. The clause itself may be
// forgotten; use Add for one that must stay.
func (s *Solver) Refute(conflict []Lit) {
	lits := make([]Lit, len(conflict))
	for i, l := range conflict {
		lits[i] = l.Not()
	}
	s.learn(lits)
}

// restartInterval follows Luby's sequence, which is within a logarithm of the best.
func (s *Solver) restartInterval() int {
	for i, size := s.restarts+1, 1; ; {
		for size < i {
			size = 2*size + 1
		}
		if size == i {
			return 50 * (size + 1)
		}
		i, size = i-size/2, 1
	}
}
