package viz_test

import (
	"bytes"
	"fmt"
	"image/png"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/explore"
	"github.com/dreach-go/dreach/solver"
	"github.com/dreach-go/dreach/viz"
)

func newPage(t *testing.T, text string, jumps int) *viz.Page {
	t.Helper()
	model, err := drh.Parse("m.drh", []byte(text), drh.Options{})
	if err != nil {
		t.Fatal(err)
	}
	options := bmc.Options{MinDepth: jumps, MaxDepth: jumps, TimeLimit: model.TimeLimit}
	return &viz.Page{Name: "m.drh", Model: model, Options: options}
}

func decidedPage(t *testing.T, text string, jumps int, want solver.Verdict) *viz.Page {
	t.Helper()
	page := newPage(t, text, jumps)
	var err error
	page.Result, err = bmc.Check(t.Context(), page.Model, page.Options)
	if err != nil || page.Result.Verdict != want {
		t.Fatalf("got %v, %v; want %v", page.Result.Verdict, err, want)
	}
	return page
}

func witnessPage(t *testing.T, text string, jumps int) *viz.Page {
	t.Helper()
	return decidedPage(t, text, jumps, solver.DeltaSat)
}

func mapPage(t *testing.T, over string) *viz.Page {
	t.Helper()
	page := newPage(t, "a in [0, 1]; b in [0, 1]; x' = a + b; x(0) = 0; within 1; goal: x >= 1.1;", 0)
	axes, model, err := explore.Axes(page.Model, over, "1/4")
	if err != nil {
		t.Fatal(err)
	}
	cells, err := (&explore.Sweep{Model: model, Options: page.Options, Axes: axes}).Run(t.Context(), 2)
	if err != nil {
		t.Fatal(err)
	}
	page.Model, page.Map = model, &explore.Map{Axes: axes, Cells: cells}
	return page
}

// withSample adds a run of one flow.
func withSample(page *viz.Page, duration float64, start, end []float64) *viz.Page {
	step := bmc.Step{Modes: []int{0}, Duration: duration, Start: start, End: end}
	page.Samples = append(page.Samples, bmc.Sample{Trace: bmc.Trace{Model: page.Model, Steps: []bmc.Step{step}}})
	return page
}

func render(t *testing.T, page *viz.Page) string {
	t.Helper()
	var html strings.Builder
	if err := page.WriteHTML(&html); err != nil {
		t.Fatal(err)
	}
	return html.String()
}

// matches returns the first group of each match.
func matches(text, pattern string) (groups []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		groups = append(groups, match[1])
	}
	return groups
}

// shown returns the figures that are not hidden.
func shown(html string) []string { return matches(html, `<figure>(<div class="y label">.*?)</figure>`) }

func headings(html string) string {
	return strings.Join(matches(strings.Join(shown(html), ""), `"y label">(.*?)<`), "; ")
}

// pathOf returns the points of the first layer with a role, as shares of the figure from its lower left corner.
func pathOf(figure, role string) (points [][2]float64) {
	paths := matches(figure, `<g class="`+role+`"[^>]*><path d="(.*?)"`)
	if paths == nil {
		return nil
	}
	for pair := range slices.Chunk(matches(paths[0], `(\d+)`), 2) {
		x, _ := strconv.ParseFloat(pair[0], 64)
		y, _ := strconv.ParseFloat(pair[1], 64)
		points = append(points, [2]float64{x / 1e5, 1 - y/1e5})
	}
	return points
}

func heights(points [][2]float64) (lo, hi float64) {
	lo, hi = math.Inf(1), math.Inf(-1)
	for _, p := range points {
		lo, hi = min(lo, p[1]), max(hi, p[1])
	}
	return lo, hi
}

func TestManyRunsKeepEveryCycle(t *testing.T) {
	page := newPage(t, "x' = 6*y; y' = -6*x; init: x = 1, y = 0; within 100; goal: x >= 1.5;", 0)
	for range 30 {
		withSample(page, 100, []float64{1, 0}, []float64{math.Cos(600), -math.Sin(600)})
	}
	figure := shown(render(t, page))[0]
	line := pathOf(figure, "run")
	lo, hi := heights(line)
	troughs := 0
	for i := 1; i+1 < len(line); i++ {
		if line[i][1] < line[i-1][1] && line[i][1] <= line[i+1][1] && line[i][1] < lo+0.01*(hi-lo) {
			troughs++
		}
	}
	if troughs != 95 || pathOf(figure, "spread") == nil {
		t.Errorf("got %d troughs, want 95 and an area for the runs that have no line", troughs)
	}
}

func TestTheGoalComesFirstAndParametersStayOut(t *testing.T) {
	const dosing = `#define C (A / V)
		ka in [0.8, 1.5]; V in [30, 50]; G' = -ka*G; A' = ka*G; init: G = 300, A = 0; within 8; goal: C >= 5;`
	page := witnessPage(t, dosing, 0)
	html := render(t, page)
	if got := headings(html); got != "C; A; G; G" {
		t.Errorf("got the figures %s", got)
	}
	first := shown(html)[0]
	edge, _ := heights(pathOf(first, "goal"))
	if end := pathOf(first, "end")[0]; end[1] < edge || pathOf(first, "run")[0][1] > edge {
		t.Errorf("the run ends at %v, but the goal begins at %v", end, edge)
	}
	total, err := page.Model.Quantity("A + G")
	if err != nil {
		t.Fatal(err)
	}
	page.Show = []drh.Quantity{total}
	if got := headings(render(t, page)); got != "A &#43; G" {
		t.Errorf("got the figures %s", got)
	}
}

func TestThePhasePlotPassesOverClocks(t *testing.T) {
	html := render(t, witnessPage(t, `u in [-9, 9]; c' = 1; y' = w; w' = u - w; invt: c <= 0.5;
		jump: c = 0.5 ==> c' = 0, u' = 2 - y; init: c = 0, y = 0, w = 0, u = 2; within 9; goal: y >= 1;`, 3))
	if got := headings(html) + " against " + matches(shown(html)[3], `"x label">(.*?)<`)[0]; got != "y; w; u; w against y" {
		t.Errorf("got %s", got)
	}
}

func TestTheEnvelopeHoldsTheSamplesAndMissesTheGoal(t *testing.T) {
	// Over the whole start, intervals give x - y up to 1, so this needs the start to be split.
	page := decidedPage(t, "x' = -x; y' = -y; init: x in [1, 2], y = x; within 2; goal: x - y >= 0.6;", 0, solver.Unsat)
	var err error
	page.Outline, err = bmc.Enclose(t.Context(), page.Model, page.Options)
	if err != nil {
		t.Fatal(err)
	}
	page.Examples = withSample(page, 2, []float64{2, 2}, []float64{2 / math.E / math.E, 2 / math.E / math.E}).Samples
	page.Samples = nil
	figures := shown(render(t, page))
	_, top := heights(pathOf(figures[0], "envelope"))
	if edge, _ := heights(pathOf(figures[0], "goal")); !(top < edge) {
		t.Errorf("the envelope reaches %v, and the goal begins at %v", top, edge)
	}
	for _, figure := range figures {
		lo, hi := heights(pathOf(figure, "envelope"))
		if least, most := heights(pathOf(figure, "run")); !(lo <= least && least <= most && most <= hi) {
			t.Errorf("the run spans [%v, %v], and the envelope [%v, %v]", least, most, lo, hi)
		}
	}
}

func TestGrowthOverManyOrdersIsAStraightLine(t *testing.T) {
	page := newPage(t, "x' = x; x(0) = 1; within 20; goal: x >= 1e9;", 0)
	figure := shown(render(t, withSample(page, 20, []float64{1}, []float64{math.Exp(20)})))[0]
	for _, p := range pathOf(figure, "run") {
		if want := p[0] * 20 / math.Ln10 / 10; math.Abs(p[1]-want) > 1e-3 {
			t.Fatalf("at %v: got %v, want %v of ten decades", p[0], p[1], want)
		}
	}
}

func TestAPageOfAHundredOscillatorsIsSmall(t *testing.T) {
	const count = 100
	var text strings.Builder
	for i := 0; i < count; i += 2 {
		fmt.Fprintf(&text, "x%d' = 5*x%d; x%[2]d' = -5*x%[1]d; x%[1]d(0) = 1; x%[2]d(0) = 1;\n", i, i+1)
	}
	page := newPage(t, text.String()+"within 40; goal: x7 >= 2;", 0)
	ones := slices.Repeat([]float64{1}, count)
	for range 8 {
		withSample(page, 40, ones, ones)
	}
	html := render(t, page)
	if hidden := strings.Count(html, "<figure hidden>"); len(html) > 5e6 || hidden != count-5 {
		t.Errorf("got %d bytes, and %d figures behind the choice", len(html), hidden)
	}
}

func TestInputsAreDrawnAndListed(t *testing.T) {
	page := newPage(t, "input [-1, 1] u; x' = u; x(0) = 0; within 2; goal: x >= 0;", 0)
	witness := &withSample(page, 2, []float64{0}, []float64{0}).Samples[0].Trace
	witness.Steps[0].Inputs = []solver.Signal{{{From: 0, Value: 1}, {From: 1, Value: -1}}}
	page.Samples, page.Result = nil, bmc.Result{Verdict: solver.DeltaSat, Witness: witness}
	html := render(t, page)
	signal := pathOf(shown(html)[1], "run")
	if len(signal) != 4 || signal[1][0] != 0.5 || signal[2][0] != 0.5 || !strings.Contains(html, "1 from 0, -1 from 1") {
		t.Errorf("got the curve %v, or no table", signal)
	}
}

func TestAMapShowsItsCellsItsWitnessesAndItsStart(t *testing.T) {
	page := mapPage(t, "x=0:4,a")
	html := render(t, page)
	starts := pathOf(shown(html)[0], "start")
	for _, c := range page.Map.Cells {
		if c.Witness == nil {
			continue
		}
		if math.Hypot(starts[0][0]-page.Map.Point(c, 0)/4, starts[0][1]-page.Map.Point(c, 1)) > 1e-4 {
			t.Errorf("the witness of %v is drawn at %v", c.Box, starts[0])
		}
		starts = starts[1:]
	}
	if strings.Count(html, "<path data-cell=") != len(page.Map.Cells) || !strings.Contains(html, "x from 0 to 4") {
		t.Error("the page lacks cells, or the start that was used")
	}
}

func TestAMapOfThreeAxesHasSlices(t *testing.T) {
	page := mapPage(t, "a,b,x=0:1")
	want := "b, for x from 0 to 0.25; b, for x from 0.25 to 0.5; b, for x from 0.5 to 0.75; b, for x from 0.75 to 1"
	if got := headings(render(t, page)); !strings.HasPrefix(got, want) {
		t.Errorf("got the figures %s", got)
	}
	for _, format := range viz.PlotFormats() {
		var file bytes.Buffer
		if err := page.WritePlot(&file, format); err != nil || file.Len() < 1000 {
			t.Errorf("%s: got %d bytes and %v", format, file.Len(), err)
		}
	}
}

func TestALongLegendStaysOnTheFigure(t *testing.T) {
	const modes = 8
	var text strings.Builder
	for m := range modes {
		fmt.Fprintf(&text, "{ mode waiting_for_order_%d; invt: t <= %d; jump: t = %[2]d ==> @waiting_for_order_%d; }",
			m, m+1, (m+1)%modes)
	}
	page := witnessPage(t, text.String()+"x' = 1; init: @waiting_for_order_0 x = 0; within 9; goal: x >= 7.5;", modes-1)
	var file bytes.Buffer
	if err := page.WritePlot(&file, "png"); err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	size := picture.Bounds().Max
	for i := range 10 * size.Y {
		if r, _, _, _ := picture.At(size.X-1-i%10, i/10).RGBA(); r != 0xffff {
			t.Fatalf("there is ink at the right edge, at the height %d", i/10)
		}
	}
	numbers := matches(render(t, page), `"tag taken"[^>]*>(\d*)<`)
	if got := strings.Join(numbers, ","); got != "1,2,3,4,5,6,7," {
		t.Errorf("the arrows have the numbers %s", got)
	}
}
