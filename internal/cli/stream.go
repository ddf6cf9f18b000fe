package cli

import (
	"errors"
	"io"
	"sync/atomic"
	"syscall"
)

// A stream is standard output or standard error. It remembers a failed write, so that those
// who print need not check, and it can be cut off from work that has been given up.
type stream struct {
	to      io.Writer
	unread  func() // unless it is nil, is called when the other end of a pipe has gone
	failure atomic.Pointer[error]
	cut     atomic.Bool
}

var errCutOff = errors.New("the work has been given up")

func (s *stream) Write(p []byte) (int, error) {
	if s.cut.Load() {
		return 0, errCutOff
	}
	n, err := s.to.Write(p)
	if err != nil {
		s.failure.CompareAndSwap(nil, &err)
	}
	if errors.Is(err, syscall.EPIPE) && s.unread != nil {
		s.unread()
	}
	return n, err
}

// err returns the error of the first write that failed.
func (s *stream) err() error {
	if failure := s.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}

// cutOff makes all later writes fail, and returns a stream to the same place.
func (s *stream) cutOff() *stream {
	s.cut.Store(true)
	successor := &stream{to: s.to}
	successor.failure.Store(s.failure.Load())
	return successor
}

// A waitingReader is standard input. It tells whether the program only waits for its caller.
type waitingReader struct {
	from    io.Reader
	waiting atomic.Bool
}

func (r *waitingReader) Read(p []byte) (int, error) {
	r.waiting.Store(true)
	defer r.waiting.Store(false)
	return r.from.Read(p)
}
