package report

import (
	"fmt"
	"io"
)

// An Outcome is that of checking some evidence.
type Outcome string

// The outcomes. A check that is cut short is undecided.
const (
	Accepted  Outcome = "accepted"
	Rejected  Outcome = "rejected"
	Undecided Outcome = "unknown"
)

// A Check is the answer about a witness or a proof.
type Check struct {
	Outcome  Outcome  `json:"evidence"`
	Claim    string   `json:"claim,omitempty"`  // what accepted evidence shows
	Reason   string   `json:"reason,omitempty"` // why it is not accepted
	Miss     *float64 `json:"miss,omitempty"`
	Refined  int      `json:"refined,omitempty"` // see [solver.Proof.Refined]
	Warnings []string `json:"warnings,omitempty"`
	Version  int      `json:"version"`
}

// Print writes the answer. As text, it leaves the reason to standard error.
func (c Check) Print(w io.Writer, asJSON, quiet bool) {
	switch {
	case asJSON:
		c.Version = AnswerVersion
		_ = Line(w, c) // an accepted miss is finite, so only the writer can fail
	case quiet:
		fmt.Fprintln(w, c.Outcome)
	case c.Outcome == Accepted:
		fmt.Fprintln(w, "accepted:", c.Claim)
		if c.Refined > 0 {
			fmt.Fprintf(w, "%d step(s) closed only once check had refined them. That takes nothing from the proof.\n",
				c.Refined)
		}
	}
}
