package explore

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// An Axis is the range of the initial value of one variable, in equal steps.
type Axis struct {
	Name  string  `json:"name"`
	Lo    float64 `json:"lo"`
	Hi    float64 `json:"hi"`
	Steps int     `json:"steps"` // a power of two

	Variable int `json:"-"`
}

// At returns the value after that many steps.
func (a Axis) At(step int) float64 {
	if step == a.Steps {
		return a.Hi
	}
	return a.Lo + float64((a.Hi-a.Lo)*(float64(step)/float64(a.Steps))) // never fused, so all machines agree
}

// Limits on a map.
const (
	mostAxes  = 6
	mostSteps = 1 << 30
)

// Axes reads a list such as "a,b=0:2". A variable without a range keeps the one that init
// gives it, or its declared one if init fixes it. The resolution is a width, or "1/N" for
// a share of each range. The model that is returned leaves those variables open.
func Axes(model *drh.Model, list, resolution string) ([]Axis, *drh.Model, error) {
	items := strings.Split(list, ",")
	if len(items) > mostAxes {
		return nil, nil, fmt.Errorf("a map can have at most %d parameters", mostAxes)
	}
	opened := *model
	var axes []Axis
	var starts []string
	for _, item := range items {
		a, err := openAxis(&opened, item)
		if err != nil {
			return nil, nil, err
		}
		if slices.ContainsFunc(axes, func(other Axis) bool { return other.Name == a.Name }) {
			return nil, nil, fmt.Errorf("%q is named twice", a.Name)
		}
		if err := a.divide(resolution, len(items)); err != nil {
			return nil, nil, err
		}
		axes = append(axes, a)
		starts = append(starts, fmt.Sprintf("%s from %v to %v", a.Name, a.Lo, a.Hi))
	}
	opened.InitText += ", but with " + strings.Join(starts, " and ")
	return axes, &opened, nil
}

// openAxis reads one item of the list, and takes its variable's start out of the model.
func openAxis(model *drh.Model, item string) (Axis, error) {
	var names []string
	for _, v := range model.Variables {
		names = append(names, v.Now.Name())
	}
	name, given, hasRange := strings.Cut(item, "=")
	name = strings.Trim(strings.TrimSpace(name), "`")
	a := Axis{Name: name, Variable: slices.Index(names, name)}
	if a.Variable < 0 {
		return a, fmt.Errorf("%q is not a variable or a constant of the model%s",
			name, source.Suggest(name, slices.Values(names)))
	}
	v := model.Variables[a.Variable]
	a.Lo, a.Hi = v.Range.Bounds()
	model.Init = a.take(model.Init, v.Now)
	if hasRange {
		lo, hi, _ := strings.Cut(given, ":")
		a.Lo, a.Hi = number(lo), number(hi)
	}
	if !(a.Lo < a.Hi && a.Hi-a.Lo < math.MaxFloat64) {
		return a, fmt.Errorf("%q has no range to explore; give one as %[1]s=LOW:HIGH", name)
	}
	return a, nil
}

// number returns NaN for what is not one.
func number(text string) float64 {
	if x, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil {
		return x
	}
	return math.NaN()
}

// take removes from a formula the conjuncts that compare x with a constant. The
// inequalities among them narrow the axis.
func (a *Axis) take(f, x *smt.Term) *smt.Term {
	args := f.Args()
	switch f.Op() {
	case smt.OpAnd:
		rest := make([]*smt.Term, len(args))
		for i, arg := range args {
			rest[i] = a.take(arg, x)
		}
		return smt.And(rest...)
	case smt.OpEq, smt.OpLe, smt.OpLt, smt.OpGe, smt.OpGt:
		side := slices.Index(args, x)
		if side < 0 || terms.Variables(args[1-side]) != nil {
			return f
		}
		bound := terms.Approximate(args[1-side])
		isLess := f.Op() == smt.OpLe || f.Op() == smt.OpLt
		switch {
		case f.Op() == smt.OpEq:
		case isLess == (side == 0):
			a.Hi = min(a.Hi, bound)
		default:
			a.Lo = max(a.Lo, bound)
		}
		return smt.And()
	}
	return f
}

// defaultResolutions are for one, two and more axes. Each gives a border of some hundred cells at most.
var defaultResolutions = []string{"1/1024", "1/64", "1/8"}

func (a *Axis) divide(resolution string, axes int) error {
	if resolution == "" {
		resolution = defaultResolutions[min(axes, len(defaultResolutions))-1]
	}
	wanted := (a.Hi - a.Lo) / number(resolution)
	if parts, isShare := strings.CutPrefix(resolution, "1/"); isShare {
		wanted = number(parts)
	}
	if !(wanted > 0 && wanted <= mostSteps) {
		return fmt.Errorf("the resolution must be a width such as 0.01 or a share such as 1/64, "+
			"of at least 1/%d, not %q", mostSteps, resolution)
	}
	a.Steps = 1
	for float64(a.Steps) < wanted {
		a.Steps *= 2
	}
	return nil
}

// Widen returns a model whose declared ranges hold the axes, and a warning for each that had
// to grow. Otherwise no run would start in the cells beyond, and they would pass for safe.
func Widen(model *drh.Model, axes []Axis) (widened *drh.Model, warnings []string) {
	widened = new(*model)
	widened.Variables = slices.Clone(model.Variables)
	for _, a := range axes {
		declared := &widened.Variables[a.Variable].Range
		lo, hi := declared.Bounds()
		if a.Lo < lo {
			declared.Lo = smt.Float(a.Lo)
		}
		if a.Hi > hi {
			declared.Hi = smt.Float(a.Hi)
		}
		if a.Lo < lo || a.Hi > hi {
			warnings = append(warnings, fmt.Sprintf("the map leaves the declared range of %q, [%v, %v], "+
				"so that is widened to [%v, %v]", a.Name, lo, hi, min(lo, a.Lo), max(hi, a.Hi)))
		}
	}
	return widened, warnings
}
