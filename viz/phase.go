package viz

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/observe"
)

const (
	phaseHeight = 360

	// phaseStep is the share of the figure that a line must move to get a new point: about a pixel.
	phaseStep = 1.0 / 400
)

// phase draws the first two subjects that flow against each other. The figures are those of the subjects over time.
// It returns no section if there are no such two, or if a run is too long to draw.
func (c *course) phase(subjects []drh.Quantity, figures []*figure, isChosen bool) ([]section, error) {
	kinds := kindsOf(c.model)
	var pair []int
	for i, q := range subjects {
		isVariable := slices.ContainsFunc(c.model.Variables, func(v drh.Variable) bool { return v.Now == q.Value })
		if len(pair) < 2 && (isChosen || isVariable && kinds[q.Value] == flowing) {
			pair = append(pair, i)
		}
	}
	if len(pair) < 2 {
		return nil, nil
	}
	x, y := subjects[pair[0]], subjects[pair[1]]
	observer, err := observe.New(c.model, valuesOf([]drh.Quantity{x, y}))
	if err != nil {
		return nil, err
	}
	f := &figure{x: figures[pair[0]].y, y: figures[pair[1]].y, height: phaseHeight, pair: pair}
	goal := c.goal.region(x.Name, y.Name)
	goal.draw(f)
	s := section{Title: "Phase plot", Class: "phase", Figures: []*figure{f}}
	room := fineDetail.points
	for i, trace := range c.traces {
		pen := pen{figure: f, room: room}
		observer.Dense(trace, looksPerStretch, func(m observe.Moment) { pen.move(point{m.Values[0], m.Values[1]}) })
		pen.lift()
		room = pen.room
		if room < 0 && i == 0 {
			return nil, nil
		}
		if room < 0 || i == mostLines {
			s.Caption = "Only the first runs are drawn."
			break
		}
		f.add(c.paintOf(i), pen.pieces...)
		if c.isWitness && pen.pieces != nil {
			f.add(endPaint, []point{pen.at})
		}
	}
	s.explainGoal(goal.isPartial)
	return []section{s}, nil
}

// A pen draws a curve that may turn back, with a limited number of points.
type pen struct {
	figure *figure
	room   int // below 0, the curve is cut short
	pieces [][]point
	piece  []point
	at     point
}

func (p *pen) move(to point) {
	if !isDrawable(to.x) || !isDrawable(to.y) {
		p.lift()
		return
	}
	if p.piece != nil && p.distance(p.at, to) >= phaseStep {
		p.keep(p.at) // the corner before a jump
	}
	if p.piece == nil || p.distance(p.piece[len(p.piece)-1], to) >= phaseStep {
		p.keep(to)
	}
	p.at = to
}

func (p *pen) keep(at point) {
	if p.room >= 0 && (p.piece == nil || p.piece[len(p.piece)-1] != at) {
		p.piece = append(p.piece, at)
		p.room--
	}
}

func (p *pen) distance(a, b point) float64 {
	x, y := p.figure.x, p.figure.y
	return math.Hypot(x.position(a.x)-x.position(b.x), y.position(a.y)-y.position(b.y))
}

func (p *pen) lift() {
	if p.piece != nil {
		p.keep(p.at)
		p.pieces = append(p.pieces, p.piece)
	}
	p.piece = nil
}
