package certify

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// A domain is where the variables of a Forall range, at one value of the free variables.
// An end that may be undefined leaves its side open, as it does in [expr.Graph.Instance].
type domain struct {
	vars  []*expr.Node
	whole []interval.Interval // holds the domain; nil if that is empty
	inner []interval.Interval // rounded inward, so that an instance stays in its range

	dependent []dependentEnd // in the order of the variables
}

// A dependentEnd is an end of a range that holds earlier variables of the list.
type dependentEnd struct {
	side  int
	upper bool
	frame *tape.Frame
}

func holds(n, v *expr.Node) (found bool) {
	expr.Walk(func(part *expr.Node) { found = found || part == v }, n)
	return found
}

func isDiscrete(v *expr.Node) bool { return v.Whole || v.Op == expr.Bool }

// halfLine returns the values that one end of a range allows.
func halfLine(end float64, upper bool) interval.Interval {
	if upper {
		return interval.Interval{Lo: math.Inf(-1), Hi: end}
	}
	return interval.Interval{Lo: end, Hi: math.Inf(1)}
}

// allowedBy returns what an end in x may allow, and what it surely does.
func allowedBy(x value, upper bool) (outer, inner interval.Interval) {
	switch {
	case !x.defined:
		return interval.Entire(), interval.Entire()
	case upper:
		return halfLine(x.Hi, upper), halfLine(max(x.Lo, -math.MaxFloat64), upper)
	}
	return halfLine(x.Lo, upper), halfLine(min(x.Hi, math.MaxFloat64), upper)
}

func (c *Certifier) newDomain(bindings []expr.Binding) *domain {
	d := &domain{}
	for _, b := range bindings {
		d.vars = append(d.vars, b.Var)
	}
	whole := make([]interval.Interval, len(bindings))
	for side, b := range bindings {
		outer, inner := interval.Entire(), interval.Entire()
		for i, end := range []*expr.Node{b.Lo, b.Hi} {
			upper := i == 1
			switch {
			case end == nil:
			case slices.ContainsFunc(d.vars, func(v *expr.Node) bool { return holds(end, v) }):
				d.dependent = append(d.dependent, dependentEnd{side, upper, c.frameOver(d.vars, end)})
			default:
				may, must := allowedBy(c.sharpEnd(end, b.Var), upper)
				outer, inner = outer.Intersect(may), inner.Intersect(must)
			}
		}
		if b.Var.Op == expr.Bool {
			outer = interval.Interval{Lo: 0, Hi: 1}
		}
		if b.Var.Whole {
			outer = outer.Whole()
		}
		if isDiscrete(b.Var) || inner.IsEmpty() {
			inner = outer
		}
		whole[side] = outer
		d.inner = append(d.inner, inner)
	}
	if !slices.ContainsFunc(whole, interval.Interval.IsEmpty) && d.narrow(whole) {
		d.whole = whole
	}
	return d
}

// sharpEnd encloses an end of the range of v. For an Int, rounding must not add a value.
func (c *Certifier) sharpEnd(end, v *expr.Node) value {
	return c.sharp(end, func(x value) bool { return x.defined && (!v.Whole || x.IsPoint()) })
}

// frameOver returns a frame for a term, with the point in all variables but those given.
func (c *Certifier) frameOver(vars []*expr.Node, t *expr.Node) *tape.Frame {
	frame := tape.Compile(vars, t).NewFrame()
	for i := len(vars); i < len(frame.Vars); i++ {
		frame.V[i] = c.coordinate(frame.Vars[i])
	}
	return frame
}

// evaluate encloses the end, once the bound variables are set in its frame.
func (e dependentEnd) evaluate() value {
	e.frame.Forward()
	return value{e.frame.Output(0), e.frame.Defined()[e.frame.Outputs[0]]}
}

// narrow cuts from a box what lies beyond the dependent ends, and reports whether any is left.
func (d *domain) narrow(box []interval.Interval) bool {
	for _, end := range d.dependent {
		copy(end.frame.V, box)
		may, _ := allowedBy(end.evaluate(), end.upper)
		x := box[end.side].Intersect(may)
		if d.vars[end.side].Whole {
			x = x.Whole()
		}
		if x.IsEmpty() {
			return false
		}
		box[end.side] = x
	}
	return true
}

// clampDependent moves a point inside the dependent ends, and reports whether it could.
func (d *domain) clampDependent(y []float64) bool {
	var allowed interval.Interval
	for k, end := range d.dependent {
		if k == 0 || d.dependent[k-1].side != end.side {
			allowed = d.inner[end.side]
		}
		for i, x := range y {
			end.frame.V[i] = interval.Around(x, 0)
		}
		_, must := allowedBy(end.evaluate(), end.upper)
		allowed = allowed.Intersect(must)
		if d.vars[end.side].Whole {
			allowed = allowed.Whole()
		}
		if allowed.IsEmpty() {
			return false
		}
		y[end.side] = allowed.Clamp(y[end.side])
	}
	return true
}
