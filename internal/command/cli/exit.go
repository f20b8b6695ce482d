package cli

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/sddkit/sddkit/internal/base/spool"
	"github.com/sddkit/sddkit/internal/command/heap"
)

const (
	exitFailure    = 1
	exitUsage      = 2
	exitInaccurate = 3
	// A shell reports death by a signal as this plus the signal's number.
	exitSignalled = 128
)

// An exitError ends the command with a status of its own, and silently if it has no message.
type exitError struct {
	status  int
	message string
}

func (e *exitError) Error() string { return e.message }

var errClosedPipe = &exitError{status: exitSignalled + int(syscall.SIGPIPE)}

// Usagef returns an error in the command line, for exit status 2.
func Usagef(format string, args ...any) error {
	return &exitError{exitUsage, fmt.Sprintf(format, args...)}
}

// Inaccuratef returns an error for exit status 3. The results written so far are
// kept, with ".partial" added to their names.
func Inaccuratef(format string, args ...any) error {
	return &exitError{exitInaccurate, fmt.Sprintf(format, args...)}
}

func statusOf(err error) int {
	if exit, ok := errors.AsType[*exitError](err); ok {
		return exit.status
	} else if err != nil {
		return exitFailure
	}
	return 0
}

// guarded runs work, and turns a panic into an error.
func guarded(work func() error) (err error) {
	defer func() {
		fault := recover()
		if full, ok := fault.(heap.Exhausted); ok {
			err = full
		} else if failure, ok := fault.(spool.Failure); ok {
			err = failure
		} else if fault != nil {
			err = fmt.Errorf("internal error at %s: %v; this is a bug in sddkit %s, please report it", panicSite(), fault, Version())
		}
	}()
	return work()
}

// panicSite returns the file and line that panicked. A deferred function must call it.
func panicSite() string {
	callers := make([]uintptr, 16)
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
	for {
		frame, more := frames.Next()
		if !more || !strings.Contains(frame.Function, "runtime") {
			return fmt.Sprintf("%s:%d", path.Base(frame.File), frame.Line)
		}
	}
}

// Background starts work, and returns a function that waits for its result.
func Background[T any](work func() (T, error)) (wait func() (T, error)) {
	wait = sync.OnceValues(func() (result T, err error) {
		err = guarded(func() (err error) {
			result, err = work()
			return err
		})
		return result, err
	})
	go func() { _, _ = wait() }()
	return wait
}

// cleanups are what must be undone however the process ends. Whoever ends it
// takes the lock for good, so nothing new is made in the meantime.
type cleanups struct {
	sync.Mutex
	undo []func()
}

// Cleanup calls create, and keeps the function that it returns for the end of the process,
// however that comes. It runs once at most, and is returned for a caller that is done sooner.
func (c *Context) Cleanup(create func() (undo func(), err error)) (undo func(), err error) {
	c.cleanups.Lock()
	defer c.cleanups.Unlock()
	if undo, err = create(); err != nil {
		return nil, err
	}
	undo = sync.OnceFunc(undo)
	c.cleanups.undo = append(c.cleanups.undo, undo)
	return undo, nil
}

func (c *cleanups) finish() {
	c.Lock()
	for _, undo := range slices.Backward(c.undo) {
		undo()
	}
}

// Exit ends the process from any goroutine, as if the command had returned err. It leaves no file behind.
func (c *Context) Exit(err error) {
	c.cleanups.finish()
	err = c.command.Rank.share(err)
	status := statusOf(err)
	switch {
	case err == nil || err.Error() == "" || status == errClosedPipe.status:
		c.console.close("")
	case status == exitUsage:
		c.console.close(fmt.Sprintf("%v (see '%s --help')", err, c.command.Name))
	default:
		c.console.close(err.Error())
	}
	c.command.Rank.leave(status)
	_ = os.Stdout.Close() // The next stage need not wait while this one's memory is freed.
	os.Exit(status)
}

// watchSignals makes the usual signals clean up before they kill, and a closed
// pipe an error from the write. It leaves alone what nohup or a shell has ignored.
func (c *Context) watchSignals() {
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	fatal := make(chan os.Signal, 1)
	for _, s := range []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT} {
		if !signal.Ignored(s) {
			signal.Notify(fatal, s)
		}
	}
	go func() {
		s := (<-fatal).(syscall.Signal)
		c.cleanups.finish()
		if !c.command.Rank.follows() {
			c.console.close("stopped by " + unix.SignalName(s))
		}
		signal.Reset(s)
		_ = syscall.Kill(os.Getpid(), s)
		time.Sleep(time.Second) // The first process of a container outlives its own signal.
		os.Exit(exitSignalled + int(s))
	}()
}
