package enclose

import (
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A pass answers one question, by pushing sets through the stages.
type pass struct {
	scratch  *Encloser
	worker   *work.Worker
	question Question
	settings Settings

	stage int
	next  *layerBuilder

	result Result
	sides  sides
	steps  int64
	pruned bool // an exit was not viable, so the layers from here on serve no other question
}

func newPass(scratch *Encloser, w *work.Worker, question Question, settings Settings) *pass {
	p := &pass{scratch: scratch, worker: w, question: question, settings: settings, sides: newSides(question.Cell)}
	p.result.Blame = make([]float64, len(p.sides.limits))
	return p
}

// maxLocations bounds one layer. Beyond it, clause learning does better.
const maxLocations = 20_000

func (p *pass) run(trail *Trail) error {
	before := p.resume(trail)
	for ; p.stage < len(p.question.Stages); p.stage++ {
		if p.question.Layer != nil {
			p.question.Layer(len(before.exits))
		}
		p.next = newLayerBuilder(p.settings.mostSets())
		if err := p.advance(before); err != nil || p.result.Reached || p.isLast() {
			return err
		}
		before = p.next.finish()
		if trail != nil && !p.pruned {
			trail.marks = append(trail.marks, p.mark(before))
		}
	}
	return nil
}

// resume returns the layer to go on from.
func (p *pass) resume(trail *Trail) *layer {
	if trail == nil {
		return firstLayer()
	}
	m := trail.rewind(p.question, p.settings)
	if m == nil {
		return firstLayer()
	}
	p.stage = m.number + 1
	p.result.Lost = m.lost
	copy(p.result.Blame, m.blame)
	copy(p.sides.seen, m.seen)
	return m.layer
}

func (p *pass) mark(after *layer) mark {
	return mark{
		number: p.stage, stage: p.question.Stages[p.stage], layer: after,
		lost: p.result.Lost, blame: slices.Clone(p.result.Blame), seen: slices.Clone(p.sides.seen),
	}
}

// isLast reports whether all that counts of the present stage is whether a run passes it.
func (p *pass) isLast() bool { return p.stage == len(p.question.Stages)-1 && !p.question.Trace }

// advance takes a layer through the present stage.
func (p *pass) advance(before *layer) error {
	if cell := p.question.Cell; cell != nil && p.stage == 0 {
		p.leave(departure{exit: cell.Exit, from: before.sets[0][0], noise: 1})
		return p.interruption()
	}
	for i, e := range before.exits {
		moves, err := p.question.Stages[p.stage].After(e).Moves(p.worker)
		if err != nil {
			return err
		}
		for _, m := range moves {
			for _, s := range before.sets[i] {
				p.move(m, s)
				if p.result.Reached || p.worker.Stopped() {
					return p.interruption()
				}
			}
		}
		if p.next.locations() > maxLocations {
			return plan.ErrTooManyCases
		}
	}
	return p.interruption()
}

// interruption returns an error if the work may have been cut short, so that a layer lacks states.
func (p *pass) interruption() error {
	if p.worker.Stopped() {
		return plan.ErrStopped
	}
	return nil
}

// move hands on all that one move makes of a set of its location.
func (p *pass) move(m *plan.Move, location *set) {
	exits := p.viableExits(m)
	entry := p.scratch.gate(m.Entry)
	if len(exits) == 0 || !entry.admits(location.box) {
		return
	}
	s := p.image(entry, location.models, location.like(), location)
	if s == nil {
		return
	}
	if m.System != nil {
		p.follow(m, location, s, exits)
		return
	}
	convert := func(x []taylor.Model) {
		for i := range x {
			x[i].Convert(&s.models[i])
		}
	}
	for _, e := range exits {
		p.leave(departure{
			exit: e, from: s, box: s.box, models: convert, noise: len(s.like().Noise()), entered: location.space.Params,
		})
	}
}

func (p *pass) viableExits(m *plan.Move) []*plan.Exit {
	if p.question.Viable == nil {
		return m.Exits
	}
	var exits []*plan.Exit
	for _, e := range m.Exits {
		if p.question.Viable(p.stage, e) {
			exits = append(exits, e)
		} else {
			p.pruned = true
		}
	}
	return exits
}

// emit records states that runs may be in after an exit.
func (p *pass) emit(e *plan.Exit, s *set) {
	if p.isLast() {
		p.result.Reached = true
		p.result.met = Place{Stage: p.stage}
		p.result.Coarse = s.coarse
		return
	}
	p.worker.Spend(p.next.add(e, s))
}

// limit returns what the cell allows for side k of the present stage.
func (p *pass) limit(k int) (allowed interval.Interval, isSplit bool) {
	return p.sides.limit(p.stage, k)
}

// charge blames the sides that the parameters of a set stand for.
func (p *pass) charge(s *set, scores *[taylor.MaxParams]float64, weight float64) {
	for v, side := range s.origin {
		if side >= 0 && side < len(p.result.Blame) {
			p.result.Blame[side] += weight * scores[v]
		}
	}
}
