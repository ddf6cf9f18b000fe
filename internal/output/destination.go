package output

import (
	"errors"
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
	if name == Standard {
		d.stream = os.Stdout
		d.inPlace = true
		return d, nil
	}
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
