package cli

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/output"
	"github.com/dreach-go/dreach/models"
)

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

func extension(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// sourceEndings are those that models and scripts usually have. They serve only for hints.
var sourceEndings = []string{".drh", ".smt2", ".xml"}

func isSource(path string) bool { return slices.Contains(sourceEndings, filepath.Ext(path)) }

// An inputFile is a file that a question depends on, as it was read.
type inputFile struct {
	path   string
	data   []byte
	binary bool // it is not text, so every byte counts
}

// readInput reads a model or a script.
func readInput(path string) (inputFile, error) {
	data, err := source.Read(path)
	if errors.Is(err, fs.ErrNotExist) {
		err = cmp.Or(meantInstead(path), err)
	}
	return inputFile{path: path, data: data}, err
}

// meantInstead returns an error that names the likely meaning of a missing file, or nil.
func meantInstead(path string) error {
	for _, ending := range sourceEndings {
		if isFile(path + ending) {
			return fmt.Errorf("there is no file %s; did you mean %s", path, path+ending+"?")
		}
	}
	example, bundled := models.Find(filepath.Base(path))
	if !bundled {
		return nil
	}
	return fmt.Errorf("there is no file %s; to get the bundled example of that name, run: dreach examples %s",
		path, example.Name)
}

// notAModel returns an error if a file that could not be read as a model is plainly something else.
func notAModel(file inputFile) error {
	switch {
	case isScript(file.path):
		return fmt.Errorf("%s is a script, and this command needs a model", file.path)
	case bytes.HasPrefix(file.data, []byte(sweepStart)):
		return fmt.Errorf("%s is a saved sweep, not a model; dreach merge reads it", file.path)
	case bytes.HasPrefix(file.data, []byte(`{"`)):
		return fmt.Errorf("%s is not a model; a proof or a witness is read by: dreach check MODEL %[1]s", file.path)
	}
	return nil
}

// checkOutputs is [output.Check] for the files of a question.
func checkOutputs(files []inputFile, outputs ...string) error {
	inputs := make([]output.Input, len(files))
	for i, file := range files {
		inputs[i] = output.Input{Path: file.path, Role: "input"}
	}
	if len(files) > 0 && files[0].data != nil {
		inputs[0].Role = "model"
	}
	return output.Check(inputs, outputs...)
}

func writeText(name, text string) error { return output.WriteText(name, text) }

func removeOutput(name string) error { return output.Remove(name) }

// named returns inputs for [checkOutputs], which needs only their paths.
func named(paths ...string) []inputFile {
	files := make([]inputFile, len(paths))
	for i, path := range paths {
		files[i].path = path
	}
	return files
}
