package bmc

import (
	"errors"
	"math"
	"math/big"

	"github.com/dreach-go/dreach/bmc/internal/affine"
	"github.com/dreach-go/dreach/bmc/internal/gain"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// The rule "stays" is for a plant: variables with affine rates, which no jump sets. It ignores guards
// and invariants, so the modes may follow each other in any order and at any speed. Package gain has
// the method.

// stays proves that some affine outputs of a plant are within bounds at all times, and that no state
// within those is a goal.
func (in induction) stays(c claim) error {
	if len(c.Regions) != 1 || len(c.Regions[0].Modes) > 0 {
		return errors.New("it needs one region, for all modes")
	}
	in.options.TimeLimit = nil
	u := unrollAnywhere(in.model, in.options)
	sets, err := u.resolve(c.Start, c.Regions[0])
	if err != nil {
		return err
	}
	start, within := sets[0], sets[1]
	bands := bandsOf(within.where)
	p, err := newPlant(in.model, start, bands.directions)
	if err != nil {
		return err
	}
	loop, err := gain.Close(in.ctx, p.system)
	if err != nil {
		return err
	}
	var inner, outer []interval.Interval
	for _, output := range p.outputs {
		inner = append(inner, bands.inner(output))
		outer = append(outer, bands.outer(output))
	}
	if !loop.Keeps(inner, outer) {
		return errors.New("the flows are not shown to keep within its bounds")
	}
	if err := in.startsIn(c.Start); err != nil {
		return err
	}
	end := u.step(0).end
	return in.rulesOut("a goal within its bounds", u, 0, within.where.Formula(end), u.inRanges(end), u.goal(0))
}

// guessConfinement returns a claim of that rule, about the variables that the goals depend on.
func (in induction) guessConfinement(effort float64) (claim, bool) {
	in.options.TimeLimit = nil
	outputs := goalOutputs(in.model)
	if _, err := newPlant(in.model, everywhere(in.model), outputs); err != nil && !errors.Is(err, errUnbounded) {
		return claim{}, false
	}
	start := in.startBox(effort, func(v int) bool { return !isSetByJump(in.model, v) })
	p, err := newPlant(in.model, start, outputs)
	if err != nil {
		return claim{}, false
	}
	loop, err := gain.Close(in.ctx, p.system)
	if err != nil {
		return claim{}, false
	}
	bounds := loop.Guess(in.ctx, func(x interval.Interval) interval.Interval {
		const fourthDigit = 1e-3
		slack := fourthDigit * x.Mag()
		return interval.Interval{Lo: roundOutward(x.Lo, -1, slack), Hi: roundOutward(x.Hi, 1, slack)}
	})
	within := everywhere(in.model)
	for j, x := range bounds {
		within.bound(p.outputs[j], x.Lo, x.Hi)
	}
	return claim{Rule: stays, Regions: []region{within.named(in.model)}, Start: start.named(in.model)}, bounds != nil
}

// goalOutputs returns what the goals compare, as far as a plant could bound it.
func goalOutputs(model *drh.Model) []affine.Form {
	space := spaceOf(model)
	isWanted := func(v int) bool { return v < len(model.Variables) && mayBePlant(model, v) }
	var outputs []affine.Form
	for _, goal := range model.Goals {
		terms.Walk(func(t *smt.Term) {
			f := affine.Zero()
			switch args := t.Args(); {
			case t.Op() == smt.OpVar:
				f = space.Read(t)
			case t.Sort() == smt.Bool && len(args) == 2 && args[0].Sort() != smt.Bool:
				f = space.Read(args[0]).Minus(space.Read(args[1]))
			}
			if f = f.Only(isWanted); len(f.Terms) > 0 {
				outputs = append(outputs, f.Direction())
			}
		}, goal.Formula)
	}
	return outputs
}

// mayBePlant reports whether no jump sets a variable, and its rate is not always a number, as a clock's is.
func mayBePlant(model *drh.Model, v int) bool {
	varies := func(m drh.Mode) bool { return m.Rates[v] != nil && terms.Variables(m.Rates[v]) != nil }
	return anyMode(model, varies) && !isSetByJump(model, v)
}

func spaceOf(model *drh.Model) *affine.Space {
	variables := make([]*smt.Term, len(model.Variables))
	for v, variable := range model.Variables {
		variables[v] = variable.Now
	}
	return affine.NewSpace(variables)
}

// bands are the tightest bounds of a polyhedron in each of its directions.
type bands struct {
	directions []affine.Form
	lo, hi     map[string]*big.Rat // by the key of a direction
}

func bandsOf(p affine.Polyhedron) bands {
	b := bands{lo: map[string]*big.Rat{}, hi: map[string]*big.Rat{}}
	for _, c := range p {
		weight, direction := c.Terms[0].Weight, c.Direction()
		b.directions = append(b.directions, direction)
		bound := new(big.Rat).Quo(c.Neg().Constant, weight)
		side := b.hi
		if weight.Sign() < 0 {
			side = b.lo
		}
		if old := side[direction.Key()]; old == nil || old.Cmp(bound) == weight.Sign() {
			side[direction.Key()] = bound
		}
	}
	return b
}

// ends encloses the two bounds of a direction. One that is missing is infinite.
func (b bands) ends(direction affine.Form) (lo, hi interval.Interval) {
	lo, hi = interval.Point(math.Inf(-1)), interval.Point(math.Inf(1))
	if x := b.lo[direction.Key()]; x != nil {
		lo = interval.FromRat(x)
	}
	if x := b.hi[direction.Key()]; x != nil {
		hi = interval.FromRat(x)
	}
	return lo, hi
}

func (b bands) inner(direction affine.Form) interval.Interval {
	lo, hi := b.ends(direction)
	return interval.Interval{Lo: lo.Hi, Hi: hi.Lo}
}

func (b bands) outer(direction affine.Form) interval.Interval {
	lo, hi := b.ends(direction)
	return interval.Interval{Lo: lo.Lo, Hi: hi.Hi}
}
