package kernel

import (
	"maps"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// A box gives ranges to variables. One that it lacks may have any value.
type box map[*expr.Node]interval.Interval

func (b box) of(v *expr.Node) interval.Interval {
	if x, bounded := b[v]; bounded {
		return x
	}
	return interval.Entire()
}

// A cell is a part of space that is not yet shown to be empty.
type cell struct {
	box

	// isLoose says that the box is wider than the proof has it. The bounds of Taylor models depend on the
	// order of their sums, and so on the release and the processor. Where one falls short of a claim, the
	// cell keeps what is justified, and must be shown to be empty all the same.
	isLoose bool
}

// A lemma shows that some atoms have no common solution. The open cells hold them all.
type lemma struct {
	*checker
	atoms  []*expr.Node
	open   cells[*cell]
	frames map[string]*tape.Frame
	models taylor.Frame
}

// lemma returns the atoms that the steps up to the closing of the last cell refute.
func (c *checker) lemma() []*expr.Node {
	l := &lemma{checker: c, open: cells[*cell]{0: {box: box{}}}, frames: map[string]*tape.Frame{}}
	l.models.InvertsBySeries = true
	for c.more() {
		l.atoms = append(l.atoms, c.atom())
	}
	for len(l.open) > 0 {
		switch c.next(c.ctx) {
		case "split":
			l.split()
		case "revise", "models":
			l.narrow()
		default:
			reject("the lemma before leaves a cell open")
		}
	}
	return l.atoms
}

func (l *lemma) variable() *expr.Node {
	v := l.term()
	require(v.Op == expr.Var, "expected a variable")
	return v
}

func (l *lemma) split() {
	_, c := l.open.take(l.Reader)
	other := &cell{maps.Clone(c.box), c.isLoose}
	l.open[l.open.fresh(l.Reader)] = other
	v := l.variable()
	c.box[v], other.box[v] = l.halves(c.of(v), v.Whole, c.isLoose)
}

// narrow reads a step that prunes a cell. It closes the cell, or claims ranges that hold what is left.
func (l *lemma) narrow() {
	number, c := l.open.take(l.Reader)
	contract := l.contractor(c.box)
	mayFallShort := c.isLoose || l.rule == "models"
	left := contract(c.box)
	if len(l.words) == 0 {
		require(left == nil || mayFallShort && l.refines(c.box, contract), "the cell is not shown to be empty")
		delete(l.open, number)
		return
	}
	for l.more() {
		v, x := l.variable(), l.interval()
		if justified := left.of(v).Intersect(c.of(v)); left != nil && !justified.Subset(x) {
			require(mayFallShort, "the range is narrower than the step justifies")
			x = x.Hull(justified)
			c.isLoose = true
		}
		c.box[v] = x
	}
}

// contractor reads how a step prunes a box.
func (l *lemma) contractor(b box) contractor {
	var atoms []*expr.Node
	for l.more() {
		atoms = append(atoms, l.atom())
	}
	require(atoms != nil, "expected an atom")
	if l.rule == "revise" {
		return l.revision(atoms)
	}
	vars := l.frame(atoms).Vars
	var sides []*expr.Node
	for l.more() {
		v := l.term()
		require(slices.Contains(vars, v) && !slices.Contains(sides, v), "expected distinct variables of the atoms")
		require(b.of(v).IsBounded(), "the variable has no bounded range")
		sides = append(sides, v)
	}
	var weights []float64
	for l.more() {
		weights = append(weights, l.finite())
	}
	require(weights == nil || len(weights) == len(atoms), "expected a weight for each atom")
	return l.byModels(atoms, sides, weights)
}
