package bmc

import (
	"context"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// An outline that meets the goal makes a true proof look false. So its start is split, for this long and for as long
// as the outline itself took, and into this many parts at most.
const (
	refiningTime = 3 * time.Second
	mostParts    = 64
)

// A startPart is a part of the initial set, with the boxes that hold its runs.
type startPart struct {
	formula *smt.Term
	sides   map[int][2]float64 // of the variables whose start is uncertain; they only guide the cuts
	cuts    int
	boxes   [][][2]float64
}

// refine returns boxes that hold the same runs, and keep further from the goal if that can be had in time. Each cut
// parts all numbers in two, so no start is lost wherever it falls.
func refine(ctx context.Context, model *drh.Model, options Options, boxes [][][2]float64) (refined [][][2]float64) {
	var vars []*smt.Term
	for _, v := range model.Variables {
		vars = append(vars, v.Now)
	}
	inGoal := smt.Apply(smt.OpIte, anyGoal(model), smt.Ratio(1, 1), smt.Ratio(0, 1))
	evaluator, err := solver.NewEvaluator(vars, []*smt.Term{inGoal})
	if err != nil {
		return boxes
	}
	meetsGoal := func(box [][2]float64) bool { return evaluator.Over(box)[0][1] > 0 }
	uncertain, sides := uncertainStarts(model, boxes)
	parts := []startPart{{formula: smt.And(), sides: sides, boxes: boxes}}
	for count := 1; len(parts) > 0; parts = parts[1:] {
		part := parts[0]
		var halves []startPart
		if count < mostParts && uncertain != nil && slices.ContainsFunc(part.boxes, meetsGoal) {
			halves = part.halve(ctx, model, options, uncertain[part.cuts%len(uncertain)])
		}
		if halves == nil {
			refined = append(refined, part.boxes...)
			continue
		}
		count++
		parts = append(parts, halves...)
	}
	return refined
}

// uncertainStarts returns the variables that the start does not fix, with their values in the earliest boxes.
func uncertainStarts(model *drh.Model, boxes [][][2]float64) (variables []int, sides map[int][2]float64) {
	fixed := fixedStarts(model.Init)
	sides = map[int][2]float64{}
	for v, variable := range model.Variables {
		side := [2]float64{math.Inf(1), math.Inf(-1)}
		for _, box := range boxes {
			if box[len(box)-1][0] <= 0 {
				side = [2]float64{min(side[0], box[v][0]), max(side[1], box[v][1])}
			}
		}
		if width := side[1] - side[0]; fixed[variable.Now] == nil && width > 0 && width < math.MaxFloat64 {
			variables = append(variables, v)
			sides[v] = side
		}
	}
	return variables, sides
}

// halve returns nil unless both halves are enclosed.
func (p startPart) halve(ctx context.Context, model *drh.Model, options Options, v int) (halves []startPart) {
	x, side := model.Variables[v].Now, p.sides[v]
	middle := side[0]/2 + side[1]/2
	for i, cut := range []*smt.Term{smt.Le(x, smt.Float(middle)), smt.Ge(x, smt.Float(middle))} {
		half := startPart{formula: smt.And(p.formula, cut), sides: maps.Clone(p.sides), cuts: p.cuts + 1}
		narrowed := side
		narrowed[1-i] = middle
		half.sides[v] = narrowed
		outline, err := encloseFrom(ctx, model, options, half.formula)
		if err != nil {
			return nil
		}
		half.boxes = outline.Boxes
		halves = append(halves, half)
	}
	return halves
}
