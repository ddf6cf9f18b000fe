package simplex

import (
	"cmp"
	"slices"
)

func find(row []entry, v Var) (int, bool) {
	return slices.BinarySearchFunc(row, v, func(e entry, v Var) int { return cmp.Compare(e.v, v) })
}

// wake puts a form into the tableau.
func (s *Simplex) wake(v Var) {
	x := &s.vars[v]
	x.asleep, x.basic, x.row, x.value = false, true, x.row[:0], value{}
	for _, e := range x.definition {
		y := &s.vars[e.v]
		if x.value = x.add(y.scale(e.weight)); y.basic {
			s.addRow(v, y.row, e.weight)
		} else {
			s.addRow(v, []entry{{e.v, rational{num: 1}}}, e.weight)
		}
	}
}

// users tidies the column of v and returns it. Forms that have lost their bounds fall
// asleep here, when they would first cost work.
func (s *Simplex) users(v Var) []Var {
	column := s.vars[v].column
	slices.Sort(column)
	s.cost += int64(40 * len(column))
	s.vars[v].column = slices.DeleteFunc(slices.Compact(column), func(user Var) bool {
		x := &s.vars[user]
		if x.basic && x.definition != nil && !x.bounds[lower].set && !x.bounds[upper].set {
			x.asleep, x.basic, x.row = true, false, x.row[:0]
		}
		_, holds := find(x.row, v)
		return !holds
	})
	return s.vars[v].column
}

// move gives a variable that is not basic another value.
func (s *Simplex) move(v Var, to value) {
	step := to.sub(s.vars[v].value)
	s.vars[v].value = to
	for _, user := range s.users(v) {
		x := &s.vars[user]
		at, _ := find(x.row, v)
		x.value = x.add(step.scale(x.row[at].weight))
		s.cost += 3 * x.real.cost()
		s.suspect(user)
	}
}

// addRow adds a multiple of other to the row of v.
func (s *Simplex) addRow(v Var, other []entry, factor rational) {
	row, sum := s.vars[v].row, s.scratch[:0]
	for _, e := range other {
		for len(row) > 0 && row[0].v < e.v {
			sum, row = append(sum, row[0]), row[1:]
		}
		if e.weight = e.weight.mul(factor); len(row) > 0 && row[0].v == e.v {
			e.weight, row = e.weight.add(row[0].weight), row[1:]
		} else {
			s.vars[e.v].column = append(s.vars[e.v].column, v)
		}
		if s.cost += 2 * e.weight.cost(); e.weight.sign() != 0 {
			sum = append(sum, e)
		}
	}
	s.cost += int64(5 * len(sum))
	s.scratch, s.vars[v].row = s.vars[v].row, append(sum, row...)
}

// pivot solves the row of leaving for the entering variable, and substitutes that.
func (s *Simplex) pivot(leaving Var, entering entry) {
	s.Pivots++
	x, y, inverse := &s.vars[leaving], &s.vars[entering.v], entering.weight.inv()
	at, _ := find(x.row, entering.v)
	rest := slices.Delete(x.row, at, at+1)
	x.row, x.basic = nil, false
	users := s.users(entering.v)
	y.basic, y.column = true, nil
	s.addRow(entering.v, rest, inverse.neg())
	s.addRow(entering.v, []entry{{leaving, inverse}}, rational{num: 1})
	for _, user := range users {
		row := s.vars[user].row
		at, _ := find(row, entering.v)
		factor := row[at].weight
		s.vars[user].row = slices.Delete(row, at, at+1)
		s.addRow(user, y.row, factor)
	}
	s.suspect(entering.v)
}
