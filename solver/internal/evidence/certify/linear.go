package certify

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/linear"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
)

// A step of the general integrator costs the cube of the variables. Up to the first of these
// numbers it is cheap. Beyond the second it is not worth a smaller miss, and beyond the third it is no fallback.
const (
	leastLinear = 16
	mostRefined = 64
	mostGeneral = 300
)

// mostLinearSteps leaves stiff flows to the general integrator.
const mostLinearSteps = 1 << 20

// A linearStepper costs only the entries of a linear system, but bounds all errors by one norm.
type linearStepper struct {
	*linear.Stepper
	step float64
}

func newLinearStepper(system *ode.System) *linearStepper {
	if system.Transcendental() <= leastLinear {
		return nil
	}
	s, isLinear := linear.New(system.Rates, math.Inf(1))
	if !isLinear {
		return nil
	}
	return &linearStepper{s.NewStepper(), s.Step()}
}

func (s *linearStepper) suits(duration float64) bool {
	return s != nil && duration < mostLinearSteps*s.step
}

// isSharp reports whether the present states are known to far better than δ.
func (r *run) isSharp() bool { return r.isNarrowerThan(mostShareOfPrecision * r.c.Precision) }

// suffices reports whether a linear run is as good as is worth having.
func (r *run) suffices() bool {
	return r.isSharp() || r.N > mostRefined && r.isNarrowerThan(2*(1-mostShareOfPrecision)*r.c.Precision)
}

func (r *run) isNarrowerThan(width float64) bool {
	return !slices.ContainsFunc(r.States().Box, func(x interval.Interval) bool { return !(x.Width() < width) })
}

// exists reports whether the solution is known to go on through the step, as a linear one always does.
func (r *run) exists() bool {
	general, isGeneral := r.Stepper.(*ode.Integrator)
	return !isGeneral || general.Exists
}
