package cli

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

// A statusLine says what long work is doing. It shows only on a terminal, and only
// after a second.
type statusLine struct {
	log  io.Writer
	done chan struct{}

	mu    sync.Mutex
	text  string
	shown bool
}

func (con *console) showsProgress() bool {
	file, ok := con.log.to.(*os.File)
	return ok && !con.quiet && term.IsTerminal(int(file.Fd()))
}

func (con *console) showProgress(text string) *statusLine {
	l := &statusLine{log: con.log, text: text, done: make(chan struct{})}
	if con.showsProgress() {
		go l.tick(time.Now())
	}
	return l
}

func (l *statusLine) tick(began time.Time) {
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for {
		select {
		case <-l.done:
			return
		case <-ticker.C:
			l.show(time.Since(began))
		}
	}
}

func (l *statusLine) show(elapsed time.Duration) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.erase()
	if l.text != "" {
		fmt.Fprintf(l.log, "%s … %v", l.text, elapsed.Round(time.Second))
		l.shown = true
	}
}

func (l *statusLine) erase() {
	if l.shown {
		eraseStatus(l.log)
		l.shown = false
	}
}

func eraseStatus(terminal io.Writer) {
	const longestStatus = 60
	fmt.Fprintf(terminal, "\r%*s\r", longestStatus, "")
}

// update changes the text, and lets print write while the line is clear.
func (l *statusLine) update(text string, print func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.erase()
	l.text = text
	print()
}

func (l *statusLine) stop() {
	l.update("", func() { close(l.done) })
}
