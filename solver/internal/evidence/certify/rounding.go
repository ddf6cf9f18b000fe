package certify

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// sizes is what a Certifier knows of how large things are. A miss is rounding only beside those: 1e-9 is
// nothing in metres, and a whole dose in moles.
type sizes struct {
	peaks map[string]float64     // along the flows, by name, since each mode has variables of its own
	names map[*expr.Node]string  // of the variables of flows that a start or an end stands for
	slack map[*expr.Node]float64 // the miss that is rounding, for each universal formula
	least float64                // see leastSize; 0 until it is needed
}

const (
	// roundingShare is the share of the size of its terms by which an atom may be missed through rounding.
	roundingShare = 1e-8

	// driftShare is that for the end of a flow of large values, where rounding adds up over many steps.
	driftShare = 1e-10

	// mostShareOfPrecision keeps what counts as rounding well below δ.
	mostShareOfPrecision = 0.01
)

func (c *Certifier) resetSizes() {
	c.peaks = map[string]float64{}
	c.names = map[*expr.Node]string{}
	c.slack = map[*expr.Node]float64{}
}

// Judge is like [Certifier.Miss], and also says whether some part of the formula is missed by more than rounding.
func (c *Certifier) Judge(w *work.Worker, point []float64) work.Miss {
	bound := c.Miss(w, point)
	isRounding := bound <= c.Precision && c.isRounding(c.Formula, map[*expr.Node]bool{})
	return work.Miss{Bound: bound, NeedsDelta: !isRounding}
}

func (c *Certifier) isRounding(f *expr.Node, judged map[*expr.Node]bool) bool {
	miss, evaluated := c.misses[f]
	if !evaluated || miss == 0 || miss > mostShareOfPrecision*c.Precision {
		return evaluated && miss == 0
	}
	verdict, known := judged[f]
	if known {
		return verdict
	}
	switch f.Op {
	case expr.And:
		verdict = !slices.ContainsFunc(f.Args, func(a *expr.Node) bool { return !c.isRounding(a, judged) })
	case expr.Or:
		verdict = slices.ContainsFunc(f.Args, func(a *expr.Node) bool { return c.isRounding(a, judged) })
	case expr.Integral:
		verdict = c.endsWell(f)
	case expr.Always, expr.Sometime:
		verdict = !slices.ContainsFunc(c.sightings[f], func(s sighting) bool { return s.coarse && c.isTrue[s.integral] })
	case expr.Forall:
		verdict = miss <= c.slack[f]
	default:
		verdict = miss <= c.slackAt(c.sizeOf(f))
	}
	judged[f] = verdict
	return verdict
}

// slackAt returns the largest miss that is rounding, for terms of a size.
func (c *Certifier) slackAt(size float64) float64 {
	if math.IsNaN(size) {
		return work.Rounding(c.Precision)
	}
	return min(roundingShare*size, work.Rounding(c.Precision))
}

// endSlack is slackAt for the end of a variable of a flow.
func (c *Certifier) endSlack(v *expr.Node) float64 {
	size := max(c.peaks[v.Name], c.leastSize())
	return max(c.slackAt(size), min(driftShare*size, mostShareOfPrecision*c.Precision))
}

func (c *Certifier) endsWell(integral *expr.Node) bool {
	e := c.ends[integral]
	for i, miss := range e.byVariable {
		if miss > c.endSlack(integral.Flow.Vars[i]) {
			return false
		}
	}
	return e.signalMiss <= c.slackAt(c.leastSize())
}

// sizeOf returns the size of the terms of an atom. One that compares with 0 has no size of its own where it
// is nearly true, so there a variable counts as large as it gets along the flows.
func (c *Certifier) sizeOf(atom *expr.Node) float64 {
	_, allowed, _ := atom.AsRange()
	comparesWithZero := allowed.Lo == 0 || allowed.Hi == 0
	program := tape.Compile(nil, atom.Args[0])
	values, sizes := program.Floats(), program.Floats()
	for i, v := range program.Vars {
		values[i] = c.point[v.N]
		sizes[i] = max(math.Abs(values[i]), c.leastSize())
		name, moves := c.names[v]
		if moves && comparesWithZero {
			sizes[i] = max(sizes[i], c.peaks[name])
		}
	}
	program.Eval(values)
	program.Sizes(values, sizes)
	return sizes[program.Outputs[0]]
}

// slackOf returns the miss that is rounding for each atom of a gauge, given the sizes of its variables.
func (c *Certifier) slackOf(g *gauge, sizeOf func(variable int) float64) float64 {
	values, sizes := g.Tape.Floats(), g.Tape.Floats()
	for i := range g.Vars {
		sizes[i] = max(sizeOf(i), c.leastSize())
	}
	copy(values, sizes[:len(g.Vars)])
	g.Eval(values)
	g.Sizes(values, sizes)
	slack := work.Rounding(c.Precision)
	for _, slot := range g.Outputs {
		slack = min(slack, c.slackAt(sizes[slot]))
	}
	return slack
}

// leastSize returns the size of a variable whose value is about 0. That is the least constant of the formula
// other than 0, since a formula in small units has small constants, and at most 1.
func (c *Certifier) leastSize() float64 {
	if c.least > 0 {
		return c.least
	}
	c.least = 1
	expr.Walk(func(n *expr.Node) {
		if n.Op == expr.Const && n.Range.Mig() > 0 {
			c.least = min(c.least, n.Range.Mig())
		}
	}, c.Formula)
	return c.least
}
