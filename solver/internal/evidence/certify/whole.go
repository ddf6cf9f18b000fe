package certify

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// keepsSorts reports whether each Int has a whole value. That is asked once, of all of
// them, because quantifiers, conditions and flows each read the point in their own way.
func (c *Certifier) keepsSorts(point []float64) bool {
	return !slices.ContainsFunc(c.Graph.Wholes(), func(v *expr.Node) bool {
		return v.N < len(point) && point[v.N] != math.Trunc(point[v.N])
	})
}

// exactAtom returns the miss of an atom whose term is Discrete. Such an atom holds or it
// does not: no point is nearly a solution of n > 0 or of n ≠ m.
func (c *Certifier) exactAtom(f *expr.Node) float64 {
	surelyHolds := func(v value) bool {
		return v.defined && (v.Lo >= 0 || f.Op.Holds(-1)) && (!v.Contains(0) || f.Op.Holds(0)) && (v.Hi <= 0 || f.Op.Holds(1))
	}
	isDecided := func(v value) bool { return surelyHolds(v) || !tape.MayHold(f.Op, v.Interval) }
	return tape.FailsUnless(surelyHolds(c.sharp(f.Args[0], isDecided)))
}
