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
	var axes []Axis
	var names []string
	for _, v := range model.Variables {
		names = append(names, v.Now.Name())
	}
	opened, items := *model, strings.Split(list, ",")
	if len(items) > mostAxes {
		return nil, nil, fmt.Errorf("a map can have at most %d parameters", mostAxes)
	}
	for _, item := range items {
		name, given, hasRange := strings.Cut(strings.TrimSpace(item), "=")
		a := Axis{Name: name, Variable: slices.Index(names, name)}
		if a.Variable < 0 {
			return nil, nil, fmt.Errorf("%q is not a variable of the model; a parameter is declared with a range and no rate%s", name, source.Suggest(name, slices.Values(names)))
		} else if slices.ContainsFunc(axes, func(other Axis) bool { return other.Name == name }) {
			return nil, nil, fmt.Errorf("%q is named twice", name)
		}
		v := model.Variables[a.Variable]
		a.Lo, a.Hi = v.Range.Bounds()
		opened.Init = a.take(opened.Init, v.Now)
		if hasRange {
			lo, hi, _ := strings.Cut(given, ":")
			a.Lo, a.Hi = number(lo), number(hi)
		}
		if !(a.Lo < a.Hi && a.Hi-a.Lo < math.MaxFloat64) {
			return nil, nil, fmt.Errorf("%q has no range to explore; give one as %[1]s=LOW:HIGH", name)
		}
		if err := a.divide(resolution, len(items)); err != nil {
			return nil, nil, err
		}
		axes = append(axes, a)
	}
	return axes, &opened, nil
}

func number(text string) float64 {
	if x, err := strconv.ParseFloat(text, 64); err == nil {
		return x
	}
	return math.NaN()
}

// take removes from a formula the conjuncts that compare x with a constant. The
// inequalities among them narrow the axis.
func (a *Axis) take(f, x *smt.Term) *smt.Term {
	args := f.Args()
	switch op := f.Op(); op {
	case smt.OpAnd:
		args = slices.Clone(args)
		for i := range args {
			args[i] = a.take(args[i], x)
		}
		return smt.And(args...)
	case smt.OpEq, smt.OpLe, smt.OpLt, smt.OpGe, smt.OpGt:
		side := slices.Index(args, x)
		if side < 0 || terms.Variables(args[1-side]) != nil {
			break
		}
		if bound, less := terms.Approximate(args[1-side]), op == smt.OpLe || op == smt.OpLt; op != smt.OpEq && less == (side == 0) {
			a.Hi = min(a.Hi, bound)
		} else if op != smt.OpEq {
			a.Lo = max(a.Lo, bound)
		}
		return smt.And()
	}
	return f
}

func (a *Axis) divide(resolution string, axes int) error {
	if resolution == "" {
		resolution = []string{"1/1024", "1/64", "1/8"}[min(axes, 3)-1]
	}
	wanted := (a.Hi - a.Lo) / number(resolution)
	if parts, isShare := strings.CutPrefix(resolution, "1/"); isShare {
		wanted = number(parts)
	}
	if !(wanted > 0 && wanted <= mostSteps) {
		return fmt.Errorf("the resolution must be a width such as 0.01 or a share such as 1/64, of at least 1/%d, not %q", mostSteps, resolution)
	}
	for a.Steps = 1; float64(a.Steps) < wanted; {
		a.Steps *= 2
	}
	return nil
}
