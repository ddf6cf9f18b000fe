// Package xmltree reads an XML file into a tree whose elements know their place, so
// that the readers of SBML and SpaceEx can point into the file.
//
// It promises time and memory linear in the file, within [source.MaxBytes] and
// [MaxDepth]. It expands no entity but those that XML and HTML predefine, and opens no
// other file. It does not validate: what the elements mean is for its callers.
package xmltree

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/internal/format/source"
)

// MaxDepth bounds the nesting of elements. Some tools write a sum as a chain of binary
// sums, so real files go thousands deep.
const MaxDepth = 10_000

// An Element is an element with all that it holds.
type Element struct {
	Space, Name string // the namespace's URI, and the name without its prefix
	Attrs       []xml.Attr
	Children    []*Element

	file   *source.File
	offset int
	runs   []run // of its own text; those of white space alone are left out
}

// A run is a stretch of character data.
type run struct {
	text   string
	offset int
	before int // how many children precede it
}

// Parse returns the root element. Elements with one of the skipped names are left out
// with their content, which is prose or a tool's private data in both formats.
func Parse(name string, data []byte, skipped ...string) (*Element, error) {
	file, err := decode(name, data)
	if err != nil {
		return nil, err
	}
	p := &parser{file: file, skipped: skipped}
	p.decoder = xml.NewDecoder(strings.NewReader(withoutDeclaration(file.Text)))
	p.decoder.Entity = xml.HTMLEntity // notes are XHTML
	for {
		offset := int(p.decoder.InputOffset())
		token, err := p.decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, p.malformed(err)
		}
		if err := p.take(token, offset); err != nil {
			return nil, err
		}
	}
	if p.root == nil {
		return nil, file.Error(0, "the file has no XML element")
	}
	return p.root, nil
}

type parser struct {
	file    *source.File
	decoder *xml.Decoder
	skipped []string

	root   *Element
	open   []*Element
	hidden int // how many open elements are skipped, or within one that is
}

func (p *parser) take(token xml.Token, offset int) error {
	switch t := token.(type) {
	case xml.StartElement:
		return p.start(t, offset)
	case xml.EndElement:
		if p.hidden > 0 {
			p.hidden--
		} else {
			p.open = p.open[:len(p.open)-1]
		}
	case xml.CharData:
		if p.hidden == 0 && len(p.open) > 0 && slices.ContainsFunc(t, func(c byte) bool { return c > ' ' }) {
			e := p.open[len(p.open)-1]
			e.runs = append(e.runs, run{string(t), offset, len(e.Children)})
		}
	}
	return nil
}

func (p *parser) start(t xml.StartElement, offset int) error {
	if len(p.open)+p.hidden >= MaxDepth {
		return p.file.Error(offset, fmt.Sprintf("elements nest deeper than the limit of %d levels", MaxDepth))
	}
	if p.hidden > 0 || slices.Contains(p.skipped, t.Name.Local) {
		p.hidden++
		return nil
	}
	e := &Element{Space: t.Name.Space, Name: t.Name.Local, Attrs: t.Attr, file: p.file, offset: offset}
	switch {
	case len(p.open) > 0:
		parent := p.open[len(p.open)-1]
		parent.Children = append(parent.Children, e)
	case p.root != nil:
		return p.file.Error(offset, "the file has a second root element")
	default:
		p.root = e
	}
	p.open = append(p.open, e)
	return nil
}

func (p *parser) malformed(err error) error {
	message := strings.TrimPrefix(err.Error(), "xml: ")
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		message = syntax.Msg
	}
	switch {
	case message == "unexpected EOF":
		message = "the file ends too early; it may be cut off"
	case strings.HasPrefix(message, "invalid character entity"):
		message += `; declared entities are not expanded, and "&" is written "&amp;"`
	}
	return p.file.Error(max(int(p.decoder.InputOffset())-1, 0), "malformed XML: "+source.Printable(message))
}

// Attr returns an attribute, without surrounding space. It has no prefix, or one that
// stands for the element's own namespace.
func (e *Element) Attr(name string) (value string, present bool) {
	for _, a := range e.Attrs {
		if a.Name.Local == name && (a.Name.Space == "" || a.Name.Space == e.Space) {
			return strings.TrimSpace(a.Value), true
		}
	}
	return "", false
}

// Get returns an attribute, or "" if it is absent.
func (e *Element) Get(name string) string {
	value, _ := e.Attr(name)
	return value
}

// Need returns an attribute, and fails if it is absent or empty.
func (e *Element) Need(name string) string {
	value := e.Get(name)
	if value == "" {
		e.Fail("<%s> needs the attribute %q", e.Name, name)
	}
	return value
}

// Flag returns a Boolean attribute, or the default if it is absent.
func (e *Element) Flag(name string, byDefault bool) bool {
	value, present := e.Attr(name)
	switch {
	case !present:
		return byDefault
	case value != "true" && value != "1" && value != "false" && value != "0":
		e.Fail("%s must be true or false, not %q", name, value)
	}
	return value == "true" || value == "1"
}

// Text returns the character data directly within e. A space stands for whatever
// separates two stretches of it.
func (e *Element) Text() string { return strings.Join(e.texts(0, len(e.Children)), " ") }

// TextBefore returns the trimmed character data between child i and the one before it.
// For i = len(e.Children), that is the data after the last child.
func (e *Element) TextBefore(i int) string { return strings.TrimSpace(strings.Join(e.texts(i, i), "")) }

func (e *Element) texts(from, to int) (texts []string) {
	for _, r := range e.runs {
		if from <= r.before && r.before <= to {
			texts = append(texts, r.text)
		}
	}
	return texts
}
