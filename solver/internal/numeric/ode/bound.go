package ode

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// A line stands in for an operation that is not smooth on a box: there the true
// result is within radius of slope·(the slot from) + offset. With the radius taken
// as 0, the system becomes a smooth one, called nominal.
type line struct {
	active                bool
	from                  int32
	slope, offset, radius float64
}

// edge returns which operand of the operation the line follows.
func (l line) edge(o *operation) int {
	if o.kind == choice && l.from != o.a {
		return 1
	}
	return 0
}

type ball struct{ mid, radius float64 }

// magnitude is rounded to the nearest.
func (b ball) magnitude() float64 { return math.Abs(b.mid) + b.radius }

// A bounder encloses slots and their Taylor coefficients over boxes.
type bounder struct {
	*System
	ranges     []interval.Interval // by slot
	lines      []line              // by operation
	conditions *tape.Frame
	c          [][maxOrder + 1]ball
	deviation  []float64 // by slot

	partials, entries []interval.Interval
}

func newBounder(s *System) *bounder {
	slots := len(s.degree)
	return &bounder{
		System: s, ranges: make([]interval.Interval, slots), lines: make([]line, len(s.ops)),
		conditions: s.conditions.NewFrame(), c: make([][maxOrder + 1]ball, slots), deviation: make([]float64, slots),
	}
}

// smoothAt reports whether an inverse or a function has all derivatives on the box.
func (o *operation) smoothAt(a, b interval.Interval) bool {
	switch o.op {
	case expr.Sqrt, expr.Pow:
		return a.Lo > 0
	case expr.Asin, expr.Acos:
		return a.Mag() < 1
	case expr.Matan:
		return a.Lo > -1 && !a.Contains(0) // where the formula for its derivative fails
	case expr.Atan2:
		return b.Lo > 0 || !a.Contains(0)
	}
	return tape.InDomain(o.op, a, b, 0)
}

func (b *bounder) apply(o *operation) interval.Interval {
	x, y := b.ranges[o.a], b.ranges[o.b]
	switch o.kind {
	case sum:
		total := o.offset.exact
		for _, t := range o.terms {
			total = total.Add(t.exact.Mul(b.ranges[t.slot]))
		}
		return total
	case product:
		if o.a == o.b {
			return x.Sqr()
		}
		return x.Mul(y)
	case inverse:
		return x.Inv()
	}
	return tape.Apply(o.op, x, y, o.lag)
}

// relax encloses the true system on the box, and picks a line for each operation
// that needs one there.
func (b *bounder) relax(box []interval.Interval) {
	copy(b.ranges, box)
	if len(b.conditions.Outputs) > 0 {
		copy(b.conditions.V, box)
		b.conditions.Forward()
	}
	for j := range b.ops {
		o, l := &b.ops[j], line{}
		value, x := interval.Empty(), b.ranges[o.a]
		if o.kind != choice {
			value = b.apply(o)
		}
		wild := false
		switch o.kind {
		case absolute:
			l = line{active: true, from: o.a}
			l.slope, l.offset, l.radius = taylor.Chord(x)
		case choice:
			yes, no := b.conditions.Output(o.condition).Hi > 0, b.conditions.Output(o.condition+1).Hi > 0
			if l = (line{active: true, from: o.b, slope: 1}); yes {
				l.from = o.a
			}
			if value, wild = b.ranges[l.from], yes && no; wild {
				value = value.Hull(b.ranges[o.b])
			}
		case inverse, function:
			wild = !o.smoothAt(x, b.ranges[o.b])
		}
		if wild {
			if l = (line{active: true}); !value.IsEmpty() {
				l.offset, l.radius = value.MidRad()
			}
			l.radius += taylor.Floor // never 0, which would mean smooth
		}
		b.ranges[b.N+j], b.lines[j] = value, l
	}
}

// widen is like relax, but keeps the given lines, and only sets their radii so that they hold on the
// box. It reports whether all of those are 0, and whether the other operations are smooth there.
func (b *bounder) widen(box []interval.Interval, lines []line) (isExact, isSmooth bool) {
	b.relax(box)
	isExact = true
	for j, l := range lines {
		o, best := &b.ops[j], b.lines[j]
		switch l.radius = 0; {
		case !l.active && best.active:
			return false, false
		case !l.active || l == best:
		case o.kind == absolute: // whose distance from a line is largest at an end or at the kink
			x := b.ranges[o.a]
			for _, at := range [...]float64{x.Lo, x.Clamp(0), x.Hi} {
				l.radius = max(l.radius, l.distance(interval.Point(math.Abs(at)), interval.Point(at)))
			}
		default:
			l.radius = l.distance(b.ranges[b.N+j], b.ranges[l.from])
		}
		isExact = isExact && l.radius == 0
		b.lines[j] = l
	}
	return isExact, true
}

// distance bounds how far a value is from the line at some operand. It is never 0, which would
// mean that the line is exact.
func (l line) distance(value, operand interval.Interval) float64 {
	gap := value.Sub(interval.Point(l.offset))
	if l.slope != 0 {
		gap = gap.Sub(operand.Scale(l.slope))
	}
	if gap.IsEmpty() { // no solution passes where the operation is undefined
		return taylor.Floor
	}
	return roundedUp(gap.Mag())
}

// nominal encloses the system with the given lines on the box, with or without their
// radii. An operation that is not smooth there gets the range of all reals.
func (b *bounder) nominal(box []interval.Interval, lines []line, withRadii bool) {
	copy(b.ranges, box)
	for j := range b.ops {
		o, l, value := &b.ops[j], lines[j], &b.ranges[b.N+j]
		switch {
		case l.active:
			if *value = interval.Point(l.offset); withRadii {
				*value = interval.Around(l.offset, l.radius)
			}
			if l.slope != 0 {
				*value = value.Add(b.ranges[l.from].Scale(l.slope))
			}
		case o.kind > product && !o.smoothAt(b.ranges[o.a], b.ranges[o.b]):
			*value = interval.Entire()
		default:
			*value = b.apply(o)
		}
	}
}

// times is a product of magnitudes in which 0 beats infinity.
func times(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a*b + taylor.Floor
}

// deviate bounds, by the mean value theorem, how far each true rate at one point of
// the ranges is from the nominal rate at another, if the variables differ by at most
// apart. A nil apart means the same point.
func (b *bounder) deviate(lines []line, apart, rates []float64) (worst float64) {
	d := b.deviation
	clear(d[:b.N])
	copy(d, apart)
	for j := range b.ops {
		o, l, total := &b.ops[j], lines[j], 0.0
		switch {
		case l.active:
			total = l.radius + times(math.Abs(l.slope), d[l.from])
		case o.kind == sum:
			for _, t := range o.terms {
				total += times(t.exact.Mag(), d[t.slot])
			}
		case o.kind == product:
			total = times(d[o.a], b.size(o.b)) + times(d[o.b], b.size(o.a))
		case d[o.a]+d[o.b] > 0 && !o.smoothAt(b.ranges[o.a], b.ranges[o.b]):
			total = math.Inf(1)
		case o.kind == inverse:
			total = times(d[o.a], b.size(int32(b.N+j))*b.size(int32(b.N+j)))
		default:
			if total = times(d[o.a], b.size(o.da)); o.db >= 0 {
				total += times(d[o.b], b.size(o.db))
			}
		}
		d[b.N+j] = total * taylor.Inflate
	}
	for i, slot := range b.rate {
		rates[i], worst = d[slot], max(worst, d[slot])
	}
	return worst
}

func (b *bounder) size(slot int32) float64 { return b.ranges[slot].Abs().Hull(interval.Point(0)).Hi }

// expand encloses the nominal Taylor coefficients over the ranges, up to the order.
// What is not smooth there ends up with a radius that is infinite or NaN.
func (b *bounder) expand(lines []line, order int) {
	b.startSeries(lines)
	for k := range order {
		if k > 0 {
			b.coefficients(lines, k, order-1)
		}
		for i, slot := range b.rate {
			if k < b.degree[i] {
				var s ballSum
				s.add(b.c[slot][k], ball{1, 0}, 1/float64(k+1))
				b.c[i][k+1] = s.ball(1)
			}
		}
	}
}

// expandAlong encloses the Taylor coefficients of the nominal slots up to the order, about every w
// from −1 to 1, while the variables follow polynomials in w. The ranges must hold those.
func (b *bounder) expandAlong(y [][stages]ball, lines []line, order int) {
	b.startSeries(lines)
	for i := range y {
		clear(b.c[i][1:])
		for k := 1; k <= min(b.degree[i], stages-1); k++ {
			// Coefficient k about w is the sum of (n choose k)·yₙ·wⁿ⁻ᵏ.
			radius := y[i][k].radius
			for n := k + 1; n < stages; n++ {
				radius += binomials[n][k] * y[i][n].magnitude()
			}
			b.c[i][k] = ball{y[i][k].mid, roundedUp(radius)}
		}
	}
	for k := 1; k <= order; k++ {
		b.coefficients(lines, k, order)
	}
}

func (b *bounder) startSeries(lines []line) {
	for slot, r := range b.ranges {
		b.c[slot][0] = ballOf(r)
	}
	for j := range b.ops {
		if o := &b.ops[j]; o.kind == function && !lines[j].active && !o.smoothAt(b.ranges[o.a], b.ranges[o.b]) {
			b.c[o.da][0].radius = math.Inf(1)
		}
	}
}

// coefficients encloses coefficient k of each slot that the rates need, up to their own coefficient top.
func (b *bounder) coefficients(lines []line, k, top int) {
	for j := range b.ops {
		if k <= b.degree[b.N+j] && k+b.ops[j].lag <= top {
			b.c[b.N+j][k] = b.coefficient(j, lines[j], k)
		}
	}
}

// A ballSum adds up products of balls, as taylor.Model does for models.
type ballSum struct{ mid, radius, size float64 }

func (s *ballSum) add(x, y ball, weight float64) {
	p := weight * x.mid * y.mid
	s.mid += p
	s.size += math.Abs(p)
	s.radius += weight * (x.radius*(math.Abs(y.mid)+y.radius) + math.Abs(x.mid)*y.radius)
}

func (s *ballSum) ball(terms int) ball {
	return ball{s.mid, (s.radius+s.size*taylor.Unit*float64(terms+3))*taylor.Inflate + taylor.Floor}
}

func (b *bounder) convolve(s *ballSum, x, y int32, first, k int, chain bool) {
	from, to := b.span(x, y, first, k)
	cx, cy, weight := &b.c[x], &b.c[y], 1.0
	for j := from; j <= to; j++ {
		if chain {
			weight = float64(j) / float64(k)
		}
		s.add(cx[j], cy[k-j], weight)
	}
}

func (b *bounder) coefficient(j int, l line, k int) ball {
	var s ballSum
	switch o := &b.ops[j]; {
	case l.active:
		if l.slope != 0 {
			s.add(b.c[l.from][k], ball{l.slope, 0}, 1)
		}
	case o.kind == sum:
		for _, t := range o.terms {
			s.add(b.c[t.slot][k], ball{t.mid, t.radius}, 1)
		}
		return s.ball(len(o.terms))
	case o.kind == product:
		b.convolve(&s, o.a, o.b, 0, k, false)
	case o.kind == inverse:
		var inner ballSum
		b.convolve(&inner, o.a, int32(b.N+j), 1, k, false)
		s.add(inner.ball(k), ball{-b.c[b.N+j][0].mid, b.c[b.N+j][0].radius}, 1)
	default:
		if b.convolve(&s, o.a, o.da, 1, k, true); o.db >= 0 {
			b.convolve(&s, o.b, o.db, 1, k, true)
		}
	}
	return s.ball(2 * k)
}
