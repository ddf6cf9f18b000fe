package kernel

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/dreach-go/dreach/internal/interval"
)

// A Reader hands out the steps of a proof, which may hold several refutations.
type Reader struct {
	lines *bufio.Scanner
	line  int
	rule  string
	words []string

	refined int // steps that had to be refined
}

// longestLine bounds the memory that one step can take.
const longestLine = 64 << 20

// NewReader returns a reader of steps that follow that many lines of a file.
func NewReader(r io.Reader, linesBefore int) *Reader {
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, longestLine)
	return &Reader{lines: lines, line: linesBefore}
}

// Refined returns how many steps did not close as recorded, but did once they were refined.
func (r *Reader) Refined() int { return r.refined }

// A rejection is raised by panic, and becomes an ordinary error in [Reader.catch].
type rejection string

func reject(why string) { panic(rejection(why)) }

func require(holds bool, otherwise string) {
	if !holds {
		reject(otherwise)
	}
}

func succeed(err error) {
	if err != nil {
		reject(err.Error())
	}
}

func (r *Reader) catch(err *error) {
	switch why := recover().(type) {
	case nil:
	case rejection:
		*err = fmt.Errorf("line %d (%.40s): %s", r.line, r.rule, why)
	default:
		panic(why)
	}
}

func (r *Reader) next(ctx context.Context) string {
	succeed(context.Cause(ctx))
	require(len(r.words) == 0, "the step has words left over")
	r.line++
	r.rule = "end of file"
	more := r.lines.Scan()
	succeed(r.lines.Err())
	require(more, "the proof ends too early")
	r.words = strings.Fields(r.lines.Text())
	r.rule = r.word()
	return r.rule
}

// End returns an error unless the proof has no more steps.
func (r *Reader) End() error {
	if r.lines.Scan() {
		return fmt.Errorf("line %d: the proof goes on after its end", r.line+1)
	}
	return r.lines.Err()
}

// more reports whether the present list has another word. It passes the colon that ends one.
func (r *Reader) more() bool {
	if len(r.words) > 0 && r.words[0] == ":" {
		r.words = r.words[1:]
		return false
	}
	return len(r.words) > 0
}

func (r *Reader) word() string {
	require(len(r.words) > 0, "the step ends too early")
	word := r.words[0]
	r.words = r.words[1:]
	return word
}

func (r *Reader) integer() int {
	n, err := strconv.ParseInt(r.word(), 10, 31)
	succeed(err)
	return int(n)
}

func (r *Reader) float() float64 {
	x, err := strconv.ParseFloat(r.word(), 64)
	require(err == nil && !math.IsNaN(x), "expected a number")
	return x
}

func (r *Reader) finite() float64 {
	x := r.float()
	require(!math.IsInf(x, 0), "expected a finite number")
	return x
}

func (r *Reader) interval() interval.Interval {
	x := interval.Interval{Lo: r.float(), Hi: r.float()}
	require(!x.IsEmpty() && !math.IsInf(x.Lo, 1) && !math.IsInf(x.Hi, -1), "the range is empty")
	return x
}

func (r *Reader) rational() *big.Rat {
	word := r.word()
	// An exponent could ask for any amount of memory.
	require(strings.Trim(word, "-0123456789/") == "", "expected a fraction")
	x, ok := new(big.Rat).SetString(word)
	require(ok, "expected a fraction")
	return x
}

// cells are the parts of a space that are not yet shown to be empty.
type cells[T any] map[int]T

func (c cells[T]) take(r *Reader) (number int, cell T) {
	number = r.integer()
	cell, open := c[number]
	require(open, "there is no such open cell")
	return number, cell
}

// fresh reads the number of a new cell.
func (c cells[T]) fresh(r *Reader) int {
	number := r.integer()
	_, taken := c[number]
	require(!taken, "that cell is already open")
	return number
}

// Up to exactWholes, adding 1 to a whole float is exact.
const exactWholes = 1 << 52

// halves reads two intervals that cover x, or the whole numbers in it. If x is loose, which means wider
// than the proof has it, their outer ends are first moved out to its own.
func (r *Reader) halves(x interval.Interval, whole, loose bool) (first, second interval.Interval) {
	first, second = r.interval(), r.interval()
	low, high := &first, &second
	if low.Lo > high.Lo {
		low, high = high, low
	}
	if loose {
		low.Lo = min(low.Lo, x.Lo)
		high.Hi = max(high.Hi, x.Hi)
	}
	touch := high.Lo <= low.Hi || whole && high.Lo == math.Floor(low.Hi)+1 && math.Abs(high.Lo) <= exactWholes
	require(touch && x.Subset(low.Hull(*high)), "the halves leave out a part of the cell")
	return first, second
}
