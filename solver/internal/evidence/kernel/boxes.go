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

func (c *checker) lemma() []*expr.Node {
	l := &lemma{checker: c, open: cells[box]{0: {}}, frames: map[string]*tape.Frame{}}
	for c.more() {
		l.atoms = append(l.atoms, c.atom())
	}
	for len(l.open) > 0 {
		rule := c.next(c.ctx)
		require(rule == "split" || rule == "revise" || rule == "models", "the lemma before leaves a cell open")
		number, b := l.open.take(c.Reader)
		if rule == "split" {
			other, v := l.open.fresh(c.Reader), c.term()
			require(v.Op == expr.Var, "expected a variable")
			l.open[other] = maps.Clone(b)
			b[v], l.open[other][v] = c.halves(b.of(v), v.Whole)
			continue
		}
		atoms, frame := l.evaluate(b)
		narrow := revise
		if rule == "models" {
			narrow = l.byModels
		}
		if left := narrow(atoms, frame); !l.claim(b, left) {
			delete(l.open, number)
		}
	}
	return l.atoms
}

// evaluate reads a list of atoms, and encloses their terms on the box.
func (l *lemma) evaluate(b box) (atoms []*expr.Node, frame *tape.Frame) {
	for l.more() {
		atoms = append(atoms, l.atom())
	}
	require(atoms != nil, "expected an atom")
	if frame = l.frames[expr.Key(atoms)]; frame == nil {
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
		v, x := l.term(), l.interval()
		require(v.Op == expr.Var, "expected a variable")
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

// byModels narrows by Taylor models in the variables that the step lists, and then by a
// weighted sum of them if it gives weights.
func (l *lemma) byModels(atoms []*expr.Node, frame *tape.Frame) box {
	var sides []int
	for l.more() {
		sides = append(sides, slices.Index(frame.Vars, l.term()))
	}
	require(!slices.Contains(sides, -1) && len(slices.Compact(slices.Sorted(slices.Values(sides)))) == len(sides), "expected distinct variables of the atoms")
	space, noise := taylor.SpaceFor(len(sides))
	x := space.New(len(frame.Vars)+1, noise)
	sum := &x[len(frame.Vars)]
	for i := range frame.Vars {
		if x[i].SetInterval(frame.V[i]); slices.Contains(sides, i) {
			require(frame.V[i].IsBounded(), "the variable has no bounded range")
			x[i].SetSymbol(frame.V[i], 1+slices.Index(sides, i))
		}
	}
	l.models.Run(frame, x[:len(frame.Vars)], sum)
	var constraints []taylor.Constraint
	for i, atom := range atoms {
		constraints = append(constraints, taylor.Constraint{Model: &l.models.V[frame.Outputs[i]], Allowed: tape.Allowed(atom.Op)})
	}
	var weights []float64
	for l.more() {
		weights = append(weights, l.finite())
	}
	require(weights == nil || len(weights) == len(atoms), "expected a weight for each atom")
	const budget = 8 // part of the format
	domain, narrower, left := taylor.Whole(), taylor.Narrower{}, box{}
	if !narrower.Narrow(constraints, &domain, budget) || weights != nil && !narrower.Narrow([]taylor.Constraint{taylor.Combine(sum, constraints, weights)}, &domain, budget) {
		return nil
	}
	for k, i := range sides[:space.Params] {
		left[frame.Vars[i]] = domain.Part(k, frame.V[i])
	}
	return left
}
