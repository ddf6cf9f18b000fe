package prose

import "github.com/dreach-go/dreach/bmc"

// RunsAsked describes the runs that a question is about, to follow "each run with".
func RunsAsked(question bmc.Options) string {
	return Asked(bmc.Result{}, question) + restrictions(question)
}
