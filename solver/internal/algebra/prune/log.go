package prune

import (
	"strconv"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/evidence/proof"
)

// Steps returns, once a Logged problem is refuted, the lines that prove its core.
func (p *Problem) Steps() []byte { return p.steps }

// flush must come before the halves of a box are visited, so that steps stay in order.
func (s *searcher) flush() {
	if len(s.lines) > 0 {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.steps, s.lines = append(s.steps, s.lines...), s.lines[:0]
	}
}

func (s *searcher) cellName() string { return strconv.FormatInt(s.cell, 10) }

// claims gives the ranges of some variables. With none, the claim is that the box is empty.
func (s *searcher) claims(vars []int, b box) []string {
	words := []string{":"}
	for _, v := range vars {
		words = append(append(words, proof.ID(s.vars[v])), proof.Floats(b[v].Lo, b[v].Hi)...)
	}
	return words
}

func (s *searcher) logSplit(v int, halves [2]interval.Interval) (other int64) {
	if s.Logged {
		other = s.cells.Add(1)
		s.lines = append(s.lines, proof.Split(s.cell, other, proof.ID(s.vars[v]), halves)...)
	}
	return other
}

func (s *searcher) logModels(b box, possible bool) {
	if !s.Logged {
		return
	}
	words := []string{s.cellName()}
	for _, k := range s.open {
		words = append(words, proof.ID(s.atoms[s.curved[k]]))
	}
	words = append(words, ":")
	for _, v := range s.sides {
		words = append(words, proof.ID(s.vars[v]))
	}
	claimed := s.sides
	if !possible {
		claimed = nil
	}
	words = append(append(append(words, ":"), proof.Floats(s.program.weights...)...), s.claims(claimed, b)...)
	s.lines = append(s.lines, proof.Line("models", words...)...)
}
