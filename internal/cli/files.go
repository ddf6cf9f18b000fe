package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/models"
)

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

func extension(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// An inputFile is a file that a question depends on, as it was read.
type inputFile struct {
	path   string
	data   []byte
	binary bool // it is not text, so every byte counts
}

// readInput reads a model or a script.
func readInput(path string) (inputFile, error) {
	data, err := source.Read(path)
	if example, bundled := models.Find(filepath.Base(path)); errors.Is(err, fs.ErrNotExist) && bundled {
		err = fmt.Errorf("there is no file %s; to get the bundled example of that name, run: dreach examples %s",
			path, example.Name)
	}
	return inputFile{path: path, data: data}, err
}

// named returns inputs for [checkOutputs], which needs only their paths.
func named(paths ...string) []inputFile {
	files := make([]inputFile, len(paths))
	for i, path := range paths {
		files[i].path = path
	}
	return files
}
