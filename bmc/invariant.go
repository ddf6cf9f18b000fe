package bmc

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// An Invariant is a set of states that runs keep to, and from which none reaches the goal. Its JSON is
// part of a proof.
type Invariant struct{ claim claim }

// A claim is an invariant with the way to prove it. Nothing in it is taken on trust.
type claim struct {
	Rule    rule     `json:"rule"`
	Regions []region `json:"regions"`
	Period  int      `json:"period,omitempty"`

	// Start holds for every initial state.
	Start region `json:"start,omitzero"`
}

// A rule says what runs do with the regions of a claim.
type rule string

const (
	// No flow starts in any region. See relax.go.
	avoids rule = "avoids"

	// From the closure's depth on, a flow starts in some region after each Period jumps. See boxes.go.
	returns rule = "returns"

	// The state is in the only region at every moment. See confine.go.
	stays rule = "stays"
)

// MarshalJSON implements [encoding/json.Marshaler].
func (i *Invariant) MarshalJSON() ([]byte, error) { return json.Marshal(i.claim) }

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (i *Invariant) UnmarshalJSON(text []byte) error { return decodeStrictly(string(text), &i.claim) }

// Describe returns a sentence on the invariant, and the conditions that it speaks of. It returns
// nothing if there is no invariant.
func (c *Closure) Describe() (sentence string, conditions []string) {
	if c == nil || c.Invariant == nil {
		return "", nil
	}
	claim := c.Invariant.claim
	for _, r := range claim.Regions {
		conditions = append(conditions, r.String())
	}
	switch {
	case claim.Rule == stays:
		return "At every moment, all of these hold", claim.Regions[0].comparisons()
	case claim.Rule == avoids && len(conditions) == 0:
		return "No flow ends in the goal, wherever it starts", nil
	case claim.Rule == avoids:
		return "No flow starts where one of these holds", conditions
	case len(conditions) == 0:
		return fmt.Sprintf("No run makes %d jumps", c.Depth), nil
	case claim.Period > 1:
		return fmt.Sprintf("After %d jumps, and after each %d more, one of these holds", c.Depth, claim.Period), conditions
	case c.Depth > 0:
		return fmt.Sprintf("After %d or more jumps, each flow starts where one of these holds", c.Depth), conditions
	}
	return "Each flow starts where one of these holds", conditions
}

// establish returns nil if the invariant keeps all runs with that many jumps or more from the goal.
func (i *Invariant) establish(ctx context.Context, model *drh.Model, options Options, depth int, refute refuter) error {
	options.Path = nil // it speaks of certain depths, and an induction of any
	in := induction{ctx, model, options, refute}
	var err error
	switch i.claim.Rule {
	case avoids:
		err = in.avoids(i.claim)
	case returns:
		err = in.returns(i.claim, depth)
	case stays:
		err = in.stays(i.claim)
	default:
		err = fmt.Errorf("there is no rule %q", i.claim.Rule)
	}
	if err != nil {
		return fmt.Errorf("its invariant fails: %w", err)
	}
	return nil
}

// An induction proves a claim, by questions that depend on nothing but that and the model. So the
// same code finds an invariant true, writes its proof, and reads that.
type induction struct {
	ctx     context.Context
	model   *drh.Model
	options Options
	refute  refuter
}

// rulesOut returns an error unless no run of u with that many jumps satisfies the formulas.
func (in induction) rulesOut(what string, u *unrolling, depth int, formulas ...*smt.Term) error {
	if err := refuted(u.ask(in.ctx, depth, u.by(in.refute), formulas...)); err != nil {
		return fmt.Errorf("%s is not ruled out: %w", what, err)
	}
	return nil
}

// startsIn returns an error unless every initial state is in a region.
func (in induction) startsIn(start region) error {
	u := unroll(in.model, in.options)
	sets, err := u.resolve(start)
	if err != nil {
		return err
	}
	return in.rulesOut("a start outside its bounds", u, 0, smt.Not(u.inAny(sets, 0)))
}

// constants returns a region as a set, once it has proved that all runs are in it for ever: they start
// there, and nothing that it speaks of changes.
func (in induction) constants(start region) (stateSet, error) {
	sets, err := newEncoder(in.model, in.options).resolve(start)
	if err != nil {
		return stateSet{}, err
	}
	if len(start.Modes) > 0 {
		return stateSet{}, errors.New("a mode is not a constant")
	}
	for _, c := range sets[0].where {
		for _, t := range c.Terms {
			if t.Coordinate >= len(in.model.Variables) || !neverChanges(in.model, t.Coordinate) {
				return stateSet{}, errors.New("it takes a variable that changes for a constant")
			}
		}
	}
	return sets[0], in.startsIn(start)
}

// unrollAnywhere returns the runs that start in any modes and any state.
func unrollAnywhere(model *drh.Model, options Options) *unrolling {
	modes := make([][]int, len(model.Components))
	for c, component := range model.Components {
		for m := range component.Modes {
			modes[c] = append(modes[c], m)
		}
	}
	return unrollFrom(model, options, modes)
}

// isSetByJump reports whether some jump may give a variable another value.
func isSetByJump(model *drh.Model, v int) bool {
	variable := model.Variables[v]
	isKept := func(f *smt.Term) bool {
		return f.Op() == smt.OpEq && slices.Contains(f.Args(), variable.Now) && slices.Contains(f.Args(), variable.Next)
	}
	sets := func(j drh.Jump) bool {
		return slices.Contains(j.Sets, v) && !slices.ContainsFunc(terms.Conjuncts(j.Reset), isKept)
	}
	return anyMode(model, func(m drh.Mode) bool { return slices.ContainsFunc(m.Jumps, sets) })
}

// isStill reports whether a variable keeps its value along every flow.
func isStill(model *drh.Model, v int) bool {
	return !anyMode(model, func(m drh.Mode) bool { return !isZero(m.Rates[v]) })
}

func neverChanges(model *drh.Model, v int) bool { return isStill(model, v) && !isSetByJump(model, v) }

func anyMode(model *drh.Model, is func(drh.Mode) bool) bool {
	return slices.ContainsFunc(model.Components, func(c drh.Component) bool { return slices.ContainsFunc(c.Modes, is) })
}
