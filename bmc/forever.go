package bmc

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"runtime/metrics"

	"github.com/dreach-go/dreach/solver"
)

// A Closure says why no run with Depth jumps or more reaches the goal.
type Closure struct {
	Depth int `json:"depth"`

	// Invariant keeps all those runs from the goal. If it is nil, there are no such runs.
	Invariant *Invariant `json:"invariant,omitempty"`
}

const (
	// firstBatch depths are decided before the first try at a closure, since most witnesses are
	// shallow. Each later batch doubles the depth, which keeps the tries a fixed share of the work.
	firstBatch = 4

	// effortPerDepth is the work, in seconds, that the question whether runs die out gets for each
	// depth that has been decided.
	effortPerDepth = 1.0 / 8

	// leastInvention is the work, in seconds, that each way to find an invariant gets at each try. Beyond
	// that, it gets as much as the depths have taken since the last try.
	leastInvention = 2

	// After a try has failed, the next waits until the depths have taken this share of its effort, or
	// are past mostHeadStart. Where depths are cheap, a witness is then found before much is lost.
	depthsShare   = 0.25
	mostHeadStart = 128

	// longestOverruled is the most jumps of a witness that is tested for being exact. The test of a longer
	// one would cost more than finding it did.
	longestOverruled = 64

	// mostMemory is how far the live heap may grow before deepening stops. The collector's slack
	// makes the process up to three times as large.
	mostMemory = 256 << 20

	// memoryStride is how many depths are decided between two looks at the memory.
	memoryStride = 64

	// depthsPerEffort turns [Options.Effort] into a bound on the depth, which unlike one on memory is
	// the same on every machine. A simple depth takes about this share of a second.
	depthsPerEffort = 4096

	// nearHorizon is the depth up to which deepening is sure to be cheaper than an invariant.
	nearHorizon = 2048
)

var (
	errTooDeep  = errors.New("deeper runs might reach the goal, but the search met its limit on jumps")
	errTooLarge = errors.New("deeper runs might reach the goal, but the search met its limit on memory")
)

// A deepening is a sweep with no last depth.
type deepening struct {
	*sweep
	heapAtStart uint64

	// horizon is the depth by which the runs are expected to have used up the time limit, or 0.
	horizon float64

	inventor        *inventor
	effortAtLastTry float64
	costOfLastTry   float64
}

func newDeepening(s *sweep) *deepening {
	return &deepening{sweep: s, heapAtStart: liveHeap(), inventor: newInventor(s.model, s.options, &s.result.Stats)}
}

func (s *sweep) deepen(ctx context.Context) Result {
	d := newDeepening(s)
	for size := firstBatch; !s.isOver(ctx) && s.result.Closure == nil; size *= 2 {
		d.batch(ctx, size)
		if s.isOver(ctx) || s.result.Closure != nil {
			break
		}
		if d.hasHeadStart() {
			continue
		}
		d.close(ctx, float64(size)*effortPerDepth)
		if s.result.Reason != nil {
			break
		}
	}
	if w := s.result.Witness; w != nil && s.options.Effort == 0 && len(w.Steps) <= longestOverruled {
		d.accept(d.inventor.overrule(ctx, w))
	}
	return s.finish(ctx)
}

// hasHeadStart reports whether more depths come before the next try at a closure.
func (d *deepening) hasHeadStart() bool {
	sinceTry := d.result.Stats.Effort - d.effortAtLastTry
	return d.result.Reason == nil && d.admitted < mostHeadStart && sinceTry < depthsShare*d.costOfLastTry
}

// batch decides that many more depths, or fewer if the graph of modes or a limit ends them.
func (d *deepening) batch(ctx context.Context, size int) {
	for end := d.admitted + size; d.admitted < end && !d.isOver(ctx); {
		if err := d.exhausted(); err != nil {
			d.result.Reason = cmp.Or(d.result.Reason, err)
			return
		}
		last := min(end, d.admitted+memoryStride, MaxDepth+1) - 1
		for last >= d.admitted && last > d.options.MinDepth && !d.unrolling.hasPath(last) {
			last--
			end = last + 1
		}
		d.admit(last)
		if d.options.Effort > 0 || d.expectsEnd() {
			d.settle(ctx)
			continue
		}
		// An invariant may be far easier to find than the verdict of one depth.
		for effort := float64(firstEffort); len(d.open) > 0 && !d.isOver(ctx); effort *= effortFactor {
			d.round(ctx, effort, false)
			if len(d.open) > 0 && !d.isOver(ctx) && d.close(ctx, effort) {
				return
			}
		}
	}
}

// exhausted returns the reason to go no deeper, if there is one.
func (d *deepening) exhausted() error {
	switch effort := d.options.Effort; {
	case d.admitted > MaxDepth:
		return errTooDeep
	case effort > 0 && float64(d.admitted-d.options.MinDepth) > effort*depthsPerEffort:
		return errTooDeep
	case effort == 0 && heapExceeds(d.heapAtStart+mostMemory):
		return errTooLarge
	}
	return nil
}

// heapExceeds collects before it says yes, since the last collection may have come while a search for
// an invariant held much that is garbage now.
func heapExceeds(limit uint64) bool {
	if liveHeap() <= limit {
		return false
	}
	runtime.GC()
	return liveHeap() > limit
}

func liveHeap() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// expectsEnd reports whether the runs will probably die out soon, so that no invariant is needed.
func (d *deepening) expectsEnd() bool {
	if !d.unrolling.hasPath(d.admitted) {
		return true
	}
	return d.horizon > 0 && d.horizon <= nearHorizon && float64(d.admitted) <= 2*d.horizon
}

// close tries to rule out all depths that have no verdict, and reports whether it did.
func (d *deepening) close(ctx context.Context, effort float64) bool {
	if d.options.Effort > 0 {
		effort = min(effort, d.options.Effort)
	}
	depth := d.undecided()
	if depth == d.admitted && d.diesOut(ctx, effort) {
		d.result.Closure = &Closure{Depth: depth}
		return true
	}
	if d.expectsEnd() {
		return false
	}
	budget := leastInvention + d.result.Stats.Effort - d.effortAtLastTry
	if d.options.Effort > 0 {
		budget = min(budget, d.options.Effort)
	}
	before := d.result.Stats.Effort
	closure := d.inventor.try(ctx, depth, budget)
	d.effortAtLastTry = d.result.Stats.Effort
	d.costOfLastTry = d.effortAtLastTry - before
	return d.accept(closure)
}

// accept records an invariant's closure, unless that is nil. It settles all depths that are open.
func (d *deepening) accept(closure *Closure) bool {
	if closure == nil {
		return false
	}
	d.result.Closure = closure
	d.result.Witness = nil
	for i := range d.result.Depths {
		d.result.Depths[i].Verdict = solver.Unsat
	}
	return true
}

// diesOut reports whether no run gets to the first depth that is not yet open. If one does, the time
// that it takes gives the horizon.
func (d *deepening) diesOut(ctx context.Context, effort float64) bool {
	depth := d.admitted
	u := d.at(depth)
	u.solver.SetEffort(effort)
	answer := u.arrive(ctx, depth, u.solver.Check)
	d.result.Stats.Add(answer.Stats)
	if answer.Model != nil && d.options.TimeLimit != nil && (d.horizon == 0 || d.horizon > nearHorizon) {
		elapsed := 0.0
		for _, s := range u.steps[:depth] {
			elapsed += answer.Model.Real(s.duration)
		}
		if elapsed > 0 {
			limit, _ := d.options.TimeLimit.Float64()
			d.horizon = float64(depth) * limit / elapsed
		}
	}
	return answer.Verdict == solver.Unsat
}
