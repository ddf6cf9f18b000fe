package drh

import "github.com/dreach-go/dreach/smt"

// loadNeural resolves `neural name = "path";`.
func (s *scope) loadNeural(network *symbol) {
	s.report(network.name.at, "the neural network in %q cannot be read: this version has no reader for it", network.path)
}

// output returns the term for "name(a, b)[i]".
func (s *scope) output(e *expression) *smt.Term {
	call := e.args[0]
	s.numbers(call.args)
	network := s.lookUp(call.text)
	if network == nil || network.kind != declaresNeural {
		return s.faultyTerm(e.at, `only a neural network has outputs; declare one as neural %s = "file.onnx";`, call.text)
	}
	return unknown
}
