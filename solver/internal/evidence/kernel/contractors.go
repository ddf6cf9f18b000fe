package kernel

import (
	"slices"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// A contractor returns ranges that hold each solution of a lemma's atoms in a box, or nil if
// there is none.
type contractor func(box) box

// frame returns the space in which the terms of some atoms are evaluated.
func (l *lemma) frame(atoms []*expr.Node) *tape.Frame {
	key := expr.Key(atoms)
	if l.frames[key] == nil {
		var terms []*expr.Node
		for _, atom := range atoms {
			require(slices.Contains(l.atoms, atom), "the atom is not one of the lemma's")
			terms = append(terms, l.g.Collected(atom))
		}
		l.frames[key] = tape.Compile(nil, terms...).NewFrame()
	}
	return l.frames[key]
}

// evaluate encloses the terms of a frame on the box.
func (b box) evaluate(frame *tape.Frame) {
	for i, v := range frame.Vars {
		frame.V[i] = b.of(v)
	}
	frame.Forward()
	frame.SharpenFarOut()
}

// rounded narrows the ranges of whole variables to whole numbers. It returns nil if a range is empty.
func (b box) rounded() box {
	for v, x := range b {
		if v.Whole {
			b[v] = x.Whole()
		}
		if b[v].IsEmpty() {
			return nil
		}
	}
	return b
}

// revision carries the first atom's constraint down to its variables.
func (l *lemma) revision(atoms []*expr.Node) contractor {
	frame, op := l.frame(atoms), atoms[0].Op
	return func(b box) box {
		b.evaluate(frame)
		if !tape.MayHold(op, frame.Output(0)) || !frame.Narrow(frame.Outputs[0], tape.Allowed(op)) || !frame.Backward() {
			return nil
		}
		left := box{}
		for i, v := range frame.Vars {
			left[v] = frame.V[i]
		}
		return left.rounded()
	}
}

// narrowingBudget is how many boxes a models step looks at. It is part of the format.
const narrowingBudget = 8

// byModels narrows by Taylor models in some variables of the atoms, whose ranges must be bounded,
// and then by a weighted sum of them if there are weights.
func (l *lemma) byModels(atoms, sides []*expr.Node, weights []float64) contractor {
	frame := l.frame(atoms)
	space, noise := taylor.SpaceFor(len(sides))
	return func(b box) box {
		b.evaluate(frame)
		x := space.New(len(frame.Vars)+1, noise)
		x, sum := x[:len(frame.Vars)], &x[len(frame.Vars)]
		for i, v := range frame.Vars {
			if k := slices.Index(sides, v); k >= 0 {
				x[i].SetSymbol(b.of(v), 1+k)
			} else {
				x[i].SetInterval(b.of(v))
			}
		}
		l.models.Run(frame, x, sum)
		constraints := make([]taylor.Constraint, len(atoms))
		for i, atom := range atoms {
			constraints[i] = taylor.Constraint{Model: &l.models.V[frame.Outputs[i]], Allowed: tape.Allowed(atom.Op)}
		}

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
		for k, v := range sides[:space.Params] {
			left[v] = domain.Part(k, b.of(v))
		}
		return left.rounded()
	}
}
