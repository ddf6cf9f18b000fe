package enclose

import (
	"math"

	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A layer holds all states that runs can be in after one stage, by the exit they took.
// Exits that lead to the same location share an entry.
type layer struct {
	exits []*plan.Exit
	sets  [][]*set
}

// A pass pushes sets through the stages. It belongs to one goroutine.
type pass struct {
	w       *work.Worker
	level   int // of fineness: more sets are kept apart, and tolerances are tighter
	root    box // in the first stage, the part of the choices to start from, or nil
	later   later
	stage   int
	last    bool
	aligned bool // see advanceAligned

	// hasty gives up once an enclosure is lost. What follows then is costly and seldom
	// excludes the goal, but it can, so some passes go on.
	hasty bool

	// viable, unless it is nil, tells the exits that can lead to the last stage.
	viable func(stage int, e *plan.Exit) bool

	// outline, unless it is nil, gets the states on the way, and no stage counts as the last.
	outline *outline
	entered *set // the states of the location that the present move starts from

	groups   map[string]*group
	next     *layer
	reached  bool      // some run may pass the last stage
	coarse   bool      // and the set that says so is coarse
	lost     bool      // an enclosure failed
	progress float64   // when it first did: the stage, plus a part that grows with the time
	blame    []float64 // by side of the cell
	steps    int64

	gates       map[*plan.Transfer]*gate
	pipes       map[*plan.Move]*pipe
	integrators map[*ode.System]*ode.Integrator
	narrower    taylor.Narrower
	pairs       taylor.Pairs
	constraints []taylor.Constraint
	budget      int
}

func newPass() *pass {
	return &pass{gates: map[*plan.Transfer]*gate{}, pipes: map[*plan.Move]*pipe{}, integrators: map[*ode.System]*ode.Integrator{}}
}

func (p *pass) accuracy() ode.Accuracy {
	return ode.Accuracy{Absolute: max(1e-10*math.Pow(0.01, float64(p.level)), 1e-15), Relative: 1e-4 * math.Pow(0.3, float64(min(p.level, 6)))}
}

// mostSets is how many sets one location may keep apart.
func (p *pass) mostSets() int { return 1 << min(2*p.level, 16) }

func (p *pass) narrowingBudget() int {
	if p.last {
		return 60
	}
	return 8
}

// maxLocations bounds one layer. Beyond it, clause learning does better.
const maxLocations = 20_000

// advance returns the layer after a stage. For the last stage it only sets reached.
func (p *pass) advance(stage *plan.Stage, before *layer) (*layer, error) {
	p.next, p.groups = &layer{}, map[string]*group{}
	for i, e := range before.exits {
		moves, err := stage.After(e).Moves(p.w)
		if err != nil {
			return nil, err
		}
		for _, m := range moves {
			for _, s := range before.sets[i] {
				if p.move(m, s); p.reached {
					return nil, nil
				} else if p.w.Stopped() {
					return nil, plan.ErrStopped
				}
			}
		}
		if len(p.groups) > maxLocations {
			return nil, plan.ErrTooManyCases
		}
	}
	return p.close(), nil
}

func (p *pass) close() *layer {
	for _, e := range p.next.exits {
		p.next.sets = append(p.next.sets, p.groups[e.Key].finish(p.mostSets()))
	}
	return p.next
}

func (p *pass) wants(e *plan.Exit) bool {
	return !p.reached && (p.viable == nil || p.viable(p.stage, e))
}

func (p *pass) move(m *plan.Move, s *set) {
	var exits []*plan.Exit
	for _, e := range m.Exits {
		if p.wants(e) {
			exits = append(exits, e)
		}
	}
	if p.entered = s; exits == nil {
		return
	} else if s = p.enter(m, s); s == nil {
		return
	} else if m.System != nil {
		p.pipe(m).follow(s, exits)
		return
	}
	for _, e := range exits {
		p.leave(e, s, s.box, len(s.like().Noise()), func(x []taylor.Model) {
			for i := range x {
				x[i].Convert(&s.x[i])
			}
		})
	}
}

func (p *pass) emit(e *plan.Exit, s *set) {
	if p.last {
		p.reached, p.coarse = true, s.coarse
		return
	}
	g := p.groups[e.Key]
	if g == nil {
		g = &group{}
		p.groups[e.Key], p.next.exits = g, append(p.next.exits, e)
	}
	p.w.Spend(int64(20 * (1 + len(g.sets)) * (4 + len(s.box))))
	g.add(s, p.mostSets())
}

func (p *pass) charge(s *set, scores *[taylor.MaxParams]float64, weight float64) {
	for v, choice := range s.origin {
		if choice >= 0 && choice < len(p.blame) {
			p.blame[choice] += weight * scores[v]
		}
	}
}
