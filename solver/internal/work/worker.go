package work

import (
	"fmt"
	"runtime/debug"
	"time"
)

// A Worker is one goroutine of a search.
type Worker struct {
	pool    *Pool
	account *account
	turn    chan struct{}
	since   time.Time
	spent   Cost // in all
	settled Cost // the part of spent that the pool knows of
}

// Spend records work and may wait for a turn. It returns false once the pool has
// stopped; the search must then return soon, and may conclude nothing from
// having been cut short. Call it at least every few milliseconds.
func (w *Worker) Spend(cost Cost) bool {
	w.spent += cost
	if w.spent-w.settled >= quantum {
		w.yield()
	}
	return !w.pool.stopped.Load()
}

// Stopped reports whether the pool has stopped.
func (w *Worker) Stopped() bool { return w.pool.stopped.Load() }

// Spent returns what this worker has spent so far.
func (w *Worker) Spent() Cost { return w.spent }

// Jobs returns the number of cores of the pool.
func (w *Worker) Jobs() int { return w.pool.jobs }

// Stop ends all searches of the pool, because the answer is known.
func (w *Worker) Stop() {
	w.pool.mu.Lock()
	defer w.pool.mu.Unlock()
	w.pool.stop(nil)
}

// StopAfter lets the pool go on for as much as it has spent already, plus extra.
func (w *Worker) StopAfter(extra Cost) {
	p := w.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	p.limit = min(p.limit, 2*p.spent+extra)
}

// SetShare sets this search's claim on the cores from now on. Each starts with 1.
func (w *Worker) SetShare(share float64) {
	w.pool.mu.Lock()
	defer w.pool.mu.Unlock()
	w.account.share = share
}

// Go starts another search in the pool. Unless a core is idle, it waits until the others
// have spent the delay.
func (w *Worker) Go(s Search, delay Cost) {
	w.pool.mu.Lock()
	defer w.pool.mu.Unlock()
	w.pool.start(&account{name: s.Name, share: 1, due: w.account.due + float64(delay)}, s.Run)
}

// Within runs a task on this worker's core, with a limit of its own on work. If the limit or the
// context stops the task, that is the error.
func (w *Worker) Within(limit Cost, task func(*Worker) error) (err error) {
	inner := NewPool(w.pool.ctx, 1, limit)
	stopped := inner.Run(Search{Run: func(w *Worker) { err = task(w) }})
	w.Spend(inner.spent)
	if stopped != nil {
		return stopped
	}
	return err
}

// Count adds n to a statistic. It takes a lock, so sum up in inner loops.
func (w *Worker) Count(name string, n int64) {
	w.pool.mu.Lock()
	defer w.pool.mu.Unlock()
	w.pool.counts[name] += n
}

// guard turns a bug in a search into a stopped pool, so that the answer is unknown and
// the caller's process lives on.
func (w *Worker) guard(run func()) {
	defer func() {
		if fault := recover(); fault != nil {
			w.pool.mu.Lock()
			defer w.pool.mu.Unlock()
			w.pool.stopped.Store(true)
			w.pool.err = fmt.Errorf("%w: %v\n%s", ErrFault, fault, debug.Stack())
		}
	}()
	run()
}

func (w *Worker) await() {
	<-w.turn
	w.since = time.Now()
}

// settle books what w has spent. It needs the pool's lock.
func (w *Worker) settle() {
	p, cost, now := w.pool, w.spent-w.settled, time.Now()
	p.spent += cost
	w.account.due += float64(cost) / w.account.share
	p.elapsed[w.account.name] += now.Sub(w.since)
	w.settled, w.since = w.spent, now
}

func (w *Worker) yield() {
	p := w.pool
	p.mu.Lock()
	w.settle()
	if err := p.ctx.Err(); err != nil {
		p.stop(err)
	} else if p.spent >= p.limit {
		p.stop(ErrEffort)
	}
	// A switch wakes another thread, so it must be worth a few quanta.
	if w.Stopped() || len(p.ready) == 0 || p.ready[p.neediest()].account.due+float64(2*quantum) >= w.account.due {
		p.mu.Unlock()
		return
	}
	p.release()
	p.ready = append(p.ready, w)
	p.mu.Unlock()
	w.await()
}
