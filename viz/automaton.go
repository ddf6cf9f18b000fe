package viz

import (
	"cmp"
	"fmt"
	"html"
	"html/template"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
)

// A diagram draws one automaton as a column of boxes. Each box has a row for each mode that it can jump to, from
// which an arrow runs down on the right or up on the left. So no label ever meets a line or another label.
type diagram struct {
	Name   string
	Hidden int // the modes that there is no room for

	boxes []*box
	edges []*edge
}

type box struct {
	name, tag string
	fill      string // empty unless the run is in this mode
	edges     []*edge
	top       int
}

// An edge stands for all jumps from one mode to another.
type edge struct {
	from, to *box // to is nil for a hidden mode
	guards   []string
	taken    []int // the numbers of the run's jumps along it
	y, lane  int
}

// Limits on the diagrams of a page.
const (
	mostDiagrams = 8
	mostBoxes    = 16
	longestGuard = 40
)

// diagrams draws the components that have several modes. The run may be nil.
func diagrams(model *drh.Model, run *bmc.Trace) (all []*diagram) {
	for c, component := range model.Components {
		if len(component.Modes) > 1 && len(all) < mostDiagrams {
			all = append(all, newDiagram(model, c, run))
		}
	}
	return all
}

func newDiagram(model *drh.Model, c int, run *bmc.Trace) *diagram {
	component := model.Components[c]
	order := modeOrder(component, c, run)
	d := &diagram{Name: component.Name, Hidden: len(component.Modes) - len(order)}
	boxes := map[int]*box{}
	for _, m := range order {
		boxes[m] = &box{name: component.Modes[m].Name, tag: tagOf(model, c, m)}
		d.boxes = append(d.boxes, boxes[m])
	}
	for _, m := range order {
		for _, j := range component.Modes[m].Jumps {
			guard := cmp.Or(j.GuardText, "true")
			if j.Labels != nil {
				guard = strings.Join(j.Labels, ", ") + ": " + guard
			}
			e := boxes[m].edgeTo(boxes[j.Target])
			e.guards = append(e.guards, guard)
		}
	}
	if run != nil {
		mark(run, c, boxes)
	}
	return d
}

// modeOrder returns the modes to draw: those of the run first, and then those nearest to them.
func modeOrder(component drh.Component, c int, run *bmc.Trace) []int {
	var order []int
	add := func(m int) {
		if len(order) < mostBoxes && !slices.Contains(order, m) {
			order = append(order, m)
		}
	}
	for i := 0; run != nil && i < len(run.Steps); i++ {
		add(run.Steps[i].Modes[c])
	}
	for _, m := range component.InitialModes() {
		add(m)
	}
	for i := 0; i < len(order); i++ {
		for _, j := range component.Modes[order[i]].Jumps {
			add(j.Target)
		}
	}
	for m := range component.Modes {
		add(m)
	}
	return order
}

func tagOf(model *drh.Model, c, m int) string {
	var tags []string
	if slices.Contains(model.Components[c].InitialModes(), m) {
		tags = append(tags, "start")
	}
	isNamed := func(g drh.Goal) bool {
		mode, named := g.Modes[c]
		return named && mode == m
	}
	if slices.ContainsFunc(model.Goals, isNamed) {
		tags = append(tags, "goal")
	}
	return strings.Join(tags, ", ")
}

func (b *box) edgeTo(to *box) *edge {
	i := slices.IndexFunc(b.edges, func(e *edge) bool { return e.to == to })
	if i < 0 {
		i = len(b.edges)
		b.edges = append(b.edges, &edge{from: b, to: to})
	}
	return b.edges[i]
}

// mark colours the modes of a run, and numbers its jumps.
func mark(run *bmc.Trace, c int, boxes map[int]*box) {
	colors := paletteOf(run)
	modes := run.Model.Components[c].Modes
	for i, step := range run.Steps {
		m := step.Modes[c]
		if boxes[m] == nil {
			continue
		}
		boxes[m].fill = colors.paintOf(modes[m].Name).fill
		if i+1 == len(run.Steps) {
			break
		}
		// In a network, an instance that keeps its mode is known to have jumped only by a label.
		next := run.Steps[i+1].Modes[c]
		fired := func(label string) bool { return slices.Contains(run.Model.Components[c].Labels, label) }
		if next != m || len(step.Modes) == 1 || slices.ContainsFunc(step.Labels, fired) {
			e := boxes[m].edgeTo(boxes[next])
			e.taken = append(e.taken, i+1)
		}
	}
}

func (e *edge) guard() string {
	text := strings.Join(slices.Compact(e.guards), "  or  ")
	if e.to == nil {
		return "to other modes"
	}
	return text
}

// numbers lists the first jumps along an edge.
func (e *edge) numbers() string {
	const most = 3
	var numbers []string
	for _, n := range e.taken[:min(len(e.taken), most)] {
		numbers = append(numbers, strconv.Itoa(n))
	}
	if len(e.taken) > most {
		numbers = append(numbers, "…")
	}
	return strings.Join(numbers, ", ")
}

// Sizes in a diagram, in pixels.
const (
	headerHeight = 26
	lineHeight   = 20
	boxGap       = 14
	laneWidth    = 11
	textInset    = 9
	letterWidth  = 7.3
)

func (e *edge) goesDown() bool { return e.to.top > e.from.top }

// arrival is where an edge meets the header of its target.
func (e *edge) arrival() int { return e.to.top + headerHeight/2 }

func (e *edge) reach() span { return nothing.with(float64(e.y)).with(float64(e.arrival())) }

// layOut places the boxes and the edges. It returns the size of the column of boxes.
func (d *diagram) layOut() (width, height int) {
	letters := 0
	d.edges = nil
	for _, b := range d.boxes {
		b.top = height
		height += headerHeight
		letters = max(letters, utf8.RuneCountInString(shorten(b.name, longestGuard)+b.tag))
		for _, e := range b.edges {
			e.y = height + lineHeight/2
			height += lineHeight
			letters = max(letters, utf8.RuneCountInString(shorten(e.guard(), longestGuard)+e.numbers()))
			if e.to != nil {
				d.edges = append(d.edges, e)
			}
		}
		height += boxGap
	}
	// Short edges get the inner lanes, so that they cross the fewest others.
	slices.SortStableFunc(d.edges, func(a, b *edge) int { return cmp.Compare(a.reach().length(), b.reach().length()) })
	for i, e := range d.edges {
		inTheWay := func(other *edge) bool {
			return other.lane == e.lane && other.goesDown() == e.goesDown() && !other.reach().meet(e.reach()).isEmpty()
		}
		e.lane = 1
		for slices.ContainsFunc(d.edges[:i], inTheWay) {
			e.lane++
		}
	}
	return int(float64(letters+3)*letterWidth) + 2*textInset, height - boxGap
}

// SVG escapes all names.
func (d *diagram) SVG() template.HTML {
	width, height := d.layOut()
	left, right := 0, 0
	var b strings.Builder
	for _, box := range d.boxes {
		box.write(&b, width)
	}
	// The edges of the run come last, to lie on top.
	slices.SortStableFunc(d.edges, func(a, b *edge) int { return cmp.Compare(min(len(a.taken), 1), min(len(b.taken), 1)) })
	for _, e := range d.edges {
		side, outward := 0, -1
		out := (e.lane + 1) * laneWidth
		if e.goesDown() {
			side, outward = width, 1
			right = max(right, out)
		} else {
			left = max(left, out)
		}
		const arrowLength, arrowWidth = 8, 8
		fmt.Fprintf(&b, `<g class="%s"><path d="M%d %dh%dV%dh%d"/><path class="tip" d="M%[2]d %[5]dl%[7]d %[8]dv%[9]dz"/></g>`,
			e.class(), side, e.y, outward*out, e.arrival(), -outward*(out-arrowLength),
			outward*arrowLength, -arrowWidth/2, arrowWidth)
	}
	const border = 2
	return template.HTML(fmt.Sprintf(`<svg viewBox="%d %d %d %d" width="%[3]d" role="img">%[5]s</svg>`,
		-left-border, -border, left+width+right+2*border, height+2*border, b.String()))
}

func (e *edge) class() string {
	if e.taken != nil {
		return "arrow taken"
	}
	return "arrow"
}

func (b *box) write(out *strings.Builder, width int) {
	const baseline = 4 // below the middle of a line
	text := func(class string, x, y int, text string) {
		fmt.Fprintf(out, `<text class="%s" x="%d" y="%d">%s<title>%s</title></text>`,
			class, x, y+baseline, html.EscapeString(shorten(text, longestGuard)), html.EscapeString(text))
	}
	fmt.Fprintf(out, `<rect y="%d" width="%d" height="%d" fill="%s"/>`, b.top, width, headerHeight, cmp.Or(b.fill, "#f1f3f5"))
	fmt.Fprintf(out, `<rect class="box" y="%d" width="%d" height="%d"/>`, b.top, width, headerHeight+lineHeight*len(b.edges))
	text("name", textInset, b.top+headerHeight/2, b.name)
	text("tag", width-textInset, b.top+headerHeight/2, b.tag)
	for _, e := range b.edges {
		text("guard", textInset, e.y, e.guard())
		text("tag taken", width-textInset, e.y, e.numbers())
	}
}
