package bmc

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/dreach-go/dreach/bmc/internal/affine"
	"github.com/dreach-go/dreach/bmc/internal/gain"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/smt"
)

// A plant is the part of a model that some outputs depend on, as a system for package gain. Its matrix
// is the sum over the components of the mean over their modes, and each component is a switch.
type plant struct {
	model *drh.Model
	space *affine.Space
	start bands

	variables []int         // by row
	rows      map[int]int   // by variable
	outputs   []affine.Form // directions
	signals   []int         // coordinates, after the constant 1
	system    gain.System
}

// largestPlant bounds the variables of a plant, whose work grows with the cube of their number.
const largestPlant = 64

var errUnbounded = errors.New("has no bounds")

func newPlant(model *drh.Model, start stateSet, outputs []affine.Form) (*plant, error) {
	p := &plant{model: model, space: spaceOf(model), start: bandsOf(start.where), rows: map[int]int{}}
	if err := p.collect(outputs); err != nil {
		return nil, err
	}
	for _, v := range p.variables {
		p.output(affine.Unit(v))
	}
	for _, f := range outputs {
		p.output(f)
	}
	p.addSwitches()
	for _, f := range p.outputs {
		p.system.Outputs = append(p.system.Outputs, p.weights(f))
	}
	return p, p.addRanges()
}

// collect finds the variables and the signals that the outputs depend on.
func (p *plant) collect(outputs []affine.Form) error {
	for _, f := range outputs {
		for _, t := range f.Terms {
			p.addVariable(t.Coordinate)
		}
	}
	for row := 0; row < len(p.variables); row++ {
		v := p.variables[row]
		if row == largestPlant {
			return fmt.Errorf("its plant has more than %d variables", largestPlant)
		}
		if isSetByJump(p.model, v) {
			return fmt.Errorf("a jump sets %s", p.name(v))
		}
		for _, component := range p.model.Components {
			for _, mode := range component.Modes {
				if err := p.collectFrom(rateForm(p.space, mode, v)); err != nil {
					return fmt.Errorf("the rate of %s %w", p.name(v), err)
				}
			}
		}
	}
	if len(p.variables) == 0 {
		return errors.New("it bounds nothing")
	}
	p.signals = slices.DeleteFunc(p.signals, p.has)
	return nil
}

func (p *plant) collectFrom(rate affine.Form) error {
	for _, t := range rate.Terms {
		isVariable := t.Coordinate < len(p.model.Variables)
		switch lo, _ := p.space.Coordinate(t.Coordinate).InputRange(); {
		case isVariable && !isStill(p.model, t.Coordinate):
			p.addVariable(t.Coordinate)
		case !isVariable && lo == nil:
			return errors.New("is not affine")
		case !slices.Contains(p.signals, t.Coordinate):
			p.signals = append(p.signals, t.Coordinate)
		}
	}
	return nil
}

func (p *plant) name(coordinate int) string { return p.space.Coordinate(coordinate).Name() }

func (p *plant) has(v int) bool {
	_, found := p.rows[v]
	return found
}

func (p *plant) addVariable(v int) {
	if !p.has(v) {
		p.rows[v] = len(p.variables)
		p.variables = append(p.variables, v)
	}
}

// output returns the index of a direction among the outputs, and adds it if it is new.
func (p *plant) output(direction affine.Form) int {
	key := direction.Key()
	at := slices.IndexFunc(p.outputs, func(f affine.Form) bool { return f.Key() == key })
	if at < 0 {
		at = len(p.outputs)
		p.outputs = append(p.outputs, direction)
	}
	return at
}

func (p *plant) weights(f affine.Form) gain.Vector {
	weights := make(gain.Vector, len(p.variables))
	for _, t := range f.Terms {
		weights[p.rows[t.Coordinate]] = interval.FromRat(t.Weight)
	}
	return weights
}

// addSwitches parts each rate into its share of the matrix, and a push.
func (p *plant) addSwitches() {
	matrix := slices.Repeat([]affine.Form{affine.Zero()}, len(p.variables))
	means := make([][]affine.Form, len(p.model.Components))
	for c, component := range p.model.Components {
		for row, v := range p.variables {
			sum := affine.Zero()
			for _, mode := range component.Modes {
				sum = sum.Plus(rateForm(p.space, mode, v).Only(p.has))
			}
			means[c] = append(means[c], sum.Times(big.NewRat(1, int64(len(component.Modes)))))
			matrix[row] = matrix[row].Plus(means[c][row])
		}
	}
	for _, f := range matrix {
		p.system.A = append(p.system.A, p.weights(f))
	}
	for c, component := range p.model.Components {
		var pushes []gain.Push
		for _, mode := range component.Modes {
			var push gain.Push
			for row, v := range p.variables {
				push = p.addRow(push, row, rateForm(p.space, mode, v).Minus(means[c][row]))
			}
			pushes = append(pushes, push)
		}
		p.system.Switches = append(p.system.Switches, pushes)
	}
}

// addRow adds one row to a push. All that it takes from the plant is one output.
func (p *plant) addRow(push gain.Push, row int, f affine.Form) gain.Push {
	add := func(source gain.Source, weight *big.Rat) {
		at := slices.IndexFunc(push, func(c gain.Channel) bool { return c.Source == source })
		if at < 0 {
			at = len(push)
			push = append(push, gain.Channel{Source: source})
		}
		push[at].Column = append(push[at].Column, gain.Entry{Row: row, Weight: interval.FromRat(weight)})
	}
	if own := f.Only(p.has); len(own.Terms) > 0 {
		add(gain.Source{Index: p.output(own.Direction())}, own.Terms[0].Weight)
	}
	if f.Constant.Sign() != 0 {
		add(gain.Source{IsSignal: true}, f.Constant)
	}
	for i, coordinate := range p.signals {
		if weight := f.Weight(coordinate); weight != nil {
			add(gain.Source{IsSignal: true, Index: 1 + i}, weight)
		}
	}
	return push
}

// addRanges bounds the start and the signals.
func (p *plant) addRanges() error {
	p.system.Signals = []interval.Interval{interval.Point(1)}
	for _, coordinate := range slices.Concat(p.variables, p.signals) {
		x := p.rangeOf(coordinate)
		if !x.IsBounded() || x.IsEmpty() {
			return fmt.Errorf("%s %w", p.name(coordinate), errUnbounded)
		}
		if p.has(coordinate) {
			p.system.Start = append(p.system.Start, x)
		} else {
			p.system.Signals = append(p.system.Signals, x)
		}
	}
	return nil
}

// rangeOf encloses a variable of the plant at the start, or a signal at all times. A signal is an input,
// or a variable that is still, so that its declared range holds throughout.
func (p *plant) rangeOf(coordinate int) interval.Interval {
	var declared drh.Range
	x := interval.Entire()
	if coordinate >= len(p.model.Variables) {
		declared.Lo, declared.Hi = p.space.Coordinate(coordinate).InputRange()
	} else {
		declared = p.model.Variables[coordinate].Range
		if !isSetByJump(p.model, coordinate) {
			x = p.start.outer(affine.Unit(coordinate))
		}
	}
	if lo, isRational := p.rational(declared.Lo); isRational {
		x.Lo = max(x.Lo, lo.Lo)
	}
	if hi, isRational := p.rational(declared.Hi); isRational {
		x.Hi = min(x.Hi, hi.Hi)
	}
	return x
}

func (p *plant) rational(t *smt.Term) (x interval.Interval, isRational bool) {
	if t == nil {
		return x, false
	}
	f := p.space.Read(t)
	return interval.FromRat(f.Constant), len(f.Terms) == 0
}
