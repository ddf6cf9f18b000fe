// Package work lets several searches share a number of cores.
//
// Each search is ordinary code in goroutines of its own, and reports what it
// does through [Worker.Spend]. Only so many goroutines run at a time, and the
// turn goes to the search that has spent least for its share. Costs are counted,
// not timed, so with one core the order of events is always the same.
package work

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// A Cost is an estimate of work, in nanoseconds of a typical core.
type Cost = int64

// Common costs.
const (
	Millisecond Cost = 1e6
	Second      Cost = 1e9

	// quantum is how much a worker may spend between looks at the others.
	quantum = Millisecond / 4
)

// ErrEffort says that a pool stopped because it reached its limit of work.
var ErrEffort = errors.New("the limit on effort was reached")

// ErrFault says that a search panicked. What it was changing cannot be trusted.
var ErrFault = errors.New("internal error, please report it")

// A Pool runs searches until all have returned.
type Pool struct {
	ctx     context.Context
	jobs    int
	stopped atomic.Bool
	running sync.WaitGroup

	mu      sync.Mutex
	idle    int       // cores with no worker
	ready   []*Worker // waiting for a core
	spent   Cost
	limit   Cost
	err     error
	elapsed map[string]time.Duration
	counts  map[string]int64
}

// An account is what the workers of one search have in common.
type account struct {
	name  string
	share float64
	due   float64 // cost spent, divided by the share at the time
}

// NewPool returns a pool with that many cores. A limit of 0 means none.
func NewPool(ctx context.Context, jobs int, limit Cost) *Pool {
	if limit <= 0 {
		limit = math.MaxInt64
	}
	return &Pool{ctx: ctx, jobs: max(jobs, 1), limit: limit, elapsed: map[string]time.Duration{}, counts: map[string]int64{}}
}

// A Search is a named function that runs in a pool.
type Search struct {
	Name string
	Run  func(*Worker)
}

// Run runs the searches, starting them in order, and returns when all have. The
// result is the context's error, ErrEffort or an ErrFault if one of them stopped the pool.
func (p *Pool) Run(searches ...Search) error {
	p.mu.Lock()
	p.idle = p.jobs
	for _, s := range searches {
		p.start(&account{name: s.Name, share: 1}, s.Run)
	}
	p.mu.Unlock()
	p.running.Wait()
	return p.err
}

// Elapsed returns, after Run, the time for which each search held a core.
func (p *Pool) Elapsed() map[string]time.Duration { return p.elapsed }

// Spent returns, after Run, the work of all searches.
func (p *Pool) Spent() Cost { return p.spent }

// Counts returns, after Run, the sums of what the workers counted.
func (p *Pool) Counts() map[string]int64 { return p.counts }

// start needs p.mu.
func (p *Pool) start(a *account, run func(*Worker)) {
	w := &Worker{pool: p, account: a, turn: make(chan struct{}, 1)}
	p.wake(w)
	p.running.Go(func() {
		w.await()
		w.guard(func() { run(w) })
		p.mu.Lock()
		defer p.mu.Unlock()
		w.settle()
		p.release()
	})
}

// wake gives w a core now or later. It needs p.mu.
func (p *Pool) wake(w *Worker) {
	if p.idle > 0 {
		p.idle--
		w.turn <- struct{}{}
	} else {
		p.ready = append(p.ready, w)
	}
}

// neediest returns the index of the ready worker that is due first. It needs p.mu.
func (p *Pool) neediest() int {
	best := 0
	for i, w := range p.ready {
		if w.account.due < p.ready[best].account.due {
			best = i
		}
	}
	return best
}

// release passes the caller's core on. It needs p.mu.
func (p *Pool) release() {
	if len(p.ready) == 0 {
		p.idle++
		return
	}
	i := p.neediest()
	p.ready[i].turn <- struct{}{}
	p.ready = slices.Delete(p.ready, i, i+1)
}

// stop needs p.mu. Only the first cause counts.
func (p *Pool) stop(cause error) {
	if !p.stopped.Swap(true) {
		p.err = cause
	}
}
