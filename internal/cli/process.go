package cli

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/dreach-go/dreach/internal/memory"
	"github.com/dreach-go/dreach/internal/output"
)

const (
	// collectorPercent trades memory for time, since the heap is mostly small and short-lived.
	collectorPercent = 250

	// signalPatience is how long a signal waits for an answer that nobody reads.
	signalPatience = 2 * time.Second
)

// Main runs the program as a process, with its signals and standard streams, and returns
// the exit code. args[0] is the name under which it was started.
func Main(args []string) int {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(collectorPercent)
	}
	defer output.DiscardDrafts()
	ctx, cancel := context.WithCancelCause(context.Background())
	defer cancel(nil)
	watchSignals(cancel)
	go func() { cancel(memory.Watch(ctx)) }()
	return run(ctx, args, os.Stdin, os.Stdout, os.Stderr)
}

// An interruption is the signal that ended the work.
type interruption syscall.Signal

func (i interruption) Error() string {
	if syscall.Signal(i) == syscall.SIGINT {
		return "interrupted"
	}
	return syscall.Signal(i).String()
}

// exitCode is the one that a shell gives for a process that the signal killed.
func (i interruption) exitCode() int { return exitSignal + int(i) }

func interrupted(ctx context.Context) bool {
	_, is := errors.AsType[interruption](context.Cause(ctx))
	return is
}

// watchSignals makes the signals that ask a process to end cancel its work instead, so
// that it says how far it got and leaves no drafts. A second signal ends it at once.
func watchSignals(cancel context.CancelCauseFunc) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	signal.Ignore(syscall.SIGPIPE) // the stream sees the failed write
	go func() {
		first := interruption((<-signals).(syscall.Signal))
		cancel(first)
		select {
		case <-signals:
		case <-time.After(signalPatience):
		}
		output.DiscardDrafts()
		os.Exit(first.exitCode())
	}()
}
