package enclose

import (
	"slices"

	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// A departure is the states in which runs may take an exit.
type departure struct {
	exit *plan.Exit
	from *set // gives the parameters and their origin
	box  box

	// models writes the states into x, which has the parameters of from and maybe more, and that
	// many noise symbols.
	models func(x []taylor.Model)
	noise  int

	entered int // how many parameters the set had at its location
}

const (
	// mostGathered is how many parameters a set gathers from free durations and choices.
	mostGathered = 6

	// spareParams is the room that is kept for the duration and a choice of the next stage.
	spareParams = 2
)

// leave hands on what an exit makes of some states.
func (p *pass) leave(d departure) {
	g := p.scratch.gate(d.exit.Transfer)
	if !g.admits(d.box) {
		return
	}
	n := len(d.box)
	for _, part := range p.subdivide(slices.Clone(g.boxes.V[:len(g.Vars)]), n) {
		if p.worker.Stopped() || len(part) > n && !g.admits(part) {
			continue
		}
		result := p.choose(g, d)
		if result == nil {
			continue
		}
		most := max(d.entered, mostGathered)
		if p.stage > 0 && result.space.Params > most {
			result.retire(min(most, taylor.MaxParams-spareParams))
		} else {
			result.prune()
		}
		p.emit(d.exit, result)
	}
}

// choose gives the wide choices in the gate a parameter each, and returns the image, or nil.
func (p *pass) choose(g *gate, d departure) *set {
	n, first := len(d.box), d.from.space.Params
	choices := g.boxes.V[n:len(g.Vars)]
	wide := WideSides(choices, taylor.MaxParams-first)
	from := *d.from
	for _, i := range wide {
		side := i
		if p.stage > 0 {
			side = p.sides.noteFree(p.stage, firstChoiceSide+i, choices[i])
			from.coarse = true
		}
		from.origin = append(slices.Clip(from.origin), side)
	}
	models := taylor.SpaceOf(len(from.origin)).New(len(g.Vars)+1, d.noise)
	x, like := models[:len(g.Vars)], &models[len(g.Vars)]
	if n > 0 {
		d.models(x[:n])
	}
	sweep(x[n:], choices, wide, first)
	p.tieChoices(g, x, n, wide)
	return p.image(g, x, like, &from)
}

// subdivide cuts the choices, which follow the first n sides: as the cell of the pass
// says, or else once more at each level.
func (p *pass) subdivide(whole box, n int) []box {
	if cell := p.question.Cell; cell != nil && p.stage == 0 {
		return []box{cell.Choices()}
	}
	choices := whole[n:]
	for i := range choices {
		allowed, _ := p.limit(firstChoiceSide + i)
		choices[i] = choices[i].Intersect(allowed)
		if choices[i].IsEmpty() {
			return nil
		}
	}
	sides := slices.DeleteFunc(WideSides(choices, taylor.MaxParams), func(i int) bool {
		_, isSplit := p.limit(firstChoiceSide + i)
		return isSplit
	})
	parts := []box{whole}
	for cut := 0; cut < p.settings.Level && len(sides) > 0; cut++ {
		i := n + sides[cut%len(sides)]
		for _, left := range parts {
			right, middle := slices.Clone(left), left[i].Mid()
			left[i].Hi = middle
			right[i].Lo = middle
			parts = append(parts, right)
		}
	}
	return parts
}
