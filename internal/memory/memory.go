// Package memory tells a process that it is about to run out of memory, while it can still
// say so. Otherwise the system would kill it without a word, or the Go runtime would crash.
//
// It promises nothing about one allocation that is larger than the margin. It assumes that
// the Go runtime holds nearly all of the process's memory.
//
// The budget is what the process holds plus what it could still get, and so follows what
// other processes take. The collector is told to stay below most of the budget, so garbage
// never ends a search; memory has run out when what is live leaves the collector no room.
package memory

import (
	"context"
	"fmt"
	"math"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	// period is short enough that little can be allocated between two looks.
	period = 40 * time.Millisecond

	// Shares of the budget.
	collectorShare = 0.8 // the collector works harder to stay below this
	liveShare      = 0.6 // with more than this live, it would run all the time
	heldShare      = 0.9 // it has fallen behind, and the rest is needed to stop

	unlimited = math.MaxInt64
)

// An Exhausted error says that the process is near the limit of its memory.
type Exhausted struct{ Budget int64 }

func (e Exhausted) Error() string {
	return fmt.Sprintf("memory ran out (%d MB can be used)", e.Budget>>20)
}

// Watch returns an [Exhausted] error when memory is nearly used up, or nil when ctx ends.
// GOMEMLIMIT, if it is set, is one more limit.
func Watch(ctx context.Context) error {
	given := debug.SetMemoryLimit(-1)
	defer debug.SetMemoryLimit(given)
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-ticker.C:
		}
		now := measure()
		budget := min(given, systemBudget(now))
		if now.exhausts(budget) {
			return Exhausted{budget}
		}
		debug.SetMemoryLimit(int64(collectorShare * float64(budget)))
	}
}

// A usage is the memory of this process, in bytes.
type usage struct {
	held     int64 // from the system
	live     int64 // at the last collection
	released int64 // given back, though its addresses are kept
}

func (u usage) exhausts(budget int64) bool {
	return float64(u.live) > liveShare*float64(budget) || float64(u.held) > heldShare*float64(budget)
}

func measure() usage {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
		{Name: "/gc/heap/live:bytes"},
	}
	metrics.Read(samples)
	mapped := int64(samples[0].Value.Uint64())
	released := int64(samples[1].Value.Uint64())
	return usage{held: mapped - released, live: int64(samples[2].Value.Uint64()), released: released}
}
