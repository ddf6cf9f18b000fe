//go:build unix

package output

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// inFolder runs the test beside a file "old", and some links to it.
func inFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t,
		os.WriteFile("old", []byte("old"), 0o600),
		os.MkdirAll("deep/er", 0o700),
		os.Link("old", "hard"),
		os.Symlink("old", "soft"),
		os.Symlink("deep/er", "shortcut"),
		os.Symlink("../../old", "deep/er/up"),
		os.Symlink("new", "dangling"),
		os.Symlink("loop", "loop"))
}

func holds(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("%s holds %q, %v; want %q", path, got, err, want)
	}
}

func leavesNoDraft(t *testing.T) {
	t.Helper()
	if left, _ := filepath.Glob("*.tmp"); left != nil {
		t.Errorf("%v is left", left)
	}
}

func TestCheckRefusesWhatWouldLoseAFile(t *testing.T) {
	inFolder(t)
	for outputs, want := range map[string]string{
		"old":             "the output old would replace the model old",
		"hard":            "would replace the model",
		"soft":            "would replace the model",
		"shortcut/up":     "would replace the model",
		"new ./new":       "two outputs",
		"new dangling":    "two outputs",
		"new deep/../new": "two outputs",
		"missing/new":     "cannot write missing/new: no such file",
		"old/new":         "cannot write old/new",
		"deep":            "it is a folder",
		"loop":            "its links form a loop",
	} {
		err := Check([]Input{{"old", "model"}}, strings.Fields(outputs)...)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", outputs, err, want)
		}
	}
	must(t, Check(nil, "", "old", "new", "deep/new", "", Standard, Standard))
	holds(t, "old", "old")
	if _, err := os.Stat("new"); err == nil {
		t.Error("the check has made a file")
	}
	leavesNoDraft(t)
}

func TestWriteKeepsLinksAndPermissions(t *testing.T) {
	inFolder(t)
	for link, target := range map[string]string{"soft": "old", "shortcut/up": "old", "dangling": "new"} {
		must(t, WriteText(link, link))
		holds(t, target, link)
		if _, err := os.Readlink(link); err != nil {
			t.Errorf("%s is no link any more", link)
		}
	}
	for _, mode := range []os.FileMode{0o600, 0o666} {
		must(t, os.Chmod("old", mode), WriteText("old", "text"))
		if info, _ := os.Stat("old"); info.Mode() != mode {
			t.Errorf("%v has become %v", mode, info.Mode())
		}
	}
}

func TestAFailureLeavesTheOldFileOrNone(t *testing.T) {
	inFolder(t)
	failure := errors.New("halfway")
	halfway := func(w io.Writer) error {
		_, err := w.Write(slices.Repeat([]byte("x"), 1<<16))
		holds(t, "old", "old")
		return errors.Join(err, failure)
	}
	if err := Write("soft", halfway); !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	holds(t, "old", "old")
	if err := WriteOrRemove("soft", halfway); !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	if _, err := os.Stat("old"); err == nil {
		t.Error("the outdated file is left")
	}
	leavesNoDraft(t)
}

func TestAPipeIsWrittenInPlace(t *testing.T) {
	inFolder(t)
	must(t, syscall.Mkfifo("pipe", 0o600), Check(nil, "pipe"))
	written := make(chan error)
	go func() { written <- WriteText("pipe", "text") }()
	holds(t, "pipe", "text")
	must(t, <-written, Remove("pipe"))
	if info, err := os.Stat("pipe"); err != nil || info.Mode().IsRegular() {
		t.Errorf("the pipe is gone: %v", err)
	}
}

func TestAProcessThatEndsLeavesNoDraft(t *testing.T) {
	inFolder(t)
	defer func() { drafts.closed = false }()
	err := Write("old", func(io.Writer) error {
		DiscardDrafts()
		leavesNoDraft(t)
		return nil
	})
	if err == nil || WriteText("new", "text") == nil {
		t.Error("a file was written after the end")
	}
	holds(t, "old", "old")
}
