package enclose

import (
	"math"

	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
)

// Settings say how much an enclosure may spend to be tight. None bears on soundness.
type Settings struct {
	// Level runs from 0 to MaxLevel. Each one keeps more sets apart and tightens the tolerances.
	Level int

	// Aligned lets each run end a step at its own time; see pipe.advanceAligned.
	Aligned bool

	// Hasty gives up once a flow is lost. What follows then is costly and seldom excludes the
	// goal, but it can.
	Hasty bool
}

// MaxLevel is where keeping more sets apart stops paying.
const MaxLevel = 7

// The error that a step may add at level 0, and the factor for each further level. The part that
// is relative to the width of the set falls slowly, since splitting shrinks it too.
const (
	absoluteTolerance = 1e-10
	implicitTolerance = 1e-8
	absolutePerLevel  = 0.01
	finestAbsolute    = 1e-15 // near the rounding of one step

	relativeTolerance = 1e-4
	relativePerLevel  = 0.3
	lastRelativeLevel = 6
)

// Further noise symbols for each variable cut the wrapping of a turning flow. Beyond a dozen they cost
// more than they save.
const (
	symbolsPerLevel = 4
	lastSymbolLevel = 3
)

func (s Settings) accuracy() ode.Accuracy {
	return ode.Accuracy{
		Absolute: max(absoluteTolerance*math.Pow(absolutePerLevel, float64(s.Level)), finestAbsolute),
		Implicit: implicitTolerance * math.Pow(absolutePerLevel, float64(s.Level)),
		Relative: relativeTolerance * math.Pow(relativePerLevel, float64(min(s.Level, lastRelativeLevel))),
		Symbols:  symbolsPerLevel * min(s.Level, lastSymbolLevel),
		Steady:   s.Aligned,
	}
}

// doubled returns a budget that doubles with each level, as the parts of a free value do.
func (s Settings) doubled(budget int) int { return budget << s.Level }

// quadrupled returns a budget that grows like the parts of two free values.
func (s Settings) quadrupled(budget int) int { return budget << (2 * s.Level) }

// mostSets is how many sets one location may keep apart.
func (s Settings) mostSets() int { return s.quadrupled(1) }
