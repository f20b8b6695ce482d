package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sync/atomic"
	"time"

	"github.com/sddkit/sddkit/internal/host"
	ucli "github.com/urfave/cli/v2"
)

// standardStream is the file name that stands for standard input or output.
const standardStream = "-"

// A Context is one run of a command: its parsed flags, its messages and its files.
type Context struct {
	*ucli.Context
	// Host has the threads that -j asks for, and the process's own heap.
	Host           *host.Host
	command        *Command
	started        time.Time
	quiet, verbose bool
	streamSeed     *uint64
	stdinTaken     atomic.Bool
	largestInput   atomic.Int64
	levelsShown    int
	console        console
	stats          stats
	outputs        []*output
	outputFlags    []string
	cleanups       cleanups
}

func newContext(cmd *Command) *Context {
	return &Context{command: cmd, started: time.Now(), console: console{name: cmd.Name}}
}

// Operands returns the operands as they were given.
func (c *Context) Operands() []string { return c.Args().Slice() }

// Operand returns the first operand, or "-" if there is none.
func (c *Context) Operand() string {
	if !c.Args().Present() {
		return standardStream
	}
	return c.Args().First()
}

// Seed returns --seed, or else the seed of the stream that was read, or else 1.
func (c *Context) Seed() uint64 {
	switch {
	case c.IsSet("seed"):
		return c.Uint64("seed")
	case c.streamSeed != nil:
		return *c.streamSeed
	}
	return 1
}

// adoptSeed makes a stream's seed the default, unless an earlier stream's is.
func (c *Context) adoptSeed(seed uint64) {
	if c.streamSeed == nil {
		c.streamSeed = &seed
	}
}

// Notice tells the user something, unless -q was given.
func (c *Context) Notice(format string, args ...any) {
	if !c.quiet {
		c.console.say(fmt.Sprintf(format, args...))
	}
}

// Warn is Notice for something that may be a mistake.
func (c *Context) Warn(format string, args ...any) { c.Notice("warning: "+format, args...) }

// Verbose is Notice, if -v was given.
func (c *Context) Verbose(format string, args ...any) {
	if c.verbose {
		c.Notice(format, args...)
	}
}

// DisplayName returns how messages name an input.
func DisplayName(path string) string {
	if path == standardStream {
		return "standard input"
	}
	return path
}

// Open opens an input file, or standard input for "-".
func (c *Context) Open(path string) (*os.File, error) {
	if path == standardStream {
		return c.openStdin()
	}
	file, err := os.Open(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf("%w; check the name and the directory", fileError(path, err))
	} else if err != nil {
		return nil, fileError(path, err)
	}
	return file, c.beginReading(file, path)
}

// beginReading refuses a directory, and shows progress through the largest input so far.
func (c *Context) beginReading(file *os.File, name string) error {
	info, err := file.Stat()
	switch {
	case err != nil:
		return fileError(name, err)
	case info.IsDir():
		return fmt.Errorf("%s: is a directory; name a file in it", name)
	case !info.Mode().IsRegular():
		c.console.trackWaiting("reading " + name)
	case info.Size() > c.largestInput.Load():
		c.largestInput.Store(info.Size())
		c.console.track(func() string {
			if offset, _ := file.Seek(0, io.SeekCurrent); offset > 0 && offset < info.Size() {
				return meter("reading "+name, int(offset), int(info.Size()))
			}
			return "reading " + name
		})
	}
	return nil
}

// ReadAhead starts to read a file beside the main input, and returns a function that
// waits for the result. The pipeline that feeds that input may be writing the
// file, so one that is missing or has changed by then is read only then.
func ReadAhead[T any](path string, read func(path string) (T, error)) func() (T, error) {
	before, err := os.Stat(path)
	if path == standardStream || err == nil && !before.Mode().IsRegular() {
		return Background(func() (T, error) { return read(path) })
	} else if err != nil {
		return func() (T, error) { return read(path) }
	}
	wait := Background(func() (T, error) { return read(path) })
	return func() (T, error) {
		result, err := wait()
		if after, statErr := os.Stat(path); statErr != nil || !os.SameFile(before, after) || before.Size() != after.Size() || !before.ModTime().Equal(after.ModTime()) {
			return read(path)
		}
		return result, err
	}
}

// TakeStdin reserves standard input, which only one reader can have.
func (c *Context) TakeStdin() error {
	if c.stdinTaken.Swap(true) {
		return Usagef("two inputs cannot both be standard input; name a file for one of them")
	}
	return nil
}

func (c *Context) openStdin() (*os.File, error) {
	if err := c.TakeStdin(); err != nil {
		return nil, err
	}
	if isTerminal(os.Stdin) {
		return nil, Usagef("no input: name a FILE, or pipe one in")
	}
	return os.Stdin, c.beginReading(os.Stdin, DisplayName(standardStream))
}

// fileError names a file once, as the user did, and without the system call.
func fileError(name string, err error) error {
	if pathError, ok := errors.AsType[*os.PathError](err); ok {
		err = pathError.Err
	} else if linkError, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkError.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}
