// Package source reads text as people save it, and reports faults at their place.
package source

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"sort"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
)

// MaxBytes is the size of the largest file that dreach reads.
const MaxBytes = 64 << 20

// Read returns the content of a file, or an error if it is too large.
func Read(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if info, err := f.Stat(); err == nil && info.Size() > MaxBytes {
		return nil, tooLarge(path)
	}
	data, err := io.ReadAll(io.LimitReader(f, MaxBytes+1))
	if err == nil && len(data) > MaxBytes {
		err = tooLarge(path)
	}
	return data, err
}

func tooLarge(name string) error {
	return fmt.Errorf("%s: the file is larger than the limit of %d MB", name, MaxBytes>>20)
}

// A File is UTF-8 text whose lines end in "\n". A place in it is a byte offset.
type File struct {
	Name, Text string

	// LinesBefore counts the lines of a stream that came before Text.
	LinesBefore int

	starts []int // of lines, as far as indexed
}

// Decode accepts UTF-8, UTF-16 and Latin-1, with any line ends.
func Decode(name string, data []byte) (*File, error) {
	if len(data) > MaxBytes {
		return nil, tooLarge(name)
	}
	if order, wide := byteOrder(data); wide {
		var err error
		if data, err = unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(data); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	data = bytes.TrimSuffix(bytes.TrimPrefix(data, []byte("\uFEFF")), []byte("\x1a"))
	text := string(data)
	if !utf8.ValidString(text) {
		text = mendLatin1(text)
	}
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	}
	return &File{Name: name, Text: text}, nil
}

// byteOrder recognises UTF-16 by its mark, or by the zero half of an ASCII letter.
func byteOrder(data []byte) (order unicode.Endianness, wide bool) {
	switch {
	case len(data) < 2:
	case data[0] == 0xFF && data[1] == 0xFE, data[0] != 0 && data[1] == 0:
		return unicode.LittleEndian, true
	case data[0] == 0xFE && data[1] == 0xFF, data[0] == 0 && data[1] != 0:
		return unicode.BigEndian, true
	}
	return unicode.LittleEndian, false
}

func mendLatin1(text string) string {
	var mended strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if size == 1 {
			r = rune(text[0])
		}
		mended.WriteRune(r)
		text = text[size:]
	}
	return mended.String()
}

// line returns the number, from 0, and the start of the line that holds offset.
func (f *File) line(offset int) (number, start int) {
	if f.starts == nil {
		f.starts = []int{0}
	}
	for last := f.starts[len(f.starts)-1]; last <= offset; f.starts = append(f.starts, last) {
		length := strings.IndexByte(f.Text[last:], '\n')
		if length < 0 {
			break
		}
		last += length + 1
	}
	number = sort.SearchInts(f.starts, offset+1) - 1
	return number, f.starts[number]
}

// Line returns the number of the line that holds an offset.
func (f *File) Line(offset int) int {
	number, _ := f.line(min(offset, len(f.Text)))
	return f.LinesBefore + number + 1
}

// Place returns "name:line:column" for an offset.
func (f *File) Place(offset int) string {
	offset = min(offset, len(f.Text))
	number, start := f.line(offset)
	return fmt.Sprintf("%s:%d:%d", f.Name, f.LinesBefore+number+1, utf8.RuneCountInString(f.Text[start:offset])+1)
}

// Warning returns a one-line warning about the text at offset.
func (f *File) Warning(offset int, message string) string {
	return f.Place(offset) + ": warning: " + message
}

// An Error is a fault at a place in a file.
type Error struct{ Place, Message, Excerpt string }

func (e *Error) Error() string { return e.Place + ": " + e.Message + "\n" + e.Excerpt }

// Error returns the fault at offset, with its line and a caret.
func (f *File) Error(offset int, message string) *Error {
	const context = 100 // bytes shown on each side; generated files have huge lines
	offset = min(offset, len(f.Text))
	_, start := f.line(offset)
	after, _, _ := strings.Cut(f.Text[offset:min(len(f.Text), offset+context)], "\n")
	before := Printable(f.Text[max(start, offset-context):offset])
	indent := strings.Map(func(r rune) rune {
		if r == '\t' {
			return r
		}
		return ' '
	}, before)
	return &Error{f.Place(offset), message, "  " + before + Printable(after) + "\n  " + indent + "^"}
}

// Printable keeps a file's bytes from steering the terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' && r != '\t' || r >= 0x7F && r < 0xA0 {
			return '?'
		}
		return r
	}, strings.ToValidUTF8(text, ""))
}
