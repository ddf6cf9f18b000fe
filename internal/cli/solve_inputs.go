package cli

import "github.com/dreach-go/dreach/internal/report"

// inputs lists the script, and then the files that it has read networks from so far.
func (s *script) inputs() []inputFile {
	inputs := []inputFile{s.file}
	for _, file := range s.reader.Networks() {
		if file.Path != "" {
			inputs = append(inputs, inputFile{path: file.Path, data: file.Network.ONNX(), binary: true})
		}
	}
	return inputs
}

// problem names the present check in a proof.
func (s *script) problem() problem {
	p := problem{SHA256: digest(s.file.data), Check: s.checks}
	for _, other := range s.inputs()[1:] {
		p.Others = append(p.Others, other.digest())
	}
	return p
}

func (s *script) networks() (list report.Networks) {
	for _, file := range s.reader.Networks() {
		list = list.With(file.Network)
	}
	return list
}
