// Package convert reads the models that are written in XML: SBML and SpaceEx.
//
// It promises that a model means just what the .drh text means that it gives too, since
// that text is what it parses. The root element tells the formats apart, whatever the file's name.
package convert

import (
	"cmp"
	"errors"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/format/draft"
	"github.com/dreach-go/dreach/internal/format/sbml"
	"github.com/dreach-go/dreach/internal/format/spaceex"
	"github.com/dreach-go/dreach/internal/format/xmltree"
)

type (
	// A Question is what the command line asks of a model.
	Question = draft.Question

	// A Flag is a flag with its value.
	Flag = draft.Flag
)

// Claims reports whether a file is for [Read].
func Claims(data []byte) bool { return xmltree.Claims(data) }

// A Conversion is a model with its text in .drh.
type Conversion struct {
	Model *drh.Model
	Text  string

	// IsCertain says that runs differ at most in the order of simultaneous events.
	IsCertain bool

	expressions map[string]string
}

// Spell returns one of the question's expressions as the model knows it. It is the same for a nil Conversion.
func (c *Conversion) Spell(expression string) string {
	if c == nil {
		return expression
	}
	return cmp.Or(c.expressions[expression], expression)
}

// Read converts the file with that name and content.
func Read(name string, data []byte, question Question) (*Conversion, error) {
	root, err := xmltree.Parse(name, data, "notes", "annotation", "annotation-xml", "message", "note")
	if err != nil {
		return nil, err
	}
	translation, err := translate(root, question)
	if err != nil {
		return nil, err
	}
	options := drh.Options{Goal: translation.Goal, OptionalGoal: question.OptionalGoal}
	model, err := drh.Parse(name+" (converted)", []byte(translation.Text), options)
	if err != nil {
		return nil, err
	}
	model.Warnings = translation.Warnings // the others are about a text that the user has not written
	return &Conversion{model, translation.Whole(), translation.IsCertain, translation.Expressions}, nil
}

func translate(root *xmltree.Element, question Question) (translation *draft.Translation, err error) {
	defer xmltree.Catch(&err)
	switch root.Name {
	case sbml.Root:
		if question.HasConfig {
			return nil, errors.New("--config is for a SpaceEx model, and this is SBML")
		}
		return sbml.Translate(root, question)
	case spaceex.Root:
		return spaceex.Translate(root, question)
	}
	root.Fail("the root element is <%s>; SBML has <%s>, and SpaceEx has <%s>", root.Name, sbml.Root, spaceex.Root)
	return nil, nil
}
