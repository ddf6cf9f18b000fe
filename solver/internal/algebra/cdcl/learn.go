package cdcl

import "slices"

// learn resolves a false clause back to its first unique implication point, jumps back,
// and asserts the result.
func (s *Solver) learn(conflict []Lit) {
	s.Conflicts++
	top := int32(0)
	for _, l := range conflict {
		top = max(top, s.level[l.Var()])
	}
	if s.backtrack(int(top)); top == 0 {
		s.empty = true
		return
	}
	lits := s.resolve(conflict, top)
	if s.Learned != nil {
		s.Learned(lits)
	}
	levels := []int32{top}
	for i := 1; i < len(lits); i++ {
		if levels = append(levels, s.level[lits[i].Var()]); s.level[lits[i].Var()] > s.level[lits[1].Var()] {
			lits[1], lits[i] = lits[i], lits[1]
		}
	}
	s.order.decay()
	if len(lits) == 1 {
		s.backtrack(0)
		s.assign(lits[0], nil)
		return
	}
	slices.Sort(levels)
	c := &clause{lits: lits, glue: len(slices.Compact(levels))}
	s.backtrack(int(s.level[lits[1].Var()]))
	s.attach(c)
	s.assign(lits[0], c)
	s.learned = append(s.learned, c)
}

func (s *Solver) resolve(conflict []Lit, top int32) []Lit {
	lits, open := []Lit{0}, 0
	for i := len(s.trail); ; conflict = s.reason[s.trail[i].Var()].lits[1:] {
		for _, l := range conflict {
			if v := l.Var(); !s.seen[v] && s.level[v] > 0 {
				s.seen[v] = true
				if s.order.bump(v); s.level[v] == top {
					open++
				} else {
					lits = append(lits, l)
				}
			}
		}
		s.cost += int64(20 * len(conflict))
		for i--; !s.seen[s.trail[i].Var()]; i-- {
		}
		s.seen[s.trail[i].Var()] = false
		if open--; open == 0 {
			lits[0] = s.trail[i].Not()
			break
		}
	}
	// A literal whose reason lies wholly in the clause adds nothing.
	needed := []Lit{lits[0]}
	for _, l := range lits[1:] {
		reason := s.reason[l.Var()]
		if reason == nil || slices.ContainsFunc(reason.lits[1:], func(m Lit) bool { return !s.seen[m.Var()] && s.level[m.Var()] > 0 }) {
			needed = append(needed, l)
		}
	}
	for _, l := range lits {
		s.seen[l.Var()] = false
	}
	return needed
}

// forget drops the half of the learned clauses that spans most levels (Audemard and Simon).
func (s *Solver) forget() {
	if len(s.learned) < 4000+100*s.restarts {
		return
	}
	slices.SortStableFunc(s.learned, func(a, b *clause) int { return a.glue - b.glue })
	for _, c := range s.learned[len(s.learned)/2:] {
		c.dead = true
	}
	s.learned = s.learned[:len(s.learned)/2]
	for l, watches := range s.watches {
		s.watches[l] = slices.DeleteFunc(watches, func(w watch) bool { return w.dead })
	}
}
