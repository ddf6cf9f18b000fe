package work

import "sync/atomic"

// A Visitor handles one item of a search, and pushes the items that replace it.
// It returns false to end the whole search.
type Visitor[T any] func(item T, push func(T)) bool

// Explore visits the roots and all that is pushed, last in first out, on all the
// cores that the caller's share affords. Each worker gets a visitor of its own,
// takes items from its own stack, and hands its oldest one to a worker that has
// none. Explore returns true only if every item was visited to the end.
func Explore[T any](w *Worker, roots []T, newVisitor func(*Worker) Visitor[T]) bool {
	e := &explorer[T]{newVisitor: newVisitor, owner: w, busy: 1}
	e.spare.Store(int32(w.Jobs() - 1))
	e.drain(w, newVisitor(w), append([]T(nil), roots...))
	return !e.failed.Load()
}

type explorer[T any] struct {
	newVisitor func(*Worker) Visitor[T]
	owner      *Worker
	failed     atomic.Bool
	spare      atomic.Int32 // how many more workers could be busy

	// The pool's lock guards the rest.
	busy    int
	waiting []*waiter[T]
}

// A waiter is a worker with no items. It is woken with one, or with none at the end.
type waiter[T any] struct {
	*Worker
	stack []T
}

func (e *explorer[T]) drain(w *Worker, visit Visitor[T], stack []T) {
	push := func(item T) { stack = append(stack, item) }
	for {
		for len(stack) > 0 && !e.failed.Load() {
			if len(stack) > 1 && e.spare.Load() > 0 && e.handOver(stack[0]) {
				stack = stack[1:]
			}
			var none T
			item := stack[len(stack)-1]
			stack[len(stack)-1], stack = none, stack[:len(stack)-1]
			goOn := false
			if w.guard(func() { goOn = visit(item, push) }); !goOn || w.Stopped() {
				e.failed.Store(true)
			}
		}
		if stack = e.wait(w); stack == nil {
			return
		}
	}
}

func (e *explorer[T]) handOver(item T) bool {
	p := e.owner.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	if e.spare.Load() == 0 {
		return false
	}
	e.spare.Add(-1)
	e.busy++
	if n := len(e.waiting); n > 0 {
		next := e.waiting[n-1]
		e.waiting, next.stack = e.waiting[:n-1], []T{item}
		p.wake(next.Worker)
	} else {
		p.start(e.owner.account, func(w *Worker) { e.drain(w, e.newVisitor(w), []T{item}) })
	}
	return true
}

// wait gives up the core until there is an item for w, or nobody is busy.
func (e *explorer[T]) wait(w *Worker) []T {
	p := w.pool
	p.mu.Lock()
	if e.busy--; e.busy == 0 {
		for _, other := range e.waiting {
			p.wake(other.Worker)
		}
		p.mu.Unlock()
		return nil
	}
	self := &waiter[T]{Worker: w}
	e.waiting = append(e.waiting, self)
	e.spare.Add(1)
	w.settle()
	p.release()
	p.mu.Unlock()
	w.await()
	return self.stack
}
