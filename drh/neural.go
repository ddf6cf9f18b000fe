package drh

import (
	"errors"
	"io/fs"
	"math"
	"path/filepath"

	"github.com/dreach-go/dreach/internal/format/onnx"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// A Neural is a neural network that a model declares, with the file that it was read from.
type Neural struct {
	*smt.Network
	Path string
}

// neurals holds the networks of a model. The instances of a component share theirs.
type neurals struct {
	folder string                        // of the model
	loaded map[*declaration]*smt.Network // nil for one that could not be read
	files  []Neural
}

// loadNeural resolves `neural name = "path";`. It returns nil after an error.
func (s *scope) loadNeural(y *symbol) *smt.Network {
	network, tried := s.neurals.loaded[y.declaration]
	if tried {
		return network
	}
	path := filepath.FromSlash(y.path)
	if !filepath.IsAbs(path) {
		path = filepath.Join(s.neurals.folder, path)
	}
	data, err := onnx.ReadFile(path)
	if err == nil {
		network, err = smt.NewNetwork(y.name.text, data)
	}
	switch {
	case errors.Is(err, fs.ErrNotExist):
		s.report(y.name.at, "there is no file %q; the path of a network is relative to the model", path)
	case err != nil:
		s.report(y.name.at, "cannot read the network in %q: %v", y.path, err)
	default:
		s.neurals.files = append(s.neurals.files, Neural{network, path})
	}
	s.neurals.loaded[y.declaration] = network
	return network
}

// output returns the term for "name(a, b)[i]".
func (s *scope) output(e *expression) *smt.Term {
	call, index := e.args[0], e.args[1]
	inputs := s.numbers(call.args)
	y := s.lookUp(call.text)
	if y == nil || y.kind != declaresNeural {
		return s.faultyTerm(e.at, `only a neural network has outputs; declare one as neural %s = "file.onnx";`, call.text)
	}
	var number *smt.Term
	isConstant := s.track(func() { number = s.number(index) }).isConstant()
	network := s.loadNeural(y)
	if network == nil || number == unknown {
		return unknown
	}
	i := math.NaN()
	if isConstant {
		i = terms.Approximate(number)
	}
	if i != math.Trunc(i) || math.Abs(i) > math.MaxInt32 {
		return s.faultyTerm(index.at, "the number of an output must be a whole constant")
	}
	return s.checked(network.Output(int(i), inputs...), e.at)
}
