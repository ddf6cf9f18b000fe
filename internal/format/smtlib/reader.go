package smtlib

import (
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/dreach-go/dreach/internal/format/source"
)

// A Reader reads one command at a time. After an error it must not be used again.
type Reader struct {
	scanner
	names
	dynamics
	inCommand
	networkFiles []NetworkFile
	warn         func(string)
}

// inCommand is what the reader forgets after each command.
type inCommand struct {
	expanded int     // terms built by applying defined functions
	binding  int     // quantifiers and definitions around the present term
	labels   []label // in the order of their ends
}

// NewReader returns a reader for a whole file, in any encoding.
func NewReader(name string, text []byte, warn func(string)) (*Reader, error) {
	file, err := source.Decode(name, text)
	return &Reader{scanner: scanner{file: file}, names: newNames(), warn: warn}, err
}

// NewStreamReader returns a reader that never waits for input beyond the command
// that it is asked for.
func NewStreamReader(name string, stream io.Reader, warn func(string)) *Reader {
	decoded := transform.NewReader(stream, unicode.BOMOverride(transform.Nop))
	return &Reader{scanner: scanner{file: &source.File{Name: name}, stream: decoded}, names: newNames(), warn: warn}
}

// Next returns the next command, which at the end of the text is Exit. With an error, the
// command has no kind.
func (r *Reader) Next() (c Command, err error) {
	defer func() {
		switch f := recover().(type) {
		case nil:
		case fault:
			c, err = Command{}, r.file.Error(f.at, f.message)
		default:
			panic(f)
		}
	}()
	r.forget()
	open := r.next()
	if open.kind == kindEnd {
		return Command{Kind: Exit, AtEnd: true}, nil
	}
	if !open.is("(") {
		unexpected(open, `"(" and a command`)
	}
	r.inCommand = inCommand{}
	c = r.command(r.symbol())
	r.expect(")")
	r.bindLabels()
	c.at, c.file = open.at, r.file
	return c, nil
}
