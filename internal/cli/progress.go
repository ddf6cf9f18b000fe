package cli

import (
	"fmt"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

// A statusLine says what long work is doing. It shows only on a terminal, and only
// after a second.
type statusLine struct {
	mu    sync.Mutex
	text  string
	shown bool
	done  chan struct{}
}

func (con *console) showProgress(text string) *statusLine {
	l := &statusLine{text: text, done: make(chan struct{})}
	if !con.quiet && term.IsTerminal(int(os.Stderr.Fd())) {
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
			l.mu.Lock()
			if l.erase(); l.text != "" {
				fmt.Fprintf(os.Stderr, "%s … %v", l.text, time.Since(began).Round(time.Second))
				l.shown = true
			}
			l.mu.Unlock()
		}
	}
}

func (l *statusLine) erase() {
	if l.shown {
		fmt.Fprintf(os.Stderr, "\r%60s\r", "")
		l.shown = false
	}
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
