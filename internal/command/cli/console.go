package cli

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

const (
	progressDelay    = time.Second
	progressInterval = 200 * time.Millisecond
	eraseLine        = "\r\x1b[K"
)

// A console is standard error: messages, and on a terminal one line of progress below them.
type console struct {
	name string
	// activity describes the work in hand. It is nil, or returns "", while there is nothing to draw.
	activity atomic.Pointer[func() string]
	mu       sync.Mutex
	drawn    bool
}

func isTerminal(file *os.File) bool {
	terminal := false
	if raw, err := file.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { terminal = term.IsTerminal(int(fd)) })
	}
	return terminal
}

// Progress names the work in hand, for a terminal to show once the command has run for a second.
func (c *Context) Progress(format string, args ...any) {
	c.console.track(func() string { return fmt.Sprintf(format, args...) })
}

// Meter is Progress for work of some size. If that is unknown, total is 0.
func (c *Context) Meter(what string, done, total int) {
	c.console.track(func() string { return meter(what, done, total) })
}

func meter(what string, done, total int) string {
	const width = 20
	if total == 0 {
		return fmt.Sprintf("%s: %d", what, done)
	}
	share := min(1, float64(done)/float64(total))
	return fmt.Sprintf("%s [%-*s] %.0f%%", what, width, strings.Repeat("=", int(share*width)), 100*share)
}

func (c *console) track(activity func() string) { c.activity.Store(&activity) }

// trackWaiting is track for time spent on a pipe. It is drawn once only, so that in a
// pipeline the stage that is at work has the line.
func (c *console) trackWaiting(text string) {
	var shown atomic.Bool
	c.track(func() string {
		if shown.Swap(true) {
			return ""
		}
		return text
	})
}

// EndProgress takes the progress off the screen until there is new work.
func (c *Context) EndProgress() { c.console.rest() }

func (c *console) rest() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.activity.Store(nil)
	c.print("")
}

func (c *console) showProgress() {
	if !isTerminal(os.Stderr) || os.Getenv("TERM") == "dumb" {
		return
	}
	go func() {
		started := time.Now()
		for time.Sleep(progressDelay); ; time.Sleep(progressInterval) {
			c.draw(time.Since(started))
		}
	}()
}

func (c *console) draw(elapsed time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	text := ""
	if activity := c.activity.Load(); activity != nil && inForeground() {
		text = (*activity)()
	}
	if text == "" {
		return
	}
	line := []rune(fmt.Sprintf("%s: %.0fs: %s", c.name, elapsed.Seconds(), text))
	if width, _, err := term.GetSize(unix.Stderr); err == nil && width > 0 {
		line = line[:min(len(line), width-1)]
	}
	// The cursor goes back, so that another stage's message starts at the margin.
	_, _ = os.Stderr.WriteString(eraseLine + string(line) + "\r")
	c.drawn = true
}

// inForeground is false for a background job, and for a stage that another one started.
func inForeground() bool {
	group, err := unix.IoctlGetInt(unix.Stderr, unix.TIOCGPGRP)
	return err != nil || group == unix.Getpgrp()
}

func (c *console) say(message string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.print(message)
}

// close prints a last message, if there is one, and silences the console for good.
func (c *console) close(message string) {
	c.mu.Lock()
	c.print(message)
}

// print needs c.mu. It erases the progress, and prints message unless that is empty.
func (c *console) print(message string) {
	text := ""
	if c.drawn {
		text, c.drawn = eraseLine, false
	}
	if message != "" {
		text += c.name + ": " + message + "\n"
	}
	if text != "" {
		_, _ = os.Stderr.WriteString(text)
	}
}
