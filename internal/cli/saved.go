package cli

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// asWritten returns a witness, a proof or a sweep as dreach wrote it, whatever a shell or an
// editor has done to its encoding, its line ends and the blank lines at its end. It reads as it
// goes, since a proof may be larger than the memory.
func asWritten(saved io.Reader) *bufio.Reader {
	raw := bufio.NewReader(saved)
	unmarked := encoding.Nop
	switch start, _ := raw.Peek(2); bytes.IndexByte(start, 0) { // half of the first letter, in UTF-16
	case 0:
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case 1:
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	decoded := transform.NewReader(raw, unicode.BOMOverride(unmarked.NewDecoder()))
	return bufio.NewReader(&tidyLines{from: bufio.NewReader(decoded)})
}

// tidyLines ends each line in "\n" with no space before it, and drops the blank lines at the
// start and at the end.
type tidyLines struct {
	from *bufio.Reader

	begun    bool // something other than space has been read
	breaks   int  // line ends since then that have not been passed on
	spaces   int  // likewise, after those line ends
	afterCR  bool
	finished bool
}

func (t *tidyLines) Read(p []byte) (n int, err error) {
	for n < len(p) && !t.finished {
		p[n], err = t.next()
		if err != nil {
			return n, err
		}
		n++
	}
	if n == 0 && t.finished {
		return 0, io.EOF
	}
	return n, nil
}

// next holds space back until it knows whether anything follows.
func (t *tidyLines) next() (byte, error) {
	for {
		c, err := t.from.ReadByte()
		if err == io.EOF && t.begun {
			t.finished = true
			return '\n', nil
		}
		if err != nil {
			return 0, err
		}
		afterCR := t.afterCR
		t.afterCR = c == '\r'
		switch {
		case c == '\n' && afterCR:
		case c == '\n' || c == '\r':
			t.breaks++
			t.spaces = 0
		case c == ' ' || c == '\t':
			t.spaces++
		case t.begun && t.breaks > 0:
			t.breaks--
			return '\n', t.from.UnreadByte()
		case t.begun && t.spaces > 0:
			t.spaces--
			return ' ', t.from.UnreadByte()
		default:
			t.begun = true
			t.breaks = 0
			t.spaces = 0
			return c, nil
		}
	}
}
