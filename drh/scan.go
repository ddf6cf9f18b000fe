package drh

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/dreach-go/dreach/internal/format/source"
)

type kind uint8

const (
	kindEnd    kind = iota
	kindName        // or a keyword, by its position
	kindQuoted      // a name in backquotes, which is never a keyword, a function or a macro
	kindNumber
	kindString
	kindSymbol
	kindFaulty  // its text says what is wrong
	kindDropped // a bracket that expansion added, where it turns out to have no place
)

type token struct {
	text        string
	at          place
	kind        kind
	firstOnLine bool
	opensCall   bool // a name that touches a "("

	// loosest is set on the brackets that expansion adds: the precedence of the
	// loosest operator between them.
	loosest precedence
}

// is says whether t is that symbol or keyword.
func (t token) is(text string) bool {
	return t.text == text && (t.kind == kindSymbol || t.kind == kindName)
}

func (t token) isName() bool { return t.kind == kindName || t.kind == kindQuoted }

func (t token) fromMacro() bool { return t.at.written != t.at.used }

// maxNesting bounds the depth of brackets, operators and macros.
const maxNesting = 1000

func tooDeep(at place) { fail(at, "this nests deeper than the limit of %d levels", maxNesting) }

// scan splits a text that lies at base into tokens, without the comments.
func scan(text string, base int) []token {
	var tokens []token
	newLine, depth := true, 0
	for i := 0; i < len(text); {
		rest := text[i:]
		skipped, closed := blankLength(rest)
		if !closed {
			fail(placeAt(base+i), `this comment has no closing "*/"`)
		}
		if skipped > 0 {
			newLine = newLine || rest[0] == '\n'
			i += skipped
			continue
		}
		t, size := firstToken(rest)
		t.at = placeAt(base + i)
		t.firstOnLine = newLine
		if t.is("(") {
			depth++
		} else if t.is(")") && depth > 0 {
			depth--
		}
		if depth > maxNesting {
			tooDeep(t.at)
		}
		tokens = append(tokens, t)
		newLine = false
		i += size
	}
	return tokens
}

// blankLength measures the space or the comment that text begins with.
func blankLength(text string) (length int, closed bool) {
	r, size := utf8.DecodeRuneInString(text)
	switch {
	case r == ' ' || source.Plain(r) == " ":
		return size, true
	case strings.HasPrefix(text, "\\\n"):
		return 2, true
	case strings.HasPrefix(text, "//"):
		comment, _, _ := strings.Cut(text, "\n")
		return len(comment), true
	case !strings.HasPrefix(text, "/*"):
		return 0, true
	}
	depth := 0
	for i := 0; i+1 < len(text); i++ {
		switch text[i : i+2] {
		case "/*":
			depth++
			i++
		case "*/":
			depth--
			i++
		}
		if depth == 0 {
			return i + 1, true
		}
	}
	return len(text), false
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func digitsLength(text string) int {
	length := 0
	for length < len(text) && isDigit(text[length]) {
		length++
	}
	return length
}

// nameLength measures the name that text begins with: a letter of any alphabet or "_", then also digits,
// subscripts and accents.
func nameLength(text string) int {
	for i, r := range text {
		isLetter := r == '_' || unicode.IsLetter(r) && (r < utf8.RuneSelf || source.Plain(r) == "")
		continues := i > 0 && !isLetter && (unicode.IsDigit(r) || '₀' <= r && r <= '₉' || unicode.IsMark(r))
		if !isLetter && !continues {
			return i
		}
	}
	return len(text)
}

// A longer symbol stands before those that it begins with.
var longSymbols = []string{"==>", "<=", ">=", "||", "&&", "##"}

// foreignSymbols are those of other languages, each with what to write instead.
var foreignSymbols = [][2]string{
	{"==", "a = b"}, {"!=", "not (a = b)"}, {"**", "a ^ b"}, {":=", "x' = … in a reset, or k = … for a constant"},
	{"=>", "guard ==> reset, or a >= b"}, {"->", "guard ==> reset"}, {"=<", "a <= b"},
	{"&", "A and B"}, {"|", "A or B, or abs(x)"}, {"?", "if A then a else b"}, {"%", "// before a comment"},
	{"²", "x^2"}, {"³", "x^3"},
}

func firstToken(text string) (t token, size int) {
	size = nameLength(text)
	switch c := text[0]; {
	case strings.HasPrefix(text, "d/dt") && nameLength(text[2:]) == 2:
		return token{kind: kindSymbol, text: text[:4]}, 4
	case size > 0:
		// Keyboards give the micro sign, which looks the same as mu.
		name := strings.ReplaceAll(text[:size], "\u00B5", "μ")
		return token{kind: kindName, text: name, opensCall: strings.HasPrefix(text[size:], "(")}, size
	case isDigit(c), c == '.' && digitsLength(text[1:]) > 0:
		return numberToken(text)
	case c == '`':
		return quotedToken(text)
	case c == '"':
		return stringToken(text)
	}
	return symbolToken(text)
}

func symbolToken(text string) (t token, size int) {
	for _, symbol := range longSymbols {
		if strings.HasPrefix(text, symbol) {
			return token{kind: kindSymbol, text: symbol}, len(symbol)
		}
	}
	for _, pair := range foreignSymbols {
		if strings.HasPrefix(text, pair[0]) {
			return faulty(fmt.Sprintf("the language has no %q; write %s", pair[0], pair[1])), len(pair[0])
		}
	}
	if strings.IndexByte("[]{}(),:;@+-*/^=<>.'#!", text[0]) >= 0 {
		return token{kind: kindSymbol, text: text[:1]}, 1
	}
	r, size := utf8.DecodeRuneInString(text)
	switch {
	case r == '∞':
		return token{kind: kindName, text: "inf"}, size
	case r == '∈':
		return token{kind: kindName, text: "in"}, size
	case source.Plain(r) == "":
		return faulty(source.Stray(r)), size
	}
	return token{kind: kindSymbol, text: source.Plain(r)}, size
}

func faulty(message string) token { return token{kind: kindFaulty, text: message} }

func numberToken(text string) (t token, size int) {
	size = digitsLength(text)
	if strings.HasPrefix(text[size:], ".") {
		size += 1 + digitsLength(text[size+1:])
	}
	exponent, length := exponentOf(text[size:])
	return token{kind: kindNumber, text: text[:size] + exponent}, size + length
}

// exponentOf returns, in ASCII, the exponent that text begins with, and its length.
func exponentOf(text string) (exponent string, length int) {
	if text == "" || text[0] != 'e' && text[0] != 'E' {
		return "", 0
	}
	exponent, start := "e", 1
	sign, size := utf8.DecodeRuneInString(text[1:])
	if sign == '+' {
		start += size
	} else if sign == '-' || source.Plain(sign) == "-" {
		exponent = "e-"
		start += size
	}
	digits := digitsLength(text[start:])
	if digits == 0 {
		return "", 0
	}
	return exponent + text[start:start+digits], start + digits
}

func quotedToken(text string) (t token, size int) {
	length := strings.IndexFunc(text[1:], func(r rune) bool { return r == '`' || unicode.IsControl(r) })
	if length < 1 || text[1+length] != '`' {
		return faulty("expected a name and a closing \"`\" on this line"), 1
	}
	return token{kind: kindQuoted, text: text[1 : 1+length]}, length + 2
}

func stringToken(text string) (t token, size int) {
	quoted, err := strconv.QuotedPrefix(text)
	if err != nil {
		line, _, _ := strings.Cut(text, "\n")
		return faulty(`this text has no closing quote, or a "\" that should be "\\"`), len(line)
	}
	content, _ := strconv.Unquote(quoted) // QuotedPrefix has checked it
	return token{kind: kindString, text: printable(content)}, len(quoted)
}

// printable keeps a name or a title from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// Quote returns a name as a model must write it: in backquotes if it is a word of the language, or holds more
// than letters, digits, "_" and inner dots. A backquote or a control character, which no name can hold, is replaced.
func Quote(name string) string {
	for part := range strings.SplitSeq(name, ".") {
		if part == "" || nameLength(part) < len(part) || isReserved(part) || strings.Contains(part, "\u00B5") {
			return "`" + strings.ReplaceAll(printable(name), "`", "'") + "`"
		}
	}
	return name
}

func isReserved(word string) bool {
	switch word {
	case "if", "then", "else", "in", "inf", "pi", "π", "time", "unit", "input", "neural", "within",
		"mode", "component", "label", "analyze", "d", "dt":
		return true
	}
	return isConnective(word) || isFunction(word) || sections[word] != declarations
}
