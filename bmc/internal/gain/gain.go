// Package gain bounds, for all time, a stable linear system that is pushed by bounded signals and by
// bounded functions of its own state. A system that switches between linear flows is one of those: its
// mean flow, pushed by how each mode differs from that.
//
// It promises that bounds which [Loop.Keeps] accepts hold at all times, with all rounding accounted
// for. It assumes that the state is continuous in time. What [Loop.Guess] returns is only a guess.
//
// The method is the small gain theorem for the peak norm (Desoer and Vidyasagar, "Feedback systems",
// 1975), with a bound for each side of each output. The peak of an output follows from the solution of
// the adjoint equation that starts at its weights.
package gain

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
)

// A Vector encloses one number for each variable of the state.
type Vector = []interval.Interval

// A System is x′ = Ax + w. At each moment, w is a sum with one push of each switch.
type System struct {
	A        []Vector // by row
	Start    Vector
	Outputs  []Vector            // the weights of each; the first are the variables themselves, in order
	Signals  []interval.Interval // the range of each
	Switches [][]Push
}

// A Push is a sum of channels.
type Push []Channel

// A Channel is a column times the present value of a source.
type Channel struct {
	Source Source
	Column []Entry
}

// A Source is an output or a signal.
type Source struct {
	IsSignal bool
	Index    int
}

// An Entry is a part of a column that is not 0.
type Entry struct {
	Row    int
	Weight interval.Interval
}

// A Loop is a system with the responses of its outputs.
type Loop struct {
	System
	step      float64
	responses []response
}

// ErrSlow says that the system is unstable, or too large or stiff to be followed until it settles.
var ErrSlow = errors.New("the mean of the linear flows does not settle soon enough")

// Close computes the responses of a system.
func Close(ctx context.Context, system System) (*Loop, error) {
	adjoint, ok := newAdjoint(system.A)
	if !ok {
		return nil, ErrSlow
	}
	l := &Loop{System: system, step: adjoint.step}
	n := len(system.A)
	mostSteps := mostProducts / (n * n * len(system.Outputs))
	for _, weights := range system.Outputs {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		r, ok := adjoint.follow(weights, min(mostSteps, mostKept/(n*len(system.Outputs))))
		if !ok {
			return nil, ErrSlow
		}
		l.responses = append(l.responses, r)
	}
	return l, nil
}

// These keep the responses to some seconds and some tens of megabytes.
const (
	mostProducts = 1 << 27
	mostKept     = 1 << 21
)

// Keeps reports whether each output stays strictly between its bounds at all times. The bounds are
// exact numbers that lie in outer, and hold inner.
//
// Otherwise there would be a first time t at which some output is not strictly inside, since outputs
// are continuous. Up to t all are within their bounds, which is all that image assumes. So at t each
// is in its image, and that is strictly inside.
func (l *Loop) Keeps(inner, outer []interval.Interval) bool {
	for j, image := range l.image(outer) {
		// The bounds hold up to t only if they do at the start.
		start := dot(l.Outputs[j], l.Start)
		if !outer[j].IsBounded() || !isInside(start, inner[j]) || !isInside(image, inner[j]) {
			return false
		}
	}
	return true
}

func isInside(x, y interval.Interval) bool { return y.Lo < x.Lo && x.Hi < y.Hi && !x.IsEmpty() }

const (
	// mostRounds lets a guess converge if each round gains a tenth.
	mostRounds = 80

	// Each round of a guess adds this share of its size to each bound, so that the last one has room to spare.
	spare = 1.0 / 2048

	// leastSpare is the room around an output that never moves.
	leastSpare = 1e-9
)

// Guess returns bounds that the loop is likely to keep, even once round has moved each outward, or nil.
func (l *Loop) Guess(ctx context.Context, round func(interval.Interval) interval.Interval) []interval.Interval {
	bounds := make([]interval.Interval, len(l.Outputs))
	for j, weights := range l.Outputs {
		bounds[j] = dot(weights, l.Start)
	}
	lastGrowth := math.Inf(1)
	for i := 0; i < mostRounds && ctx.Err() == nil; i++ {
		image := l.image(bounds)
		if slices.EqualFunc(image, bounds, isInside) {
			return bounds
		}
		growth := 0.0
		for j, x := range image {
			if !x.IsBounded() {
				return nil
			}
			room := spare*x.Mag() + leastSpare
			wider := round(bounds[j].Hull(x.Add(interval.Around(0, room))))
			growth += wider.Width() - bounds[j].Width()
			bounds[j] = wider
		}
		// A push takes a round for each output that it passes, and from then on the growth must fall.
		if i > len(bounds) && growth > 2*lastGrowth {
			return nil
		}
		lastGrowth = min(growth, math.MaxFloat64)
	}
	return nil
}

// image encloses each output at any time t, given that all outputs are within the bounds up to t.
func (l *Loop) image(bounds []interval.Interval) []interval.Interval {
	image := make([]interval.Interval, len(l.Outputs))
	w := make(Vector, len(l.A))
	for i := range w {
		unit := make(Vector, len(w))
		unit[i] = interval.Point(1)
		w[i] = l.push(unit, bounds)
	}
	for j, r := range l.responses {
		image[j] = l.peak(r, bounds, w)
	}
	return image
}

// peak encloses the output c·x(t) of one response. The box w holds every push.
//
// Let λ be the response: λ(0) = c and λ′ = Aᵀλ, but for a small leap at each node. Between nodes the
// derivative of λ(s)·x(t-s) by s is -λ(s)·w(t-s). So for any τ up to t and to the last node,
//
//	c·x(t) = λ(τ)·x(t-τ) + ∫ λ(s)·w(t-s) ds - Σ leap·x(t - its time), for s from 0 to τ.
//
// If t comes before the last node, take τ = t, so that x(t-τ) is the start. Otherwise take the last node,
// where λ is small, and x is within its bounds. Within a step, λ is on the chord between two nodes, give
// or take the bend. The most that λ·w can be is convex in λ, and the least is concave, so on the chord
// the trapezoid rule bounds the integral from both sides.
func (l *Loop) peak(r response, bounds []interval.Interval, w Vector) interval.Interval {
	state := bounds[:len(l.A)]
	peak, sum := interval.Empty(), interval.Point(0)
	push, start := l.push(r.nodes[0], bounds), dot(r.nodes[0], l.Start)
	for _, node := range r.nodes[1:] {
		nextPush, nextStart := l.push(node, bounds), dot(node, l.Start)
		partial := push.Hull(nextPush).Hull(interval.Point(0)).Scale(l.step)
		peak = peak.Hull(sum.Add(partial).Add(start.Hull(nextStart)))
		sum = sum.Add(push.Add(nextPush).Scale(l.step / 2))
		push, start = nextPush, nextStart
	}
	peak = peak.Hull(sum.Add(dot(r.nodes[len(r.nodes)-1], state)))
	bends := dot(r.totalBend, w).Scale(l.step).Add(dot(r.mostBend, l.Start))
	return peak.Add(bends).Add(dot(r.totalLeap, state))
}

// push encloses λ·w.
func (l *Loop) push(lambda Vector, bounds []interval.Interval) interval.Interval {
	total := interval.Point(0)
	for _, pushes := range l.Switches {
		either := interval.Empty()
		for _, push := range pushes {
			sum := interval.Point(0)
			for _, channel := range push {
				weight := interval.Point(0)
				for _, e := range channel.Column {
					weight = weight.Add(e.Weight.Mul(lambda[e.Row]))
				}
				sources := bounds
				if channel.Source.IsSignal {
					sources = l.Signals
				}
				sum = sum.Add(weight.Mul(sources[channel.Source.Index]))
			}
			either = either.Hull(sum)
		}
		total = total.Add(either)
	}
	return total
}
