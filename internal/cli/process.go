package cli

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"runtime/debug"
	"time"
)

const (
	// collectorPercent trades memory for time, since the heap is mostly small and short-lived.
	collectorPercent = 250

	// interruptGrace is how long the work has to report after Ctrl-C. A read may block for ever.
	interruptGrace = 2 * time.Second
)

var errInterrupted = errors.New("interrupted")

func interrupted(ctx context.Context) bool { return errors.Is(context.Cause(ctx), errInterrupted) }

func tuneCollector() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(collectorPercent)
	}
}

// watchSignals returns a context that Ctrl-C cancels.
func watchSignals() context.Context {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt)
	go func() {
		<-signals
		cancel(errInterrupted)
		select {
		case <-signals:
		case <-time.After(interruptGrace):
		}
		os.Exit(exitInterrupted)
	}()
	return ctx
}
