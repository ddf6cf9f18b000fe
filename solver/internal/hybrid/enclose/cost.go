package enclose

import (
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// What the parts of an enclosure take, roughly, in nanoseconds. The searches share the cores by
// these counts, so only their ratios matter.
const (
	hullCost     = 20  // for one side of two boxes
	slotCost     = 50  // for one operation on intervals, forward and backward
	stepBoxCost  = 100 // for one variable over a span of a step
	modelCost    = 60  // for one operation on models, beside its coefficients
	stepEvalCost = 10  // the operations on models for one variable at a time of a step
)

// boxCost is the cost of enclosing the variables over a span of a step, and testing them.
func boxCost(variables, slots int) work.Cost {
	return work.Cost(stepBoxCost*variables + slotCost*slots)
}

// operationsCost is the cost of that many operations on models. About a third are products.
func operationsCost(count int, like *taylor.Model) work.Cost {
	return work.Cost(count * (modelCost + 2*len(like.C) + like.Pairs()/3))
}
