// Package output writes the files that a user has asked for, so that none is lost.
//
// It promises that a file is either as it was or complete, that links and permissions stay, and
// that [Check] refuses an output which would replace an input or another output. It assumes
// that no other process changes the folder between the check and the write, and that the
// process calls [DiscardDrafts] before it ends.
//
// A regular file is written as a draft beside its place, and renamed over it, which POSIX makes
// atomic. A device, a pipe or a file descriptor cannot be replaced, and is written in place.
package output

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// Standard is the name that stands for standard output.
const Standard = "-"

// An Input is a file that no output may replace.
type Input struct {
	Path string
	Role string // what an error calls it, such as "model"
}

// IsStandard reports whether a name leads to standard output.
func IsStandard(name string) bool {
	d, _ := locate(name) // what cannot be found is not standard output
	return d.stream == os.Stdout
}

// Check finds the faults of a command's outputs before its work starts: one that
// cannot be written, or that would replace an input or another output. An empty path is an
// output that is not asked for.
func Check(inputs []Input, outputs ...string) error {
	taken := drafts.destinations()
	for _, name := range outputs {
		if name == "" {
			continue
		}
		d, err := locate(name)
		if err != nil {
			return CannotWrite(name, err)
		}
		if err := d.spares(inputs); err != nil {
			return err
		}
		if d.inPlace {
			continue
		}
		if standardStream(d.old) != nil {
			return fmt.Errorf("%s would replace the file to which dreach prints", name)
		}
		for _, other := range taken {
			if d.sameAs(other) {
				return fmt.Errorf("two outputs would go to the same file: %s and %s", other.name, name)
			}
		}
		if err := d.try(); err != nil {
			return CannotWrite(name, err)
		}
		taken = append(taken, d)
	}
	return nil
}

func (d destination) spares(inputs []Input) error {
	for _, input := range inputs {
		info, err := os.Stat(input.Path)
		if err != nil || !info.Mode().IsRegular() || !os.SameFile(info, d.old) {
			continue
		}
		return fmt.Errorf("the output %s would replace the %s %s", d.name, input.Role, input.Path)
	}
	return nil
}

// CannotWrite words a failed write. It leaves out the path in the system's message, which may be that of a draft.
func CannotWrite(name string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	return fmt.Errorf("cannot write %s: %w", name, err)
}

// Write writes through links, and replaces a file only by renaming a finished one over
// it, with the same permissions. If write fails, the old file stays.
func Write(name string, write func(io.Writer) error) error { return replace(name, false, write) }

// WriteOrRemove is like Write, but if write fails or the process is stopped, no file
// stays: an old one would be taken for this run's.
func WriteOrRemove(name string, write func(io.Writer) error) error { return replace(name, true, write) }

func replace(name string, outdatesOld bool, write func(io.Writer) error) error {
	d, err := locate(name)
	if err != nil {
		return CannotWrite(name, err)
	}
	switch {
	case d.stream != nil:
		return fill(name, d.stream, write)
	case d.inPlace:
		file, err := os.OpenFile(name, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return CannotWrite(name, err)
		}
		return errors.Join(fill(name, file, write), file.Close())
	}
	draft, err := drafts.create(d, outdatesOld)
	if err != nil {
		return CannotWrite(name, err)
	}
	defer drafts.discard(draft)
	if err := fill(name, draft.file, write); err != nil {
		return err
	}
	if err := drafts.commit(draft); err != nil {
		return CannotWrite(name, err)
	}
	return nil
}

// fill puts a failure of the file before the error of write, which may only follow from it.
func fill(name string, file io.Writer, write func(io.Writer) error) error {
	buffered := bufio.NewWriter(file)
	err := write(buffered)
	if failure := buffered.Flush(); failure != nil {
		return CannotWrite(name, failure)
	}
	return err
}

// WriteText is [Write] for a text that is complete.
func WriteText(name, text string) error {
	return Write(name, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

// Remove removes what an earlier run left under the name of an output.
func Remove(name string) error {
	d, err := locate(name)
	if err != nil || d.old == nil || d.inPlace {
		return err
	}
	return os.Remove(d.path)
}
