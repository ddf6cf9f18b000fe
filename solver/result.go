package solver

import (
	"time"

	"github.com/dreach-go/dreach/solver/internal/work"
)

// A Verdict is the answer to a check.
type Verdict uint8

// The verdicts, whose promises the package comment states.
const (
	Unknown Verdict = iota
	Unsat
	DeltaSat
)

func (v Verdict) String() string {
	switch v {
	case Unsat:
		return "unsat"
	case DeltaSat:
		return "delta-sat"
	default:
		return "unknown"
	}
}

// ErrEffort is the reason for Unknown when the limit of [Solver.SetEffort] is reached.
var ErrEffort = work.ErrEffort

// A Result is a verdict with its evidence.
type Result struct {
	Verdict Verdict

	// Reason says why the verdict is Unknown: the context's error, ErrEffort, or
	// a numerical limit.
	Reason error

	// Model is the witness for DeltaSat. After an optimisation that was cut
	// short the verdict is Unknown, and Model is the best witness so far, if any.
	Model *Model

	// Miss bounds from above how far Model is from satisfying the exact formula.
	Miss float64

	// Objective is set after an optimisation that has a Model.
	Objective *Objective

	Stats Stats

	// Shortfall, which may be nil, is a hint at why a formula with flows is Unknown.
	Shortfall *Shortfall

	needsDelta bool
}

// A Shortfall says how far the runs could be enclosed before they had to be split. It proves nothing.
type Shortfall struct {
	Flow   int     // counts the flows of a run from 0
	Time   float64 // since that flow began
	Blamed string  // the variable whose range is most to blame for the error, or ""
}

// NeedsDelta reports whether the miss is more than rounding, beside the size of the terms
// that are missed, so that the witness may owe its existence to δ.
func (r Result) NeedsDelta() bool { return r.needsDelta }

// An Objective is the value of the optimised term at the model, and a proved
// bound that no solution passes. The bound may be infinite.
type Objective struct{ Value, Bound float64 }

// Stats say where the work went. The keys are for people, and may change.
type Stats struct {
	Time   map[string]time.Duration // by engine, summed over threads
	Counts map[string]int64

	// Effort is all the work, as [Solver.SetEffort] counts it.
	Effort float64
}

// Add adds other to s.
func (s *Stats) Add(other Stats) {
	s.Time, s.Counts = sum(s.Time, other.Time), sum(s.Counts, other.Counts)
	s.Effort += other.Effort
}

func sum[N ~int64](total, more map[string]N) map[string]N {
	if total == nil {
		total = map[string]N{}
	}
	for name, n := range more {
		total[name] += n
	}
	return total
}
