package drh

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"

	"github.com/dreach-go/dreach/internal/format/source"
)

// A place is a pair of offsets into the texts of one reading, laid end to end.
type place struct {
	written int32 // where the characters stand, perhaps in a macro's body
	used    int32 // where they take effect: the outermost use of a macro, or else the same
}

func placeAt(offset int) place { return place{int32(offset), int32(offset)} }

// A fault is an error at a place.
type fault struct {
	at      place
	message string
}

// fail abandons the work in hand, up to the nearest [texts.attempt].
func fail(at place, format string, args ...any) { panic(fault{at, fmt.Sprintf(format, args...)}) }

// Nobody reads further than this, and each message costs a search through the names or along a line.
const (
	mostFaults   = 20
	mostWarnings = 100
)

// tooManyFaults is the panic that ends a reading.
type tooManyFaults struct{}

// texts are the file and the pieces that come from the command line, with what has been found wrong in them.
type texts struct {
	files    []*source.File
	starts   []int // of each file
	faults   []fault
	warnings []string
	warned   map[string]bool
}

// add returns the offset at which the file starts.
func (t *texts) add(file *source.File) int {
	start := 0
	if last := len(t.files) - 1; last >= 0 {
		start = t.starts[last] + len(t.files[last].Text) + 1
	}
	t.files = append(t.files, file)
	t.starts = append(t.starts, start)
	return start
}

func (t *texts) locate(offset int32) (*source.File, int) {
	i := sort.SearchInts(t.starts, int(offset)+1) - 1
	return t.files[i], int(offset) - t.starts[i]
}

// line returns 0 for a place outside the model's file.
func (t *texts) line(at place) int {
	file, offset := t.locate(at.used)
	if file != t.files[0] {
		return 0
	}
	return file.Line(offset)
}

// wordAt returns the name that stands at an offset.
func (t *texts) wordAt(offset int32) string {
	file, start := t.locate(offset)
	text := file.Text[min(start, len(file.Text)):]
	return text[:nameLength(text)]
}

// warn gives each message once, since instances and modes repeat them.
func (t *texts) warn(at place, format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	if t.warned[message] || len(t.warnings) == mostWarnings {
		return
	}
	file, offset := t.locate(at.used)
	t.warned[message] = true
	t.warnings = append(t.warnings, file.Warning(offset, message))
}

// report records a fault and lets the work go on. A macro's body or a component is faulty only once.
func (t *texts) report(at place, format string, args ...any) {
	if !slices.ContainsFunc(t.faults, func(f fault) bool { return f.at.written == at.written }) {
		t.record(fault{at, fmt.Sprintf(format, args...)})
	}
}

func (t *texts) record(f fault) {
	if len(t.faults) == mostFaults {
		panic(tooManyFaults{})
	}
	t.faults = append(t.faults, f)
}

// attempt does some work, and says whether it came to its end. If it fails, the fault is recorded.
func (t *texts) attempt(work func()) (finished bool) {
	defer func() {
		switch f := recover().(type) {
		case nil:
		case fault:
			t.report(f.at, "%s", f.message)
		default:
			panic(f)
		}
	}()
	work()
	return true
}

// collect does some work, and returns its faults in the order of the text. Each is a [source.Error].
func (t *texts) collect(work func()) (err error) {
	t.faults = nil
	defer func() {
		cause := recover()
		if cause != nil && cause != (tooManyFaults{}) {
			panic(cause)
		}
		slices.SortStableFunc(t.faults, func(a, b fault) int { return cmp.Compare(a.at.used, b.at.used) })
		var all []error
		for _, f := range t.faults {
			all = append(all, t.describe(f))
		}
		if cause != nil {
			all = append(all, fmt.Errorf("there are more errors than these %d", mostFaults))
		}
		err = errors.Join(all...)
		if len(all) == 1 {
			err = all[0]
		}
	}()
	t.attempt(work)
	return nil
}

// describe shows a fault where it is written, and also where it is used if that is another line.
func (t *texts) describe(f fault) *source.Error {
	file, offset := t.locate(f.at.written)
	err := file.Error(offset, f.message)
	user, use := t.locate(f.at.used)
	inArgument := user == file && use < offset
	if f.at.written != f.at.used && !inArgument {
		note := user.Error(use, fmt.Sprintf("note: the macro %q is used here", t.wordAt(f.at.used)))
		err.Excerpt += "\n" + note.Error()
	}
	return err
}

// A span is a stretch of text, as offsets at which tokens are used.
type span struct{ from, to int32 }

// excerpt returns the text of a span on one line, without comments.
func (t *texts) excerpt(s span) string {
	file, start := t.locate(s.from)
	end := start + int(s.to-s.from)
	if end < start || end > len(file.Text) {
		return ""
	}
	var text strings.Builder
	for rest := file.Text[start:end]; rest != ""; {
		size, _ := blankLength(rest)
		if size == 0 {
			_, size = firstToken(rest)
			text.WriteString(rest[:size])
		} else if !strings.HasSuffix(text.String(), " ") {
			text.WriteByte(' ')
		}
		rest = rest[size:]
	}
	return strings.TrimSpace(text.String())
}
