package cli

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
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

// checkOutputs finds the faults of a command's outputs before its work starts. An empty
// path is an output that is not asked for.
func checkOutputs(inputs []inputFile, outputs ...string) error {
	for _, input := range inputs {
		read, _ := os.Stat(input.path)
		for _, output := range outputs {
			if written, err := os.Stat(output); err == nil && os.SameFile(written, read) {
				return errors.New("the output would replace the model " + input.path)
			}
		}
	}
	return nil
}

// writeFile replaces a file only by renaming a finished one over it.
func writeFile(path string, write func(io.Writer) error) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() { // a device or a pipe
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(write(file), file.Close())
	}
	draft := fmt.Sprintf("%s.%d.tmp", path, os.Getpid())
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	buffered := bufio.NewWriter(file)
	if err = errors.Join(write(buffered), buffered.Flush(), file.Close()); err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft) // the first error is the one to report
	}
	return err
}
