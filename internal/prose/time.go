package prose

import (
	"fmt"
	"math"
	"math/big"

	"github.com/dreach-go/dreach/bmc"
)

// Exact writes a number that was read from a decimal, with all its digits.
func Exact(x *big.Rat) string {
	if digits, exact := x.FloatPrec(); exact {
		return x.FloatString(digits)
	}
	return x.RatString()
}

// within words a limit on time, which may be nil, to follow the depths.
func within(limit *big.Rat) string {
	if limit == nil {
		return ""
	}
	return " within time " + Exact(limit)
}

// TimeCovered says how much time a verdict of unsat speaks of.
func TimeCovered(result bmc.Result, options bmc.Options) string {
	// Longest is a sum of floats. Without this, the last bit of 0.1 + 0.1 would show as 0.200001.
	const rounding = 1e-11
	longest := Up(result.Longest*(1-rounding), tableDigits)
	limit := math.Inf(1)
	if options.TimeLimit != nil {
		limit, _ = options.TimeLimit.Float64()
	}
	switch {
	case result.Forever && math.IsInf(result.Longest, 1):
		return "It covers all time."
	case result.Forever && result.Longest >= limit:
		return fmt.Sprintf("It covers all time up to %s.", Exact(options.TimeLimit))
	case result.Forever:
		return fmt.Sprintf("It covers every run, but the model lets none last longer than %s.", longest)
	case math.IsInf(result.Longest, 1):
		return "It covers these runs however long they last; --time T covers any number of jumps up to time T."
	case options.TimeLimit != nil:
		return fmt.Sprintf("These runs last at most %s; without -k, any number of jumps counts.", longest)
	}
	return fmt.Sprintf("These runs last at most %s; --time T covers any number of jumps up to time T.", longest)
}
