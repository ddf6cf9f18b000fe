package viz

import (
	"math"
	"math/rand/v2"
	"sort"
	"strconv"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/drh"
)

func TestTicksDifferAndReadAsTheirValues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		middle := random.NormFloat64() * math.Pow10(random.IntN(60)-30)
		y := paddedAxis("", span{middle, middle + math.Abs(middle)*math.Pow10(3-random.IntN(16))})
		ticks := y.ticks(5 + random.IntN(6))
		if len(ticks) < 2 {
			t.Fatalf("%v has the ticks %v", y.span, ticks)
		}
		for _, tick := range ticks {
			read, err := strconv.ParseFloat(strings.ReplaceAll(tick.label, "−", "-"), 64)
			if err != nil || math.Abs(read-tick.value) > 1e-4*y.length() {
				t.Fatalf("on %v, %v reads %s", y.span, tick.value, tick.label)
			}
		}
	}
}

func randomWalk(random *rand.Rand, count int) []point {
	line := []point{{}}
	for i := 1; i < count; i++ {
		line = append(line, point{float64(i), line[i-1].y + math.Pow(random.NormFloat64(), 3)})
	}
	return line
}

func valueAt(line []point, x float64) float64 {
	i := max(sort.Search(len(line), func(i int) bool { return line[i].x >= x }), 1)
	a, b := line[i-1], line[i]
	return a.y + (b.y-a.y)*(x-a.x)/(b.x-a.x)
}

func TestASimplifiedLineStaysNear(t *testing.T) {
	const share = 0.01
	line := randomWalk(rand.New(rand.NewPCG(3, 4)), 5000)
	simple, slack := simplify(line, share), share*extentOf(line).length()
	if len(simple) > len(line)/4 {
		t.Errorf("%d of %d points are kept", len(simple), len(line))
	}
	for _, p := range line {
		if got := valueAt(simple, p.x); math.Abs(got-p.y) > slack*1.0001 {
			t.Fatalf("%v has moved to %v", p, got)
		}
	}
}

func TestARecorderKeepsTheExtremesOfEachColumn(t *testing.T) {
	const width = 50
	line := randomWalk(rand.New(rand.NewPCG(5, 6)), 5000)
	r := recorder{columnWidth: width}
	want, got := map[int]span{}, map[int]span{}
	note := func(extents map[int]span, p point) {
		extent, known := extents[int(p.x/width)]
		if !known {
			extent = nothing
		}
		extents[int(p.x/width)] = extent.with(p.y)
	}
	for _, p := range line {
		r.add(p)
		note(want, p)
	}
	r.add(point{5000, math.NaN()})
	for _, p := range r.pieces[0] {
		note(got, p)
	}
	for column, extent := range want {
		if got[column] != extent {
			t.Fatalf("column %d spans %v, want %v", column, got[column], extent)
		}
	}
}

// contains counts the edges above a point.
func contains(polygon []point, p point) (inside bool) {
	for i, a := range polygon {
		b := polygon[(i+1)%len(polygon)]
		if (a.x <= p.x) != (b.x <= p.x) && a.y+(b.y-a.y)*(p.x-a.x)/(b.x-a.x) > p.y {
			inside = !inside
		}
	}
	return inside
}

func TestPolygonsHoldEveryBox(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	c := newCover(1, 100)
	var inner []point
	for range 200 {
		x, y, width, height := 0.9*random.Float64(), 0.9*random.Float64(), 0.1*random.Float64(), 0.05*random.Float64()
		c.addBox(span{x, x + width}, span{y, y + height})
		for range 20 {
			inner = append(inner, point{x + width*random.Float64(), y + height*random.Float64()})
		}
	}
	polygons := c.polygons(axis{span: span{0, 1}}, 0)
	for _, p := range inner {
		held := false
		for _, polygon := range polygons {
			held = held || contains(polygon, p)
		}
		if !held {
			t.Fatalf("%v is left out", p)
		}
	}
}

func TestRegionsOfGoals(t *testing.T) {
	for _, c := range []struct {
		goal, quantity string
		in, out        point // a time and a value
		isPartial      bool
	}{
		{"2 <= x <= 3", "x", point{0, 2.5}, point{0, 3.5}, false},
		{"not (x < 1) and t <= 2", "x", point{1, 1}, point{3, 1}, false},
		{"x >= 1 or y >= 5", "y", point{0, 5}, point{0, 4}, false},
		{"x >= 1 and y >= 5", "y", point{0, 5}, point{0, 4}, true},
		{"t > 2 and x > 9 or y > 3", "y", point{0, 4}, point{5, 0}, false},
		{"x > 2 * y", "x - 2 * y", point{0, 1}, point{0, -1}, false},
		{"t = 2", "x", point{2, 0}, point{1, 0}, false},
	} {
		text := "x' = 2; y' = x; init: x = 0, y = 0; within 9; goal: " + c.goal + ";"
		model, err := drh.Parse("m.drh", []byte(text), drh.Options{})
		if err != nil {
			t.Fatal(err)
		}
		goal := newTarget(model)
		r := goal.region(goal.clock, c.quantity)
		if !r.holds(c.in.x, c.in.y) || r.holds(c.out.x, c.out.y) || r.isPartial != c.isPartial {
			t.Errorf("%s: got %+v", c.goal, r)
		}
	}
}
