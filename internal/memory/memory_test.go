package memory

import (
	"context"
	"errors"
	"runtime"
	"runtime/debug"
	"testing"
)

func TestLiveMemoryNearTheLimitIsReported(t *testing.T) {
	const limit = 64 << 20
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(limit))
	live := make([]byte, limit*3/4)
	runtime.GC()
	if err := Watch(t.Context()); !errors.Is(err, Exhausted{limit}) {
		t.Errorf("got %v, want the limit of %d", err, limit)
	}
	runtime.KeepAlive(live)
}

func TestTheWatchEndsWithItsContext(t *testing.T) {
	runtime.GC()
	before := debug.SetMemoryLimit(-1)
	ctx, cancel := context.WithTimeout(t.Context(), 3*period)
	defer cancel()
	if err := Watch(ctx); err != nil || debug.SetMemoryLimit(-1) != before {
		t.Errorf("got %v, and a limit of %d in place of %d", err, debug.SetMemoryLimit(-1), before)
	}
}

func TestGarbageAloneExhaustsNothing(t *testing.T) {
	if (usage{held: 80, live: 20}).exhausts(100) || !(usage{held: 95, live: 20}).exhausts(100) {
		t.Error("only memory that the collector cannot keep up with should count")
	}
}
