package event

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/dreach-go/dreach/internal/format/symbolic"
)

// A degree says how an expanded expression depends on time.
type degree uint8

const (
	stepwise degree = iota // a rational between changes, at rational times; a formula counts as 0 or 1
	linear                 // a line between such changes
	irregular
)

func (c *compiler) degree(e *expr) degree {
	if e.Reads&^symbolic.Clock != 0 {
		return irregular
	}
	d, done := c.degrees[e]
	if !done {
		d = c.findDegree(e)
		c.degrees[e] = d
	}
	return d
}

func (c *compiler) findDegree(e *expr) degree {
	most, sum := stepwise, stepwise
	for _, a := range e.Args {
		most = max(most, c.degree(a))
		sum = min(sum+c.degree(a), irregular)
	}
	if most == irregular {
		return irregular
	}
	switch e.Op {
	case symbolic.Number, symbolic.Floor:
		return stepwise
	case symbolic.Name:
		return linear
	case symbolic.Add, symbolic.Sub, symbolic.Neg, symbolic.If, symbolic.Abs, symbolic.Min, symbolic.Max:
		return most
	case symbolic.Mul:
		return sum
	case symbolic.Div:
		if e.Args[1].Op == symbolic.Number && !e.Args[1].Is(0) {
			return most
		}
	}
	if e.IsFormula() {
		return stepwise
	}
	return irregular
}

// A moment is an instant, or the times just after it. "time >= 4" turns true at 4, and
// "time > 4" just after.
type moment struct {
	time  *big.Rat
	after bool
}

func (m moment) compare(other moment) int {
	rank := func(m moment) int {
		if m.after {
			return 1
		}
		return 0
	}
	return cmp.Or(m.time.Cmp(other.time), rank(m)-rank(other))
}

// A signal is a stepwise function of time.
type signal struct {
	first    *big.Rat // at time 0
	changes  []change
	variable *expr // that holds its value, or nil
}

type change struct {
	moment
	value *big.Rat
}

// at returns the value at a moment.
func (s *signal) at(m moment) *big.Rat {
	i, found := slices.BinarySearchFunc(s.changes, m, change.compare)
	switch {
	case found:
		return s.changes[i].value
	case i == 0:
		return s.first
	}
	return s.changes[i-1].value
}

// signal returns the signal that e is, or nil if it is none.
func (c *compiler) signal(e *expr) *signal {
	e = c.p.Expand(e)
	if e.Reads != symbolic.Clock || c.degree(e) != stepwise {
		return nil
	}
	if c.signals[e] == nil {
		c.signals[e] = c.tabulate(e)
	}
	return c.signals[e]
}

// tabulate follows e from one time at which a part of it may change to the next.
func (c *compiler) tabulate(e *expr) *signal {
	s := &signal{}
	var last *big.Rat
	for m := (moment{time: new(big.Rat)}); m.time != nil && m.time.Cmp(c.Horizon) <= 0; {
		r := &reading{compiler: c, moment: m, lines: map[*expr]line{}}
		value := r.line(e).value
		switch {
		case last == nil:
			s.first = value
		case value.Cmp(last) != 0:
			s.changes = append(s.changes, change{m, value})
		}
		last = value
		if m.after {
			m = moment{time: r.next}
		} else {
			m.after = true
		}
	}
	return s
}

// A line is value + slope·(t − the time of a reading).
type line struct{ value, slope *big.Rat }

// A reading evaluates expressions at one moment, exactly.
type reading struct {
	*compiler
	moment
	lines map[*expr]line
	next  *big.Rat // the first later time at which a line that was used may end; nil for never
}

func level(value *big.Rat) line { return line{value, new(big.Rat)} }

func truth(holds bool) line {
	if holds {
		return level(big.NewRat(1, 1))
	}
	return level(new(big.Rat))
}

func (r *reading) line(e *expr) line {
	l, done := r.lines[e]
	if !done {
		r.spend(1)
		l = r.evaluate(e)
		r.lines[e] = l
	}
	return l
}

func (r *reading) holds(e *expr) bool { return r.line(e).value.Sign() != 0 }

func (r *reading) evaluate(e *expr) line {
	switch e.Op {
	case symbolic.Number:
		return level(e.Value)
	case symbolic.Name:
		return line{r.time, big.NewRat(1, 1)}
	case symbolic.True, symbolic.False:
		return truth(e.Op == symbolic.True)
	case symbolic.Not:
		return truth(!r.holds(e.Args[0]))
	case symbolic.And:
		return truth(!slices.ContainsFunc(e.Args, func(a *expr) bool { return !r.holds(a) }))
	case symbolic.Or:
		return truth(slices.ContainsFunc(e.Args, r.holds))
	case symbolic.Abs, symbolic.Min, symbolic.Max:
		return r.line(r.p.AsIf(e))
	case symbolic.If:
		if r.holds(e.Args[0]) {
			return r.line(e.Args[1])
		}
		return r.line(e.Args[2])
	case symbolic.Neg:
		return level(new(big.Rat)).minus(r.line(e.Args[0]))
	case symbolic.Floor:
		return r.floor(r.line(e.Args[0]))
	}
	a, b := r.line(e.Args[0]), r.line(e.Args[1])
	switch e.Op {
	case symbolic.Add:
		return line{new(big.Rat).Add(a.value, b.value), new(big.Rat).Add(a.slope, b.slope)}
	case symbolic.Sub:
		return a.minus(b)
	case symbolic.Mul: // by the degree, one slope is 0
		if a.slope.Sign() == 0 {
			return b.times(a.value)
		}
		return a.times(b.value)
	case symbolic.Div:
		return a.times(new(big.Rat).Inv(b.value))
	default:
		return truth(e.Op.Holds(r.sign(a.minus(b))))
	}
}

func (l line) minus(other line) line {
	return line{new(big.Rat).Sub(l.value, other.value), new(big.Rat).Sub(l.slope, other.slope)}
}

func (l line) times(x *big.Rat) line {
	return line{new(big.Rat).Mul(l.value, x), new(big.Rat).Mul(l.slope, x)}
}

// sign returns the sign of l at the moment, and notes when that will change.
func (r *reading) sign(l line) int {
	if l.value.Sign()*l.slope.Sign() < 0 {
		root := new(big.Rat).Quo(l.value, l.slope)
		root.Sub(r.time, root)
		if r.next == nil || root.Cmp(r.next) < 0 {
			r.next = root
		}
	}
	if l.value.Sign() == 0 && r.after {
		return l.slope.Sign()
	}
	return l.value.Sign()
}

func (r *reading) floor(l line) line {
	one := big.NewRat(1, 1)
	n := symbolic.FloorOf(l.value)
	if r.sign(l.minus(level(n))) < 0 {
		n.Sub(n, one)
		r.sign(l.minus(level(n)))
	}
	r.sign(l.minus(level(new(big.Rat).Add(n, one))))
	return level(n)
}
