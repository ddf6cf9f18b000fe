package enclose

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
)

// A life is what the invariant of a glide says of how long its runs last.
type life struct {
	faces  []face
	end    float64 // no run lasts longer
	looked float64 // up to this time, the faces have been tried
	tests  []test
	latest []int // by face: its test in the present spell of cutting runs off, or -1
}

// A test is a face that each run has met at some time, unless it ended before.
type test struct {
	face
	time  float64
	share float64 // of the values at that time, how many were allowed
}

const (
	// looksPerStep is how often the invariant is tried while the fastest mode changes markedly. Later
	// the looks thin out, to looksPerDoubling each time that the time doubles. Both are for level 0.
	looksPerStep     = 4
	looksPerDoubling = 32

	// mostTests bounds the rows that the past adds to a question.
	mostTests = 8
)

func (g *glide) newLife() life {
	duration, _ := g.pass.limit(durationSide)
	l := life{end: min(duration.Hi, g.move.Ends[0].Hi)}
	polyhedra := g.flow.guard(g.move.Limits).polyhedra
	r := g.newRegion(commonFaces(polyhedra))
	l.end = min(l.end, r.times.Hi)
	if !r.times.Contains(0) {
		l.end = math.Inf(-1)
	}
	l.faces = slices.DeleteFunc(r.faces, func(f face) bool { return g.isClock(f.sum) })
	l.latest = slices.Repeat([]int{-1}, len(l.faces))
	return l
}

// commonFaces returns faces that hold in each of the polyhedra.
func commonFaces(polyhedra [][]face) []face {
	common := slices.Clone(polyhedra[0])
	for _, faces := range polyhedra[1:] {
		allowed := map[string]interval.Interval{}
		for _, f := range faces {
			allowed[f.key] = f.allowed
		}
		common = slices.DeleteFunc(common, func(f face) bool {
			_, isThere := allowed[f.key]
			return !isThere
		})
		for i, f := range common {
			common[i].allowed = f.allowed.Hull(allowed[f.key])
		}
	}
	return common
}

// age tries the invariant up to the time t, or until every run has broken it.
func (g *glide) age(t float64) {
	l, settings := &g.life, g.pass.settings
	for len(l.faces) > 0 && l.looked < min(t, l.end) && g.err == nil {
		gap := max(g.flow.Step()/looksPerStep, l.looked/looksPerDoubling) / float64(settings.doubled(1))
		l.looked = min(l.looked+gap, l.end)
		for i, f := range l.faces {
			l.note(i, g.values(f.sum, interval.Point(l.looked)))
		}
	}
}

// note takes in the values of a face at the latest look. Of each spell in which the face cuts runs
// off, the deepest cut is kept as a test.
func (l *life) note(i int, values interval.Interval) {
	f := l.faces[i]
	kept := values.Intersect(f.allowed)
	switch share := kept.Width() / values.Width(); {
	case kept.IsEmpty():
		l.end = l.looked
	case !(share < 1-noticeableCut):
		l.latest[i] = -1
	case l.latest[i] < 0:
		l.latest[i] = len(l.tests)
		l.tests = append(l.tests, test{f, l.looked, share})
	case share < l.tests[l.latest[i]].share:
		l.tests[l.latest[i]] = test{f, l.looked, share}
	}
}

// before returns tests that every run has passed by the time t.
func (l *life) before(t float64) (tests []test) {
	for _, test := range l.tests {
		if test.time <= t && len(tests) < mostTests {
			tests = append(tests, test)
		}
	}
	return tests
}
