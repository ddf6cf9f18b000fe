package bmc

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/solver"
)

// MaxDepth is the largest number of jumps that can be asked for.
const MaxDepth = 100_000

// Options say what to ask of a model.
type Options struct {
	// MinDepth and MaxDepth bound the number of jumps.
	MinDepth, MaxDepth int

	// RangesAlways makes the declared ranges hold throughout each flow, not only at
	// its ends.
	RangesAlways bool

	// Path, unless it is nil, names the mode of each flow of a plain model.
	Path []string

	Solver solver.Options

	// Effort, unless it is 0, is all the work that each depth gets; see [solver.Solver.SetEffort].
	Effort float64

	// Progress, unless it is nil, is called for each depth in order, once its
	// verdict is final.
	Progress func(Depth)

	// TimeLimit, unless it is nil, admits only the runs that last at most that long in total.
	TimeLimit *big.Rat

	// AnyDepth lifts the bound MaxDepth, so that Unsat holds for any number of jumps from MinDepth
	// on. [Encode] and [Enclose] still need that bound.
	AnyDepth bool
}

func (o Options) check(model *drh.Model) error {
	if o.AnyDepth {
		o.MaxDepth = MaxDepth
	}
	switch {
	case model == nil || len(model.Components) == 0:
		return errors.New("the model is empty")
	case o.MinDepth < 0 || o.MinDepth > o.MaxDepth:
		return fmt.Errorf("there is no depth from %d to %d", o.MinDepth, o.MaxDepth)
	case o.MaxDepth > MaxDepth:
		return fmt.Errorf("the depth %d is beyond the limit of %d", o.MaxDepth, MaxDepth)
	case o.Path != nil && isNetwork(model):
		return errors.New("a path of modes can be given only for a plain model")
	case o.TimeLimit != nil && o.TimeLimit.Sign() < 0:
		return errors.New("the limit on time is negative")
	}
	for _, name := range o.Path {
		if !slices.ContainsFunc(model.Components[0].Modes, func(m drh.Mode) bool { return m.Name == name }) {
			return fmt.Errorf("the path names the mode %q, which the model does not have", name)
		}
	}
	return nil
}

func isNetwork(model *drh.Model) bool { return model.Components[0].Name != "" }
