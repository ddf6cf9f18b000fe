package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/dreach-go/dreach/internal/memory"
)

// A watchdog makes --timeout, signals and the limit on memory hold in every phase. A search
// watches its context and ends with an answer of its own. Reading, encoding and drawing need
// not: the watchdog gives up on whatever does not return soon after the context has ended.
type watchdog struct {
	mu        sync.Mutex // is held while an answer is printed, so that none is cut short or given twice
	phase     string
	lastWords lastWords
	answered  bool
}

// lastWords print the answer for work that has been given up. They run beside that work,
// so they may use only what it changes within [watchdog.atomically].
type lastWords func(out io.Writer, reason error)

const (
	// grace is how long the work has to end by itself. Once it has answered, it has as long
	// again for its files, and so still ends within a second.
	grace = 450 * time.Millisecond

	// memoryGrace is shorter, since work that does not end goes on allocating.
	memoryGrace = 100 * time.Millisecond
)

// An unfinished error stands for work that was given up.
type unfinished struct {
	cause error
	phase string
}

func (u unfinished) Error() string {
	if u.phase == "" {
		return u.cause.Error()
	}
	return fmt.Sprintf("%v %s", u.cause, u.phase)
}

// enter names what the work does from now on, as in "while reading the model".
func (w *watchdog) enter(phase string) { w.atomically(func() { w.phase = phase }) }

// ifGivenUp sets the last words.
func (w *watchdog) ifGivenUp(words lastWords) { w.atomically(func() { w.lastWords = words }) }

// answer prints the answer whole, however slowly it is read. No last words follow it.
func (w *watchdog) answer(print func()) {
	w.atomically(func() {
		print()
		w.lastWords = nil
		w.answered = true
	})
}

// atomically does something during which the work is not given up.
func (w *watchdog) atomically(do func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	do()
}

// supervise returns the error of work, or an [unfinished] one. In that case the work may
// still be running, and the process should end.
func (con *console) supervise(ctx context.Context, work func() error) error {
	done := make(chan error, 1)
	go func() { done <- work() }()
	var err error
	select {
	case err = <-done:
	case <-ctx.Done():
		err = con.await(ctx, done)
	}
	if ctx.Err() != nil && (errors.Is(err, ctx.Err()) || errors.Is(err, context.Cause(ctx))) {
		return con.giveUp(context.Cause(ctx))
	}
	return err
}

// await returns the error of work whose context has ended, or else that of the context.
func (con *console) await(ctx context.Context, done <-chan error) error {
	if con.in.waiting.Load() {
		con.ifGivenUp(nil) // no question is open
		return ctx.Err()
	}
	patience := grace
	if _, full := errors.AsType[memory.Exhausted](context.Cause(ctx)); full {
		patience = memoryGrace
	}
	select {
	case err := <-done:
		return err
	case <-time.After(patience):
	}
	con.atomically(func() {
		if !con.answered {
			patience = 0
		}
	})
	select {
	case err := <-done:
		return err
	case <-time.After(patience):
		return ctx.Err()
	}
}

func (con *console) giveUp(cause error) error {
	con.mu.Lock()
	defer con.mu.Unlock()
	con.finalOut = con.out.cutOff()
	con.finalLog = con.log.cutOff()
	if con.showsProgress() {
		eraseStatus(con.finalLog)
	}
	reason := unfinished{cause, con.phase}
	if con.lastWords != nil {
		con.lastWords(con.finalOut, reason)
	}
	return reason
}
