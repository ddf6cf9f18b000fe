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

// keptBytes is how much of a stream may pile up before it is worth copying the rest.
const keptBytes = 1 << 20

// forget drops what a long stream has left behind. Call it between commands.
func (s *scanner) forget() {
	if s.stream == nil || s.offset < keptBytes || s.ahead != nil {
		return
	}
	text := s.file.Text
	s.buffer = strings.Builder{}
	s.buffer.WriteString(text[s.offset:])
	lines := s.file.LinesBefore + strings.Count(text[:s.offset], "\n")
	s.file = &source.File{Name: s.file.Name, Text: s.buffer.String(), LinesBefore: lines}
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
		t.end = s.quoted(t.at)
		t.kind, t.text = kindSymbol, s.file.Text[t.at+1:t.end-1]
		if c == '"' {
			t.kind, t.text = kindString, strings.ReplaceAll(t.text, `""`, `"`)
		}
	default:
		t.kind = kindSymbol
		t.text, t.end = s.word(t.at)
		if looksNumeric(t.text) {
			t.kind = kindNumber
		}
	}
	s.offset = t.end
	return t
}

// quoted returns the end of the string or symbol whose quote is at start. In a string, ""
// stands for one quote.
func (s *scanner) quoted(start int) (end int) {
	quote := s.file.Text[start]
	end = start
	for {
		end = s.until(end+1, func(c byte) bool { return c == quote })
		if !s.has(end) {
			fail(start, fmt.Sprintf("this %c is never closed", quote))
		}
		end++
		if quote != '"' || !s.has(end) || s.file.Text[end] != '"' {
			return end
		}
	}
}

// textFrom returns what has been read since the offset start, on one line: outside quotes, each
// run of spaces and comments becomes one space.
func (s *scanner) textFrom(start int) string {
	text := s.file.Text[start:s.offset]
	if !strings.ContainsAny(text, "\t\n\r;") && !strings.Contains(text, "  ") {
		return text
	}
	var line strings.Builder
	again := scanner{file: &source.File{Text: text}}
	for end := 0; end < len(text); {
		t := again.read()
		if t.at > end {
			line.WriteByte(' ')
		}
		line.WriteString(text[t.at:t.end])
		end = t.end
	}
	return line.String()
}

func (s *scanner) nest(bracket byte) {
	if bracket == ')' {
		s.depth--
	} else if bracket == '(' {
		s.depth++
		if s.depth > maxNesting {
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
		text += s.file.Text[from:end]
		if !s.has(end) {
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
