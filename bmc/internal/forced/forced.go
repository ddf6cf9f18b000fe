// Package forced follows, in floating point, the runs of a model whose jumps are all forced.
//
// A wall is a conjunct of an invariant, and a jump is forced if its guard needs the state to be at a
// wall, as the events of SBML do. The next jump of such a model needs no search: it comes where the
// flow would pass a wall. The package proves nothing, and says so where it cannot tell what comes next.
//
// The method is the usual location of events (Shampine and Thompson, "Event location for ordinary
// differential equations", 2000): watch the signs along the dense output, and bisect. Interval
// arithmetic says where to look closer, since a wall may move faster than the state.
package forced

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// A Runner belongs to one goroutine.
type Runner struct {
	model     *drh.Model
	variables []*smt.Term
	ranges    *walls
	modes     [][]*mode        // by component
	declarers map[string][]int // by label: the components
	motions   map[string]*motion
}

// New returns nil unless the model has no inputs and all its jumps are forced.
func New(model *drh.Model) *Runner {
	shortest, _ := model.Time.Bounds()
	if len(model.Inputs) > 0 || shortest > 0 {
		return nil
	}
	r := &Runner{model: model, declarers: map[string][]int{}, motions: map[string]*motion{}}
	var ranges []*smt.Term
	for _, v := range model.Variables {
		r.variables = append(r.variables, v.Now)
		ranges = append(ranges, v.Range.Contains(v.Now))
	}
	if !r.readModes() {
		return nil
	}
	r.ranges = r.newWalls(smt.And(ranges...))
	return r
}

// A Flow is one flow of a run, with the jump that ends it.
type Flow struct {
	Duration float64
	End      []float64

	// These are nil if the flow has lasted as long as it may.
	NextModes []int
	NextStart []float64
	Labels    []string
}

// Next follows the flow from a state for at most that long. It reports whether it could tell how the flow
// ends. Times that differ by less than tie count as one, and random picks among jumps with the same cause.
func (r *Runner) Next(
	ctx context.Context, modes []int, start []float64, longest, tie float64, random *rand.Rand,
) (flow Flow, ok bool) {
	m := r.motion(modes)
	if m == nil {
		return Flow{}, false
	}
	w := watch{sets: []*walls{r.ranges}}
	for c, index := range modes {
		w.sets = append(w.sets, r.modes[c][index].walls)
	}
	if !w.begin(start) {
		return Flow{}, false
	}
	flow = Flow{Duration: longest, End: slices.Clone(start)}
	crossed := false
	finished := longest == 0 || m.follower.Follow(start, longest, nil, func(s solver.Stretch) bool {
		flow.Duration, crossed = w.firstCrossing(s)
		copy(flow.End, s.At(flow.Duration))
		return !crossed && ctx.Err() == nil
	})
	if !crossed && !finished {
		return Flow{}, false
	}
	if !crossed {
		flow.Duration = longest
	}
	met := w.met(flow.End, m.rates.At(flow.End), tie)
	for c, index := range modes {
		r.modes[c][index].walls.snap(flow.End, met[1+c], m.moves)
	}
	hasJumped := r.jump(&flow, modes, met[1:], random)
	if !hasJumped && crossed && flow.Duration < longest-tie {
		return Flow{}, false
	}
	return flow, true
}

// A motion is the flow in some modes.
type motion struct {
	follower *solver.Follower
	rates    *solver.Evaluator
	moves    map[*smt.Term]bool // the variables that have a rate
}

// motion returns nil if the rates cannot be computed. Modes with the same rates share one.
func (r *Runner) motion(modes []int) *motion {
	var kinds []int
	for c, index := range modes {
		kinds = append(kinds, r.modes[c][index].kind)
	}
	key := fmt.Sprint(kinds)
	if m, known := r.motions[key]; known {
		return m
	}
	m := &motion{moves: map[*smt.Term]bool{}}
	rates := make([]*smt.Term, len(r.variables))
	for v := range rates {
		summands := []*smt.Term{smt.Ratio(0, 1)}
		for c, index := range modes {
			if rate := r.model.Components[c].Modes[index].Rates[v]; rate != nil {
				summands = append(summands, rate)
				m.moves[r.variables[v]] = true
			}
		}
		rates[v] = smt.Add(summands...)
	}
	m.follower, _ = solver.NewFollower(smt.NewFlow(r.variables, rates)) // the error is the nil
	m.rates, _ = solver.NewEvaluator(r.variables, rates)
	if m.follower == nil || m.rates == nil {
		m = nil
	}
	r.motions[key] = m
	return m
}

// jump completes a flow with a jump that the walls which it meets allow, and reports whether there is one.
// The first in the model's order has its turn, against those that need the same walls.
func (r *Runner) jump(flow *Flow, modes []int, met [][]bool, random *rand.Rand) bool {
	for c, index := range modes {
		var outcomes []Flow
		var cause []int
		for _, j := range r.modes[c][index].jumps {
			if j.walls == nil || cause != nil && !slices.Equal(j.walls, cause) {
				continue
			}
			if outcome, ok := r.fire(*flow, modes, met, c, j); ok {
				outcomes = append(outcomes, outcome)
				cause = j.walls
			}
		}
		if outcomes != nil {
			*flow = outcomes[random.IntN(len(outcomes))]
			return true
		}
	}
	return false
}

// fire takes a jump of one component, with the first that fits of each of its partners.
func (r *Runner) fire(flow Flow, modes []int, met [][]bool, leader int, j *jump) (Flow, bool) {
	if !j.isEnabled(r, flow.End, met[leader]) {
		return Flow{}, false
	}
	flow.NextModes, flow.NextStart, flow.Labels = slices.Clone(modes), slices.Clone(flow.End), j.Labels
	take := func(c int, j *jump) {
		flow.NextModes[c] = j.Target
		for k, value := range j.evaluator.At(flow.End)[1:] {
			flow.NextStart[j.Sets[k]] = value
		}
	}
	take(leader, j)
	for _, label := range j.Labels {
		for _, c := range r.declarers[label] {
			if c == leader {
				continue
			}
			partners := r.modes[c][modes[c]].jumps
			k := slices.IndexFunc(partners, func(p *jump) bool {
				return slices.Contains(p.Labels, label) && p.isEnabled(r, flow.End, met[c])
			})
			if k < 0 {
				return Flow{}, false
			}
			take(c, partners[k])
		}
	}
	return flow, r.admits(flow.NextModes, flow.NextStart)
}

// admits reports whether a state is within the ranges and the invariants, but for rounding.
func (r *Runner) admits(modes []int, state []float64) bool {
	for c, index := range modes {
		if !r.modes[c][index].walls.admit(state) {
			return false
		}
	}
	return r.ranges.admit(state) && !slices.ContainsFunc(state, math.IsNaN)
}
