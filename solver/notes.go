package solver

import (
	"bufio"
	"io"
	"strings"
)

// notePrefix starts each line that stands before the first refutation of a proof.
const notePrefix = "note "

// longestNote is the limit that the kernel puts on any line.
const longestNote = 64 << 20

// Notes returns the text of the lines "note TEXT" with which the proof opens. They mean nothing to the
// solver: whoever wrote them says there which questions the refutations answer, and must check that.
func (p *Proof) Notes() []string { return p.notes }

// readNotes returns the notes at the start of r, and what follows them. A note that is cut off or too
// long is left for the kernel to reject.
func readNotes(r io.Reader) (notes []string, rest io.Reader) {
	lines := bufio.NewReader(r)
	for total := 0; ; {
		if start, _ := lines.Peek(len(notePrefix)); string(start) != notePrefix {
			return notes, lines
		}
		var line []byte
		for err := bufio.ErrBufferFull; err != nil; {
			if err != bufio.ErrBufferFull || total > longestNote { //nolint:errorlint // ReadSlice returns it bare
				return notes, strings.NewReader(notePrefix)
			}
			var part []byte
			part, err = lines.ReadSlice('\n')
			line = append(line, part...)
			total += len(part)
		}
		notes = append(notes, strings.TrimSpace(string(line[len(notePrefix):])))
	}
}
