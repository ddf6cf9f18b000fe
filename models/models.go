// Package models holds the examples that are bundled with dreach. Each says in its
// opening comment what it asks, how to run it and what the answer is.
package models

import (
	"embed"
	"path"
	"strings"
)

//go:embed *.drh *.smt2 *.xml
var files embed.FS

//go:generate go run ./internal/fitlane lane_keeping.onnx
//go:embed *.onnx
var networks embed.FS

// An Example is a model or a script.
type Example struct {
	Name    string // such as "bouncing_ball"
	File    string // the name with its extension
	Summary string // its first line, or that of its notes
	Text    string
}

// Network returns the name and the contents of the ONNX file that the example reads, which must lie
// beside it. Most examples read none, and then the contents are nil.
func (e Example) Network() (file string, contents []byte) {
	file = e.Name + ".onnx"
	contents, err := networks.ReadFile(file)
	if err != nil {
		return "", nil
	}
	return file, contents
}

// All returns the examples in the order of their names.
func All() []Example {
	entries, _ := files.ReadDir(".") // embedded files cannot fail
	examples := make([]Example, len(entries))
	for i, entry := range entries {
		text, _ := files.ReadFile(entry.Name())
		examples[i] = Example{strings.TrimSuffix(entry.Name(), path.Ext(entry.Name())), entry.Name(), summary(string(text)), string(text)}
	}
	return examples
}

// Find returns the example with a name, which may have its extension.
func Find(name string) (Example, bool) {
	for _, example := range All() {
		if example.Name == name || example.File == name {
			return example, true
		}
	}
	return Example{}, false
}

func summary(text string) string {
	if _, notes, found := strings.Cut(text, "<pre"); found {
		_, text, _ = strings.Cut(notes, "\n")
	}
	first, _, _ := strings.Cut(text, "\n")
	return strings.TrimLeft(first, "/; ")
}
