package smtlib

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/dreach-go/dreach/internal/format/source"
)

type kind uint8

const (
	kindEnd kind = iota
	kindPunctuation
	kindSymbol
	kindNumber
	kindString
)

type token struct {
	kind    kind
	text    string
	at, end int
}

func (t token) is(punctuation string) bool { return t.kind == kindPunctuation && t.text == punctuation }

// A fault is an error at an offset. It is raised by panic, and becomes an ordinary
// error in [Reader.Next].
type fault struct {
	at      int
	message string
}

func fail(at int, message string) { panic(fault{at, message}) }

// A scanner reads from a stream only when it needs another byte, so that a command
// is answered before the next one is sent.
type scanner struct {
	file   *source.File
	stream io.Reader // nil once file holds all
	buffer strings.Builder
	offset int
	ahead  *token
	depth  int
}

// maxNesting bounds the depth of brackets. Real files reach a few thousand.
const maxNesting = 20_000

// has reports whether there is a byte at the offset i.
func (s *scanner) has(i int) bool {
	for i >= len(s.file.Text) && s.stream != nil {
		var chunk [16 << 10]byte
		n, err := s.stream.Read(chunk[:])
		s.buffer.Write(chunk[:n])
		s.file.Text = s.buffer.String()
		switch {
		case s.buffer.Len() > source.MaxBytes:
			fail(s.offset, fmt.Sprintf("one command is larger than the limit of %d MB", source.MaxBytes>>20))
		case errors.Is(err, io.EOF):
			s.stream = nil
		case err != nil:
			fail(s.offset, err.Error())
		}
	}
	return i < len(s.file.Text)
}

// forget drops what a long stream has left behind. Call it between commands.
func (s *scanner) forget() {
	if s.stream == nil || s.offset < 1<<20 || s.ahead != nil {
		return
	}
	text := s.file.Text
	s.buffer = strings.Builder{}
	s.buffer.WriteString(text[s.offset:])
	s.file = &source.File{Name: s.file.Name, Text: s.buffer.String(), LinesBefore: s.file.LinesBefore + strings.Count(text[:s.offset], "\n")}
	s.offset = 0
}

func (s *scanner) peek() token {
	if s.ahead == nil {
		t := s.read()
		s.ahead = &t
	}
	return *s.ahead
}

func (s *scanner) next() token {
	if s.ahead == nil {
		return s.read()
	}
	t := *s.ahead
	s.ahead = nil
	return t
}

func (s *scanner) accept(punctuation string) bool {
	found := s.peek().is(punctuation)
	if found {
		s.ahead = nil
	}
	return found
}

func (s *scanner) expect(punctuation string) {
	if t := s.next(); !t.is(punctuation) {
		unexpected(t, fmt.Sprintf("%q", punctuation))
	}
}

func (s *scanner) symbol() token {
	t := s.next()
	if t.kind != kindSymbol {
		unexpected(t, "a name")
	}
	return t
}

func unexpected(t token, wanted string) {
	found := fmt.Sprintf("%q", t.text)
	if t.kind == kindEnd {
		found = "end of text"
	}
	fail(t.at, "unexpected "+found+"; expected "+wanted)
}

// runeAt returns the character at i, which must exist.
func (s *scanner) runeAt(i int) (rune, int) {
	for !utf8.FullRuneInString(s.file.Text[i:]) && s.has(len(s.file.Text)) {
	}
	return utf8.DecodeRuneInString(s.file.Text[i:])
}

func (s *scanner) until(i int, stop func(byte) bool) int {
	for s.has(i) && !stop(s.file.Text[i]) {
		i++
	}
	return i
}

func (s *scanner) read() token {
	for last := s.offset; ; {
		if !s.has(s.offset) {
			return token{at: last}
		}
		r, size := s.runeAt(s.offset)
		if r == ';' {
			s.offset = s.until(s.offset, func(c byte) bool { return c == '\n' })
		} else if r == ' ' || source.Plain(r) == " " {
			s.offset += size
		} else {
			break
		}
	}
	t := token{at: s.offset, end: s.offset + 1}
	switch c := s.file.Text[t.at]; c {
	case '(', ')', '[', ']', ',':
		t.kind, t.text = kindPunctuation, s.file.Text[t.at:t.end]
		s.nest(c)
	case '|', '"':
		if t.end = s.until(t.end, func(d byte) bool { return d == c }); !s.has(t.end) {
			fail(t.at, fmt.Sprintf("this %c is never closed", c))
		}
		t.kind, t.text, t.end = kindSymbol, s.file.Text[t.at+1:t.end], t.end+1
		if c == '"' {
			t.kind = kindString
		}
	default:
		t.kind = kindSymbol
		if t.text, t.end = s.word(t.at); looksNumeric(t.text) {
			t.kind = kindNumber
		}
	}
	s.offset = t.end
	return t
}

func (s *scanner) nest(bracket byte) {
	if bracket == ')' {
		s.depth--
	} else if bracket == '(' {
		if s.depth++; s.depth > maxNesting {
			fail(s.offset, fmt.Sprintf("this nests deeper than the limit of %d levels", maxNesting))
		}
	}
}

func endsWord(c byte) bool { return c <= ' ' || c >= 0x7F || strings.IndexByte(`()[],;|"`, c) >= 0 }

// word reads a symbol or a number, with typographic signs made plain.
func (s *scanner) word(start int) (text string, end int) {
	for end = start; ; {
		from := end
		end = s.until(from, endsWord)
		if text += s.file.Text[from:end]; !s.has(end) {
			return text, end
		}
		r, size := s.runeAt(end)
		plain := source.Plain(r)
		if plain == " " || r > ' ' && r < 0x7F {
			return text, end
		} else if plain == "" || len(text) > 1000 {
			fail(end, source.Stray(r))
		}
		text, end = text+plain, end+size
	}
}

func looksNumeric(text string) bool {
	if text[0] == '-' || text[0] == '+' {
		text = text[1:]
	}
	text = strings.TrimPrefix(text, ".")
	return text != "" && '0' <= text[0] && text[0] <= '9'
}
