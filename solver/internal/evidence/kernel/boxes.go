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

// A lemma shows that some atoms have no common solution. The open cells hold them all.
type lemma struct {
	*checker
	atoms  []*expr.Node
	open   cells[box]
	frames map[string]*tape.Frame
	models taylor.Frame
}

// lemma returns the atoms that the steps up to the closing of the last cell refute.
func (c *checker) lemma() []*expr.Node {
	l := &lemma{checker: c, open: cells[box]{0: {}}, frames: map[string]*tape.Frame{}}
	for c.more() {
		l.atoms = append(l.atoms, c.atom())
	}
	for len(l.open) > 0 {
		switch c.next(c.ctx) {
		case "split":
			l.split()
		case "revise":
			l.narrow(revise)
		case "models":
			l.narrow(l.byModels)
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
	_, b := l.open.take(l.Reader)
	other := maps.Clone(b)
	l.open[l.open.fresh(l.Reader)] = other
	v := l.variable()
	b[v], other[v] = l.halves(b.of(v), v.Whole)
}

// A contractor returns ranges that hold each solution of the atoms in the frame's box, or
// nil if there is none.
type contractor func(atoms []*expr.Node, frame *tape.Frame) box

func (l *lemma) narrow(contract contractor) {
	number, b := l.open.take(l.Reader)
	left := contract(l.evaluate(b))
	if !l.claim(b, left) {
		delete(l.open, number)
	}
}

// evaluate reads a list of atoms, and encloses their terms on the box.
func (l *lemma) evaluate(b box) (atoms []*expr.Node, frame *tape.Frame) {
	for l.more() {
		atoms = append(atoms, l.atom())
	}
	require(atoms != nil, "expected an atom")
	frame = l.frames[expr.Key(atoms)]
	if frame == nil {
		var terms []*expr.Node
		for _, atom := range atoms {
			require(slices.Contains(l.atoms, atom), "the atom is not one of the lemma's")
			terms = append(terms, l.g.Collected(atom))
		}
		frame = tape.Compile(nil, terms...).NewFrame()
		l.frames[expr.Key(atoms)] = frame
	}
	for i, v := range frame.Vars {
		frame.V[i] = b.of(v)
	}
	frame.Forward()
	frame.SharpenFarOut()
	return atoms, frame
}

// claim reads new ranges, which must hold what is left of the box. It returns false if
// nothing is left.
func (l *lemma) claim(b, left box) bool {
	for v, x := range left {
		if v.Whole {
			left[v] = x.Whole()
		}
		if left[v].IsEmpty() {
			left = nil
			break
		}
	}
	require(len(l.words) > 0 || left == nil, "the cell is not shown to be empty")
	closes := len(l.words) == 0
	for l.more() {
		v, x := l.variable(), l.interval()
		require(left == nil || left.of(v).Intersect(b.of(v)).Subset(x), "the range is narrower than the step justifies")
		b[v] = x
	}
	return !closes
}

// revise carries the first atom's constraint down to its variables.
func revise(atoms []*expr.Node, frame *tape.Frame) box {
	op := atoms[0].Op
	if !tape.MayHold(op, frame.Output(0)) || !frame.Narrow(frame.Outputs[0], tape.Allowed(op)) || !frame.Backward() {
		return nil
	}
	left := box{}
	for i, v := range frame.Vars {
		left[v] = frame.V[i]
	}
	return left
}

// narrowingBudget is how many boxes a models step looks at. It is part of the format.
const narrowingBudget = 8

// byModels narrows by Taylor models in the variables that the step lists, and then by a
// weighted sum of them if it gives weights.
func (l *lemma) byModels(atoms []*expr.Node, frame *tape.Frame) box {
	sides := l.sides(frame)
	space, noise := taylor.SpaceFor(len(sides))
	x := space.New(len(frame.Vars)+1, noise)
	x, sum := x[:len(frame.Vars)], &x[len(frame.Vars)]
	for i := range x {
		x[i].SetInterval(frame.V[i])
	}
	for k, i := range sides {
		x[i].SetSymbol(frame.V[i], 1+k)
	}
	l.models.Run(frame, x, sum)
	constraints := make([]taylor.Constraint, len(atoms))
	for i, atom := range atoms {
		constraints[i] = taylor.Constraint{Model: &l.models.V[frame.Outputs[i]], Allowed: tape.Allowed(atom.Op)}
	}
	var weights []float64
	for l.more() {
		weights = append(weights, l.finite())
	}
	require(weights == nil || len(weights) == len(atoms), "expected a weight for each atom")

	var narrower taylor.Narrower
	domain := taylor.Whole()
	possible := narrower.Narrow(constraints, &domain, narrowingBudget)
	if possible && weights != nil {
		combined := []taylor.Constraint{taylor.Combine(sum, constraints, weights)}
		possible = narrower.Narrow(combined, &domain, narrowingBudget)
	}
	if !possible {
		return nil
	}
	left := box{}
	for k, i := range sides[:space.Params] {
		left[frame.Vars[i]] = domain.Part(k, frame.V[i])
	}
	return left
}

// sides reads a list of variables, and returns their slots in the frame.
func (l *lemma) sides(frame *tape.Frame) (slots []int) {
	for l.more() {
		slot := slices.Index(frame.Vars, l.term())
		require(slot >= 0 && !slices.Contains(slots, slot), "expected distinct variables of the atoms")
		require(frame.V[slot].IsBounded(), "the variable has no bounded range")
		slots = append(slots, slot)
	}
	return slots
}
