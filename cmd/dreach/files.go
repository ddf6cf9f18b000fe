package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/models"
)

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// readInput reads the one file that a command works on into s.text.
func (s *session) readInput(args []string) (path string, err error) {
	if len(args) != 1 {
		return "", fmt.Errorf("expected one file, but got %d; see dreach --help", len(args))
	}
	input, _ := os.Stat(args[0])
	for _, output := range []string{s.page, s.csv, s.plot, s.proof, s.save} {
		if info, err := os.Stat(output); err == nil && os.SameFile(info, input) {
			return "", errors.New("the output would replace the model " + args[0])
		}
	}
	s.text, err = source.Read(args[0])
	if example, bundled := models.Find(filepath.Base(args[0])); errors.Is(err, fs.ErrNotExist) && bundled {
		err = fmt.Errorf("there is no file %s; to get the bundled example of that name, run: dreach examples %s", args[0], example.Name)
	}
	return args[0], err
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

func (s *session) examples(_ context.Context, args []string) error {
	if len(args) == 0 {
		var rows [][]string
		for _, example := range models.All() {
			rows = append(rows, []string{example.Name, example.Summary})
		}
		s.printTable(rows)
		return nil
	}
	for _, name := range args {
		example, ok := models.Find(name)
		if !ok {
			var names []string
			for _, e := range models.All() {
				names = append(names, e.Name)
			}
			return fmt.Errorf("there is no example %q%s", name, source.Suggest(name, slices.Values(names)))
		}
		if old, err := os.ReadFile(example.File); err == nil && string(old) != example.Text {
			return fmt.Errorf("%s exists and differs from the example; move it away first", example.File)
		}
		err := writeFile(example.File, func(w io.Writer) error {
			_, err := io.WriteString(w, example.Text)
			return err
		})
		if err != nil {
			return err
		}
		fmt.Fprintf(s.out, "wrote %s\n", example.File)
	}
	return nil
}
