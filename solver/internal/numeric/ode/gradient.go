package ode

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
)

// differentiate encloses the gradients of the nominal slots, given their ranges on a box.
func (b *bounder) differentiate(ranges []interval.Interval, lines []line, gradient []ball) {
	f := b.fluxes()
	b.partials = append(b.partials[:0], make([]interval.Interval, len(f.operands))...)
	for j := range b.ops {
		if f.needed[b.N+j] {
			b.setPartials(b.partials[f.firstEdge[j]:f.firstEdge[j+1]], j, ranges, lines[j])
		}
	}
	b.entries = append(b.entries[:0], make([]interval.Interval, len(gradient))...)
	for i := range b.N {
		b.entries[i] = interval.Point(1)
	}
	for _, l := range f.links {
		b.entries[l.to] = b.entries[l.to].Add(b.partials[l.edge].Mul(b.entries[l.from]))
	}
	for entry, x := range b.entries {
		gradient[entry] = ballOf(x)
	}
}

func (b *bounder) setPartials(partials []interval.Interval, j int, ranges []interval.Interval, l line) {
	switch o := &b.ops[j]; {
	case l.active:
		partials[l.edge(o)] = interval.Point(l.slope)
	case o.kind == sum:
		for k, t := range o.terms {
			partials[k] = t.exact
		}
	case o.kind == product:
		partials[0], partials[1] = ranges[o.b], ranges[o.a]
	case o.kind == inverse:
		partials[0] = ranges[b.N+j].Sqr().Neg()
	default:
		partials[0] = ranges[o.da]
		if o.db >= 0 {
			partials[1] = ranges[o.db]
		}
	}
}

// ballOf returns a ball that holds x. An empty x stands for a value that is undefined, and gives a
// ball that says nothing.
func ballOf(x interval.Interval) ball {
	if x.IsEmpty() {
		return ball{0, math.Inf(1)}
	}
	mid, radius := x.MidRad()
	return ball{mid, radius}
}
