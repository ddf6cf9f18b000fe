package viz

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/observe"
	"github.com/dreach-go/dreach/internal/prose"
)

// A detail says how finely a figure is drawn.
type detail struct {
	columns int     // of time, for lines
	share   float64 // of the height, by which a line may be off
	points  int     // of all its lines together
}

// areaColumns is about the width of a figure in pixels. Fewer must do if that would take too many points.
func (d detail) areaColumns() int { return max(min(d.points/4, 900), 16) }

// A series is one quantity over time.
type series struct {
	drh.Quantity
	detail
	runs     [][][]point // the pieces of each run that there is room for
	isWhole  bool        // there was room for all
	spread   *cover      // of all runs
	envelope *cover      // proved; nil if there is none
}

// looksPerStretch finds the peaks of an oscillation to a pixel.
const looksPerStretch = 16

// mostLines is as many runs as the eye can tell apart.
const mostLines = 100

func newSeries(q drh.Quantity, d detail, end float64) *series {
	return &series{Quantity: q, detail: d, isWhole: true, spread: newCover(end, d.areaColumns())}
}

// record adds a run to each series. The observer has their quantities.
func record(observer *observe.Observer, trace *bmc.Trace, all []*series) {
	recorders := make([]recorder, len(all))
	for i, s := range all {
		recorders[i].columnWidth = s.spread.end / float64(s.columns)
	}
	observer.Dense(trace, looksPerStretch, func(m observe.Moment) {
		for i := range recorders {
			recorders[i].add(point{m.Time, m.Values[i]})
		}
	})
	for i, s := range all {
		recorders[i].endPiece()
		s.addRun(recorders[i].pieces)
	}
}

func (s *series) addRun(pieces [][]point) {
	for i, piece := range pieces {
		s.spread.widenTo(piece)
		pieces[i] = simplify(piece, s.share)
		s.points -= len(pieces[i])
	}
	s.isWhole = s.points >= 0 && len(s.runs) < mostLines
	if s.isWhole {
		s.runs = append(s.runs, pieces)
	}
}

// enclose gives each series the envelope that some boxes prove.
func enclose(observer *observe.Observer, boxes [][][2]float64, all []*series) {
	for _, s := range all {
		s.envelope = newCover(s.spread.end, len(s.spread.columns))
	}
	for _, box := range boxes {
		for i, values := range observer.Over(box) {
			all[i].envelope.addBox(box[len(box)-1], values)
		}
	}
}

// extent returns the values that the runs take.
func (s *series) extent() span {
	extent := nothing
	for k := range s.spread.columns {
		extent = extent.join(s.spread.hull(k))
	}
	return extent
}

// reach is how many times their own extent the runs may shrink, to make room for the goal or the envelope.
const reach = 9

// axis returns one that shows the runs, the envelope and the nearest edges of the goal, and a note if the goal is too
// far away for that.
func (s *series) axis(goal *region) (y axis, note string) {
	values := s.extent()
	if y, suits := s.logarithmicAxis(goal); suits {
		return y, ""
	}
	room := everything
	if !values.isEmpty() {
		margin := reach * max(values.length(), math.Abs(values.middle())/reach)
		room = span{values[0] - margin, values[1] + margin}
	}
	cuts := goal.nearestCuts(values)
	for k := 0; s.envelope != nil && k < len(s.envelope.columns); k++ {
		for _, x := range s.envelope.hull(k) {
			if isDrawable(x) && (room.length() == 0 || room.with(x) == room) {
				values = values.with(x)
			}
		}
	}
	if room == everything {
		cuts = goal.nearestCuts(values)
	}
	for _, cut := range cuts {
		if room.length() == 0 || room.with(cut) == room {
			// Some of what lies beyond the edge must show, to tell on which side the goal is.
			values = values.with(cut + padding*(cut-values.with(cut).middle()))
			continue
		}
		note = "the goal's bound of " + prose.Number(cut) + " is off the scale"
	}
	return paddedAxis(labelOf(s.Quantity), values), note
}

// logarithmicAxis suits runs that are positive after their start, and that a linear axis would show as 0 for a
// quarter of the time. It would hide how near a pulse comes to a goal, so then it does not suit.
func (s *series) logarithmicAxis(goal *region) (y axis, suits bool) {
	const (
		invisible   = 1e-3  // of the peak, on a linear axis
		deepest     = 1e-15 // of the peak; below it lies rounding
		near, pulse = 3, 10 // factors
	)
	var lows []float64
	for k := 1; k < len(s.spread.columns); k++ {
		if hull := s.spread.hull(k); !hull.isEmpty() {
			lows = append(lows, hull[0])
		}
	}
	if lows == nil {
		return y, false
	}
	values := s.extent()
	isPulse := max(s.spread.hull(0)[1], lows[len(lows)-1]) < values[1]/pulse
	slices.Sort(lows)
	if values[0] < 0 || lows[0] <= 0 || lows[len(lows)/4] > invisible*values[1] {
		return y, false
	}
	if values[0] == 0 {
		values[0] = lows[0]
	}
	values[0] = max(values[0], deepest*values[1])
	if isPulse && slices.ContainsFunc(goal.yCuts, func(cut float64) bool { return cut > values[1]/near && cut < values[1]*near }) {
		return y, false
	}
	for _, cut := range goal.nearestCuts(values) {
		if cut > 0 {
			values = values.with(cut)
		}
	}
	return decadeAxis(labelOf(s.Quantity), values), true
}
