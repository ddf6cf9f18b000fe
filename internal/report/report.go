// Package report writes answers: as text for people, as JSON for programs, and as the lines
// that the clients of dReach look for.
//
// It promises that a JSON field keeps its name and meaning, and that numbers in JSON read
// back to the same float64. Its sentences come from prose, which the pages share. It assumes
// that the caller watches the writers of text for failed writes.
package report

import (
	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/solver"
)

// A Report presents the answer for a model as it comes.
type Report interface {
	// Begin is called before the search.
	Begin()

	// Depth is called as each depth is decided.
	Depth(bmc.Depth)

	// End is called with the result, and with the warnings that went to standard error.
	End(result bmc.Result, warnings []string)
}

func precision(question bmc.Options) float64 { return solver.New(question.Solver).Precision() }
