package viz

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/observe"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// A target is the goal, read as comparisons of some quantities with numbers.
type target struct {
	model        *drh.Model
	quantities   []drh.Quantity // in the order of the goal
	alternatives []*condition
	clock        string // the name of a quantity that is the time since the start, if there is one
	needsMode    bool
	size         int // of the conditions so far
}

// A condition is a comparison, or "and", "or" or "not" of its parts. Anything else has no operator.
type condition struct {
	op    smt.Op
	parts []*condition

	quantity string // its name
	bound    float64
	mirrored bool // the bound is the left side
}

// mostConditions keeps the drawing of a goal quick. Those beyond are like the ones about other quantities.
const mostConditions = 200

func newTarget(model *drh.Model) *target {
	t := &target{model: model}
	for _, g := range model.Goals {
		t.addAlternatives(t.read(g.Formula))
		for c := range g.Modes {
			t.needsMode = t.needsMode || len(model.Components[c].Modes) > 1
		}
	}
	kinds := kindsOf(model)
	for _, q := range t.quantities {
		if kinds[q.Value] == totalClock && (t.clock == "" || q.Name == "t") {
			t.clock = q.Name
		}
	}
	return t
}

func (t *target) addAlternatives(c *condition) {
	if c.op != smt.OpOr {
		t.alternatives = append(t.alternatives, c)
		return
	}
	for _, part := range c.parts {
		t.addAlternatives(part)
	}
}

func (t *target) read(f *smt.Term) *condition {
	t.size++
	switch op := f.Op(); {
	case t.size > mostConditions:
	case observe.IsComparison(f):
		return t.comparison(op, f.Args()[0], f.Args()[1])
	case op == smt.OpAnd, op == smt.OpOr, op == smt.OpNot:
		c := &condition{op: op}
		for _, part := range f.Args() {
			c.parts = append(c.parts, t.read(part))
		}
		return c
	}
	return &condition{}
}

// comparison makes the difference the quantity, if neither side is a number.
func (t *target) comparison(op smt.Op, left, right *smt.Term) *condition {
	c := &condition{op: op}
	switch leftIsFixed, rightIsFixed := terms.Variables(left) == nil, terms.Variables(right) == nil; {
	case leftIsFixed && rightIsFixed:
		return &condition{}
	case rightIsFixed:
		c.bound = terms.Approximate(right)
	case leftIsFixed:
		c.bound, c.mirrored = terms.Approximate(left), true
		left = right
	default:
		left = smt.Sub(left, right)
	}
	if !isDrawable(c.bound) {
		return &condition{}
	}
	q := t.model.Describe(left)
	c.quantity = q.Name
	if !t.isAbout(q.Name) {
		t.quantities = append(t.quantities, q)
	}
	return c
}

func (t *target) isAbout(quantity string) bool {
	return slices.ContainsFunc(t.quantities, func(q drh.Quantity) bool { return q.Name == quantity })
}

// leaves returns the parts of a condition that have none.
func (c *condition) leaves() (leaves []*condition) {
	if c.parts == nil {
		return []*condition{c}
	}
	for _, part := range c.parts {
		leaves = append(leaves, part.leaves()...)
	}
	return leaves
}

// holds leaves out the parts about quantities that have no value. It is not decided if all are.
func (c *condition) holds(values map[string]float64) (holds, decided bool) {
	if c.parts == nil {
		x, known := values[c.quantity]
		known = known && c.quantity != ""
		return known && c.admits(x), known
	}
	some, all := false, true
	for _, part := range c.parts {
		if holds, known := part.holds(values); known {
			decided = true
			some, all = some || holds, all && holds
		}
	}
	switch c.op {
	case smt.OpAnd:
		return decided && all, decided
	case smt.OpNot:
		return decided && !some, decided
	default:
		return some, decided
	}
}

func (c *condition) admits(x float64) bool {
	left, right := x, c.bound
	if c.mirrored {
		left, right = right, left
	}
	switch c.op {
	case smt.OpLt:
		return left < right
	case smt.OpLe:
		return left <= right
	case smt.OpGe:
		return left >= right
	case smt.OpGt:
		return left > right
	default:
		return left == right
	}
}

// A region is what the goal asks of two quantities.
type region struct {
	x, y         string
	alternatives []*condition
	xCuts, yCuts []float64 // the bounds, in order
	isPartial    bool      // the goal asks more
}

// region takes the alternatives that are about x or y. The clock alone does not make one count, unless it is about
// nothing else. The name x may be empty.
func (t *target) region(x, y string) *region {
	r := &region{x: x, y: y}
	for _, c := range t.alternatives {
		cuts := map[string][]float64{}
		others := false
		for _, leaf := range c.leaves() {
			cuts[leaf.quantity] = append(cuts[leaf.quantity], leaf.bound)
			others = others || leaf.quantity == "" || leaf.quantity != x && leaf.quantity != y
		}
		if cuts[y] == nil && others && (x == t.clock || cuts[x] == nil) {
			continue
		}
		r.alternatives = append(r.alternatives, c)
		r.isPartial = r.isPartial || others || t.needsMode
		r.yCuts = append(r.yCuts, cuts[y]...)
		if x != "" {
			r.xCuts = append(r.xCuts, cuts[x]...)
		}
	}
	slices.Sort(r.xCuts)
	slices.Sort(r.yCuts)
	return r
}

func (r *region) holds(x, y float64) bool {
	values := map[string]float64{r.x: x, r.y: y}
	return slices.ContainsFunc(r.alternatives, func(c *condition) bool {
		holds, _ := c.holds(values)
		return holds
	})
}

// nearestCuts returns the bounds on y that are closest below and above some values, unless one is among them.
func (r *region) nearestCuts(values span) (cuts []float64) {
	above, _ := slices.BinarySearch(r.yCuts, values[0])
	isAmong := above < len(r.yCuts) && r.yCuts[above] <= values[1]
	if isAmong {
		return nil
	}
	return r.yCuts[max(above-1, 0):min(above+1, len(r.yCuts))]
}

// pieces cuts an axis into stretches and the points between them, over each of which all comparisons are constant.
// Stretches have the odd indices.
func pieces(a axis, cuts []float64) []span {
	list := []span{{a.span[0], a.span[0]}}
	for _, cut := range append(slices.Clip(cuts), math.Inf(1)) {
		cut = min(cut, a.span[1])
		if last := list[len(list)-1][1]; cut > last {
			list = append(list, span{last, cut}, span{cut, cut})
		}
	}
	return list
}

// draw fills the region, and outlines it. An equation is all outline.
func (r *region) draw(f *figure) {
	xs, ys := pieces(f.x, r.xCuts), pieces(f.y, r.yCuts)
	holds := func(i, j int) bool {
		return r.holds(xs[min(max(i, 0), len(xs)-1)].middle(), ys[min(max(j, 0), len(ys)-1)].middle())
	}
	var areas, edges [][]point
	for i, x := range xs {
		for j, y := range ys {
			var around []bool
			for _, step := range [][2]int{{-1, 0}, {1, 0}, {0, -1}, {0, 1}} {
				if step[0] != 0 && i%2 == 0 || step[1] != 0 && j%2 == 0 {
					around = append(around, holds(i+step[0], j+step[1]))
				}
			}
			isPoint := i%2 == 0 && j%2 == 0
			switch {
			case around == nil && holds(i, j):
				areas = append(areas, rectangle(x, y))
			case isPoint && holds(i, j) && !slices.Contains(around, true):
				f.add(goalDotPaint, []point{{x[0], y[0]}})
			case !isPoint && slices.Contains(around, !holds(i, j)):
				edges = append(edges, []point{{x[0], y[0]}, {x[1], y[1]}})
			}
		}
	}
	f.add(goalPaint, areas...)
	f.add(goalEdgePaint, edges...)
}

// explainGoal adds the goal to a legend.
func (s *section) explainGoal(isPartial bool) {
	label := "goal"
	if isPartial {
		label = "goal, apart from its other conditions"
	}
	count := len(s.Legend)
	for _, p := range []paint{goalPaint, goalEdgePaint, goalDotPaint} {
		if len(s.Legend) == count {
			s.explain(label, p)
		}
	}
}
