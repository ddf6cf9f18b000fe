// Package proof writes the steps of a refutation, one to a line. docs/proofs.md gives
// the format, and package kernel checks it.
package proof

import (
	"io"
	"strconv"
	"strings"
	"sync"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
)

// A Log takes steps from any number of goroutines. A nil Log drops them.
type Log struct {
	mu      sync.Mutex
	out     io.Writer
	err     error
	graph   *expr.Graph
	defined int // nodes
	foralls int
}

// NewLog returns a log that defines each node of the graph, unless that is nil, before
// the next step.
func NewLog(out io.Writer, graph *expr.Graph) *Log { return &Log{out: out, graph: graph} }

// Err returns the first error in writing.
func (l *Log) Err() error { return l.err }

// ID returns the word for a node.
func ID(n *expr.Node) string { return strconv.Itoa(int(n.ID)) }

func ids(nodes []*expr.Node) []string {
	words := make([]string, len(nodes))
	for i, n := range nodes {
		words[i] = ID(n)
	}
	return words
}

// Floats returns words that read back as the same floats.
func Floats(xs ...float64) []string {
	words := make([]string, len(xs))
	for i, x := range xs {
		words[i] = strconv.FormatFloat(x, 'g', -1, 64)
	}
	return words
}

// Line returns one step.
func Line(rule string, words ...string) string {
	return strings.Join(append([]string{rule}, words...), " ") + "\n"
}

// Split returns the step in which a cell keeps the first half of one side, and another
// cell gets the second.
func Split(cell, other int64, side string, halves [2]interval.Interval) string {
	words := []string{strconv.FormatInt(cell, 10), strconv.FormatInt(other, 10), side}
	return Line("split", append(words, Floats(halves[0].Lo, halves[0].Hi, halves[1].Lo, halves[1].Hi)...)...)
}

// Line writes a step.
func (l *Log) Line(rule string, words ...string) {
	if l != nil {
		l.Append([]byte(Line(rule, words...)))
	}
}

// Step writes a step whose words are nodes.
func (l *Log) Step(rule string, nodes ...*expr.Node) {
	if l != nil {
		l.Line(rule, ids(nodes)...)
	}
}

// Append writes whole lines.
func (l *Log) Append(lines []byte) {
	if l == nil {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.graph != nil {
		for _, n := range l.graph.Nodes()[l.defined:] {
			l.write([]byte(Line("node", l.define(n)...)))
			l.defined++
		}
	}
	l.write(lines)
}

func (l *Log) write(text []byte) {
	if l.err == nil {
		_, l.err = l.out.Write(text)
	}
}

func (l *Log) define(n *expr.Node) []string {
	words := []string{ID(n), n.Op.String()}
	switch {
	case n.Op == expr.Const:
		return append(words, n.Rat.RatString())
	case n.StandsFor != nil:
		return []string{ID(n), "name", ID(n.StandsFor)}
	case n.Op == expr.Forall:
		l.foralls++
		return append(words, strconv.Itoa(l.foralls-1))
	case n.Op == expr.Network:
		words = append(words, n.Network.Hash, strconv.Itoa(n.N))
	case n.IsVariable() || n.Op == expr.PowInt:
		words = append(words, strconv.Itoa(n.N))
	}
	return append(words, ids(n.Args)...)
}
