package drh

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/dreach-go/dreach/internal/format/source"
)

// A place is an offset into the texts of one reading, laid end to end.
type place = int

// A fault is an error at a place. It is raised by panic, and becomes an ordinary
// error in [texts.catch].
type fault struct {
	at      place
	message string
}

func fail(at place, message string) { panic(fault{at, message}) }

// texts are the file and the pieces that come from the command line.
type texts struct {
	files    []*source.File
	warnings []string
	warned   map[string]bool
}

// add returns the place at which the file starts.
func (t *texts) add(file *source.File) (start place) {
	for _, f := range t.files {
		start += len(f.Text) + 1
	}
	t.files = append(t.files, file)
	return start
}

func (t *texts) locate(at place) (*source.File, int) {
	for _, f := range t.files[:len(t.files)-1] {
		if at <= len(f.Text) {
			return f, at
		}
		at -= len(f.Text) + 1
	}
	return t.files[len(t.files)-1], at
}

// line returns 0 for a place outside the model's file.
func (t *texts) line(at place) int {
	if file, offset := t.locate(at); file == t.files[0] {
		return file.Line(offset)
	}
	return 0
}

// warn gives each message once, since instances and modes repeat them.
func (t *texts) warn(at place, message string) {
	if !t.warned[message] {
		file, offset := t.locate(at)
		t.warned[message], t.warnings = true, append(t.warnings, file.Warning(offset, message))
	}
}

func (t *texts) catch(err *error) {
	switch f := recover().(type) {
	case nil:
	case fault:
		file, offset := t.locate(f.at)
		*err = file.Error(offset, f.message)
	default:
		panic(f)
	}
}

type kind uint8

const (
	kindEnd kind = iota
	kindName
	kindNumber
	kindSymbol
)

type token struct {
	text        string
	at          int32
	kind        kind
	firstOnLine bool
	opensCall   bool // a name that touches a "("

	// loosest is set on the brackets that expansion adds: the precedence of the
	// loosest operator between them.
	loosest precedence
}

func (t token) place() place { return place(t.at) }

// maxNesting bounds the depth of brackets, operators and macros.
const maxNesting = 1000

func tooDeep(at place) {
	fail(at, fmt.Sprintf("this nests deeper than the limit of %d levels", maxNesting))
}

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' || c == '_' }

// scan splits a text that lies at base into tokens, without the comments.
func scan(text string, base place) []token {
	var tokens []token
	newLine, depth := true, 0
	for i := 0; i < len(text); {
		rest := text[i:]
		if skipped := blank(rest, base+i); skipped > 0 {
			newLine = newLine || rest[0] == '\n'
			i += skipped
			continue
		}
		t, size := firstToken(rest, base+i)
		if t.text == "(" {
			if depth++; depth > maxNesting {
				tooDeep(base + i)
			}
		} else if t.text == ")" && depth > 0 {
			depth--
		}
		t.at, t.firstOnLine, newLine = int32(base+i), newLine, false
		tokens = append(tokens, t)
		i += size
	}
	return tokens
}

// blank returns the length of the space or the comment that text begins with.
func blank(text string, at place) int {
	switch r, size := utf8.DecodeRuneInString(text); {
	case r == ' ' || source.Plain(r) == " ":
		return size
	case strings.HasPrefix(text, "\\\n"):
		return 2
	case strings.HasPrefix(text, "//"):
		comment, _, _ := strings.Cut(text, "\n")
		return len(comment)
	case !strings.HasPrefix(text, "/*"):
		return 0
	}
	for i, depth := 0, 0; i+1 < len(text); i++ {
		if pair := text[i : i+2]; pair == "/*" {
			i, depth = i+1, depth+1
		} else if pair == "*/" {
			if i, depth = i+1, depth-1; depth == 0 {
				return i + 1
			}
		}
	}
	fail(at, `this comment has no closing "*/"`)
	return 0
}

func firstToken(text string, at place) (t token, size int) {
	span := func(from int, belongs func(byte) bool) int {
		for from < len(text) && belongs(text[from]) {
			from++
		}
		return from
	}
	inName := func(c byte) bool { return isLetter(c) || isDigit(c) }
	switch c := text[0]; {
	case strings.HasPrefix(text, "d/dt") && span(4, inName) == 4:
		return token{kind: kindSymbol, text: text[:4]}, 4
	case isLetter(c):
		size = span(0, inName)
		return token{kind: kindName, text: text[:size], opensCall: strings.HasPrefix(text[size:], "(")}, size
	case isDigit(c), c == '.' && span(1, isDigit) > 1:
		if size = span(0, isDigit); strings.HasPrefix(text[size:], ".") {
			size = span(size+1, isDigit)
		}
		exponent, length := exponentOf(text[size:])
		return token{kind: kindNumber, text: text[:size] + exponent}, size + length
	}
	for _, symbol := range []string{"==>", "<=", ">=", "||"} {
		if strings.HasPrefix(text, symbol) {
			return token{kind: kindSymbol, text: symbol}, len(symbol)
		}
	}
	for _, c := range [][2]string{{"==", "a = b"}, {"!=", "(not (a = b))"}, {"&&", "(and A B)"}, {"**", "a ^ b"}} {
		if strings.HasPrefix(text, c[0]) {
			fail(at, fmt.Sprintf("the language has no %q; write %s", c[0], c[1]))
		}
	}
	if strings.IndexByte("[]{}(),:;@+-*/^=<>.'#", text[0]) >= 0 {
		return token{kind: kindSymbol, text: text[:1]}, 1
	}
	r, size := utf8.DecodeRuneInString(text)
	if source.Plain(r) == "" {
		fail(at, source.Stray(r))
	}
	return token{kind: kindSymbol, text: source.Plain(r)}, size
}

// exponentOf returns, in ASCII, the exponent that text begins with, and its length.
func exponentOf(text string) (exponent string, length int) {
	if text == "" || text[0]|0x20 != 'e' {
		return "", 0
	}
	exponent, start := "e", 1
	if r, size := utf8.DecodeRuneInString(text[1:]); r == '+' {
		start += size
	} else if r == '-' || source.Plain(r) == "-" {
		exponent, start = "e-", start+size
	}
	for length = start; length < len(text) && isDigit(text[length]); length++ {
	}
	if length == start {
		return "", 0
	}
	return exponent + text[start:length], length
}
