package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/format/convert"
	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/smt"
)

// convert reads a model in SBML or SpaceEx.
func (o *modelOptions) convert(file inputFile) (*loadedModel, error) {
	model := &loadedModel{options: *o, inputs: []inputFile{file}}
	question := convert.Question{
		Goal: o.goal, OptionalGoal: o.optionalGoal, Time: o.time, Vary: o.vary, Defines: o.defines,
		Expressions: o.expressions, HasConfig: o.config != "",
	}
	if o.over != "" {
		question.Over = strings.Split(o.over, ",")
	}
	question.Config = func() (*source.File, error) {
		config, err := o.readConfig(file.path)
		if err != nil {
			return nil, err
		}
		model.inputs = append(model.inputs, config)
		return source.Decode(config.path, config.data)
	}
	var err error
	model.conversion, err = convert.Read(file.path, file.data, question)
	if err != nil {
		return nil, err
	}
	model.Model = model.conversion.Model
	return model, nil
}

// readConfig returns the configuration of the SpaceEx model at a path.
func (o *modelOptions) readConfig(model string) (inputFile, error) {
	switch {
	case o.configText != "":
		return inputFile{path: stem(model) + ".cfg", data: []byte(o.configText)}, nil
	case o.config != "":
		return readInput(o.config)
	}
	file, err := readInput(filepath.Join(filepath.Dir(model), stem(model)+".cfg"))
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("a SpaceEx model needs its configuration, and there is no %s; name one with --config", file.path)
	}
	return file, err
}

// configText returns the configuration of a SpaceEx model, and "" for any other.
func (m *loadedModel) configText() string {
	if m.conversion == nil || len(m.inputs) < 2 {
		return ""
	}
	file, _ := source.Decode("", m.inputs[1].data) // it has been parsed
	return file.Text
}

// Expression reads the value of a flag in the names of the model's own format.
func (m *loadedModel) Expression(text string) (*smt.Term, error) {
	return m.Model.Expression(m.conversion.Spell(text))
}

// Quantity reads the value of --show in the names of the model's own format.
func (m *loadedModel) Quantity(text string) (drh.Quantity, error) {
	spelt := m.conversion.Spell(text)
	quantity, err := m.Model.Quantity(spelt)
	if spelt != text {
		quantity.Name = source.Printable(strings.TrimSpace(text))
	}
	return quantity, err
}
