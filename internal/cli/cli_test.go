package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"
	"syscall"
	"testing"
)

const ramp = `[0, 10] x; [0, 1] rate; [0, 2] time;
{ mode 1; flow: d/dt[x] = rate; jump: }
init: @1 (x = 0);
goal: @1 (x >= 1);`

// inFolder runs the test in a new folder with a model and a script.
func inFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	put(t, "m.drh", ramp)
	put(t, "s.smt2", "(declare-const x Real) (assert (= x 2)) (check-sat)")
}

func put(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// dreach runs a command line that has no quotes, and returns its exit code and standard error.
func dreach(ctx context.Context, line string, out io.Writer) (int, string) {
	var log strings.Builder
	code := run(ctx, strings.Fields("dreach "+line), strings.NewReader(""), out, &log)
	return code, log.String()
}

// everyCommand has a line for each, and makes the files that they need.
func everyCommand(t *testing.T) []string {
	inFolder(t)
	var witness strings.Builder
	dreach(t.Context(), "m.drh --json", &witness)
	put(t, "w.json", witness.String())
	dreach(t.Context(), "explore m.drh --over rate --resolution 1/2 --save m.sweep", io.Discard)
	return []string{
		"m.drh", "s.smt2", "solve s.smt2", "simulate m.drh", "explore m.drh --over rate --resolution 1/2",
		"merge m.sweep", "check m.drh w.json",
	}
}

type failingWriter struct{ err error }

func (w failingWriter) Write([]byte) (int, error) { return 0, w.err }

func TestAFailedWriteIsAnError(t *testing.T) {
	lines := []string{"encode m.drh", "examples", "--help", "--version"}
	for _, line := range everyCommand(t) {
		lines = append(lines, line, line+" --json", line+" --quiet")
	}
	for _, line := range lines {
		code, log := dreach(t.Context(), line, io.Discard)
		if code != exitDecided {
			t.Errorf("%s: exit code %d: %s", line, code, log)
		}
		code, log = dreach(t.Context(), line, failingWriter{errors.New("the disk is full")})
		if code != exitError || strings.Count(log, "the disk is full") != 1 {
			t.Errorf("%s on a full disk: exit code %d: %s", line, code, log)
		}
	}
}

func TestAPipeWithoutAReaderEndsTheWorkInSilence(t *testing.T) {
	inFolder(t)
	code, log := dreach(t.Context(), "m.drh", failingWriter{syscall.EPIPE})
	if code != unreadOutput.exitCode() || log != "" {
		t.Errorf("got exit code %d and %q", code, log)
	}
}

func TestAnInterruptionIsNeverAVerdict(t *testing.T) {
	lines := everyCommand(t)
	ctx, interrupt := context.WithCancelCause(t.Context())
	interrupt(interruption(syscall.SIGINT))
	for _, line := range lines {
		var out strings.Builder
		code, log := dreach(ctx, line, &out)
		if code != 130 || strings.Contains(out.String(), "unsat") || strings.Contains(log, "is rejected") {
			t.Errorf("%s: exit code %d: %s%s", line, code, &out, log)
		}
	}
}
