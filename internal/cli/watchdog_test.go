package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestTheWatchdogGivesOneAnswerInTime(t *testing.T) {
	const timeout = time.Minute
	for _, c := range []struct {
		name                string
		answersAfter, files time.Duration
		want                string
		givenUp             bool
	}{
		{"work that ends in time", time.Second, 0, "answer", false},
		{"work that heeds the deadline", timeout + grace/2, grace, "answer", false},
		{"work that ignores it", time.Hour, 0, "time ran out while working", true},
		{"files that take too long", time.Second, time.Hour, "answer", true},
	} {
		synctest.Test(t, func(t *testing.T) {
			var out strings.Builder
			con := newConsole("dreach", nil, &out, io.Discard)
			ctx, cancel := context.WithTimeoutCause(t.Context(), timeout, errors.New("time ran out"))
			defer cancel()
			con.enter("while working")
			con.ifGivenUp(func(out io.Writer, reason error) { fmt.Fprint(out, reason) })
			err := con.supervise(ctx, func() error {
				time.Sleep(c.answersAfter)
				con.answer(func() { fmt.Fprint(con.out, "answer") })
				time.Sleep(c.files)
				return nil
			})
			if late := time.Since(con.began) - timeout; late > time.Second {
				t.Errorf("%s: it ends %v late", c.name, late)
			}
			time.Sleep(2 * time.Hour) // the work that was given up ends too
			if _, givenUp := errors.AsType[unfinished](err); givenUp != c.givenUp || out.String() != c.want {
				t.Errorf("%s: got %q and %v, want %q", c.name, &out, err, c.want)
			}
		})
	}
}
