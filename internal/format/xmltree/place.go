package xmltree

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/dreach-go/dreach/internal/format/source"
)

// A Place is a position in a file.
type Place struct {
	File   *source.File
	Offset int
}

// A fault is an error on its way to [Catch].
type fault struct{ err error }

// Fail ends the reading with an error at p. The readers recurse deeply and have nothing
// to undo, so the error travels by panic to the nearest [Catch].
func (p Place) Fail(format string, args ...any) {
	Raise(p.File.Error(p.Offset, source.Printable(fmt.Sprintf(format, args...))))
}

// Warning returns a warning about p.
func (p Place) Warning(format string, args ...any) string {
	return p.File.Warning(p.Offset, source.Printable(fmt.Sprintf(format, args...)))
}

// Raise ends the reading with err, as [Place.Fail] does.
func Raise(err error) { panic(fault{err}) }

// Catch turns a failure into an error. It must be deferred.
func Catch(err *error) {
	switch f := recover().(type) {
	case nil:
	case fault:
		*err = f.err
	default:
		panic(f)
	}
}

// Place returns the place of e's start tag.
func (e *Element) Place() Place { return Place{e.file, e.offset} }

// Fail ends the reading with an error at e.
func (e *Element) Fail(format string, args ...any) { e.Place().Fail(format, args...) }

// PlaceInText returns the place of a byte of [Element.Text].
func (e *Element) PlaceInText(offset int) Place {
	for _, r := range e.runs {
		if offset <= len(r.text) {
			return Place{e.file, r.offset + r.spelling(e.file.Text[r.offset:], offset)}
		}
		offset -= len(r.text) + 1
	}
	return e.Place()
}

// spelling returns how many bytes of the file spell the first n bytes of the run.
func (r run) spelling(written string, n int) (length int) {
	const cdata = "<![CDATA["
	if strings.HasPrefix(written, cdata) {
		return len(cdata) + n
	}
	for i := 0; i < n && length < len(written); {
		_, size := utf8.DecodeRuneInString(r.text[i:])
		i += size
		if written[length] == '&' {
			size = strings.IndexByte(written[length:], ';') + 1
		}
		length += size
	}
	return length
}
