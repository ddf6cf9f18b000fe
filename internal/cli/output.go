package cli

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// A destination is the place that the path of an output leads to.
type destination struct {
	name   string      // as it was given
	path   string      // with its links followed
	old    fs.FileInfo // what is there now, or nil
	stream *os.File    // standard output or standard error, if it leads there

	// inPlace is set for a device, a pipe or a file descriptor: they cannot be replaced.
	inPlace bool
}

// mostLinks is as many links in a row as Linux follows.
const mostLinks = 40

// locate follows the links of an output, also to a file that does not exist yet.
func locate(name string) (destination, error) {
	d := destination{name: name, path: name}
	if info, err := os.Stat(name); err == nil {
		d.old = info
		d.inPlace = !info.Mode().IsRegular()
	}
	if d.old != nil && d.old.IsDir() {
		return d, errors.New("it is a folder")
	}
	for links := 0; !d.inPlace; links++ {
		folder, base := filepath.Split(d.path)
		folder, err := filepath.EvalSymlinks(folder + ".")
		if err != nil {
			return d, err
		}
		d.path = filepath.Join(folder, base)
		d.inPlace = holdsDescriptors(folder)
		target, err := os.Readlink(d.path)
		switch {
		case err != nil && !d.inPlace:
			return d, nil // it is no link
		case links == mostLinks:
			return d, errors.New("its links form a loop")
		case filepath.IsAbs(target):
			d.path = target
		default:
			d.path = folder + string(filepath.Separator) + target // Join would take ".." to undo a link
		}
	}
	d.path = name
	d.stream = standardStream(d.old)
	return d, nil
}

func holdsDescriptors(folder string) bool {
	return folder == "/dev/fd" || strings.HasPrefix(folder, "/proc/") && filepath.Base(folder) == "fd"
}

// standardStream returns standard output or standard error, if that is the file.
func standardStream(file fs.FileInfo) *os.File {
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if info, err := stream.Stat(); err == nil && os.SameFile(info, file) {
			return stream
		}
	}
	return nil
}

func (d destination) sameAs(other destination) bool {
	if d.old != nil || other.old != nil {
		return os.SameFile(d.old, other.old)
	}
	here, _ := os.Stat(filepath.Dir(d.path))
	there, _ := os.Stat(filepath.Dir(other.path))
	a, b := filepath.Base(d.path), filepath.Base(other.path)
	ignoresCase := runtime.GOOS == "darwin" || runtime.GOOS == "windows"
	return os.SameFile(here, there) && (a == b || ignoresCase && strings.EqualFold(a, b))
}

// try finds out whether the file can be replaced, and changes nothing.
func (d destination) try() error {
	if d.old != nil {
		file, err := os.OpenFile(d.path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		if err := file.Close(); err != nil {
			return err
		}
	}
	draft, err := drafts.create(d, false)
	if err == nil {
		drafts.discard(draft)
	}
	return err
}

// checkOutputs finds the faults of a command's outputs before its work starts: one that
// cannot be written, or that would replace an input or another output. An empty path is an
// output that is not asked for.
func checkOutputs(inputs []inputFile, outputs ...string) error {
	taken := drafts.destinations()
	for _, name := range outputs {
		if name == "" {
			continue
		}
		d, err := locate(name)
		if err != nil {
			return cannotWrite(name, err)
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
			return cannotWrite(name, err)
		}
		taken = append(taken, d)
	}
	return nil
}

func (d destination) spares(inputs []inputFile) error {
	for i, input := range inputs {
		info, err := os.Stat(input.path)
		if err != nil || !info.Mode().IsRegular() || !os.SameFile(info, d.old) {
			continue
		}
		if i == 0 && input.data != nil {
			return fmt.Errorf("the output %s would replace the model %s", d.name, input.path)
		}
		return fmt.Errorf("the output %s would replace the input %s", d.name, input.path)
	}
	return nil
}

// cannotWrite leaves out the path in the system's message, which may be that of a draft.
func cannotWrite(name string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	return fmt.Errorf("cannot write %s: %w", name, err)
}

// writeFile writes through links, and replaces a file only by renaming a finished one over
// it, with the same permissions. If write fails, the old file stays.
func writeFile(name string, write func(io.Writer) error) error { return replace(name, false, write) }

// writeOrRemove is like writeFile, but if write fails or the process is stopped, no file
// stays: an old one would be taken for this run's.
func writeOrRemove(name string, write func(io.Writer) error) error { return replace(name, true, write) }

func replace(name string, outdatesOld bool, write func(io.Writer) error) error {
	d, err := locate(name)
	if err != nil {
		return cannotWrite(name, err)
	}
	switch {
	case d.stream != nil:
		return fill(name, d.stream, write)
	case d.inPlace:
		file, err := os.OpenFile(name, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return cannotWrite(name, err)
		}
		return errors.Join(fill(name, file, write), file.Close())
	}
	draft, err := drafts.create(d, outdatesOld)
	if err != nil {
		return cannotWrite(name, err)
	}
	defer drafts.discard(draft)
	if err := fill(name, draft.file, write); err != nil {
		return err
	}
	if err := drafts.commit(draft); err != nil {
		return cannotWrite(name, err)
	}
	return nil
}

// fill puts a failure of the file before the error of write, which may only follow from it.
func fill(name string, file io.Writer, write func(io.Writer) error) error {
	buffered := bufio.NewWriter(file)
	err := write(buffered)
	if failure := buffered.Flush(); failure != nil {
		return cannotWrite(name, failure)
	}
	return err
}

func writeText(name, text string) error {
	return writeFile(name, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

// removeOutput removes what an earlier run left under the name of an output.
func removeOutput(name string) error {
	d, err := locate(name)
	if err != nil || d.old == nil || d.inPlace {
		return err
	}
	return os.Remove(d.path)
}
