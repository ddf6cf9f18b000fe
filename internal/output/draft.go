package output

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
)

// A draft is a file that is being written beside the one that it will replace.
type draft struct {
	file        *os.File
	destination destination
	outdatesOld bool // the old file goes even if the draft is discarded
}

// drafts are those of this process, so that it can remove them however it ends.
var drafts draftSet

type draftSet struct {
	mu     sync.Mutex
	open   []*draft
	closed bool // the process is ending
}

// newFileMode is narrowed by the umask.
const newFileMode fs.FileMode = 0o666

func (s *draftSet) create(d destination, outdatesOld bool) (*draft, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil, errors.New("the process is ending")
	}
	mode := newFileMode
	if d.old != nil {
		mode = d.old.Mode().Perm()
	}
	// The name is random, since processes on several machines may share the folder.
	path := filepath.Join(filepath.Dir(d.path), fmt.Sprintf("dreach-%016x.tmp", rand.Uint64()))
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, err
	}
	if d.old != nil {
		keepOwner(file, d.old)
		_ = file.Chmod(mode) // undoes the umask, on the file systems that have permissions
	}
	created := &draft{file, d, outdatesOld}
	s.open = append(s.open, created)
	return created, nil
}

// commit puts a finished draft in its place.
func (s *draftSet) commit(d *draft) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := d.file.Close(); err != nil {
		return err
	}
	if err := os.Rename(d.file.Name(), d.destination.path); err != nil {
		return errors.Unwrap(err)
	}
	s.forget(d)
	return nil
}

// discard removes a draft, unless it has been committed.
func (s *draftSet) discard(d *draft) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if slices.Contains(s.open, d) {
		d.remove()
		s.forget(d)
	}
}

func (s *draftSet) forget(d *draft) {
	s.open = slices.DeleteFunc(s.open, func(other *draft) bool { return other == d })
}

// DiscardDrafts removes every file that is still being written, and allows no more.
func DiscardDrafts() { drafts.discardAll() }

func (s *draftSet) discardAll() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, d := range s.open {
		d.remove()
	}
	s.open = nil
	s.closed = true
}

func (s *draftSet) destinations() (all []destination) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, d := range s.open {
		all = append(all, d.destination)
	}
	return all
}

// remove ignores errors, since the one that led here is the one to report.
func (d *draft) remove() {
	_ = d.file.Close()
	_ = os.Remove(d.file.Name())
	if d.outdatesOld && d.destination.old != nil {
		_ = os.Remove(d.destination.path)
	}
}
