package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
)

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
		return nil, fmt.Errorf("%w; check the name and the directory", FileError(path, err))
	} else if err != nil {
		return nil, FileError(path, err)
	}
	return file, c.beginReading(file, path)
}

// beginReading refuses a directory, or a file that an output would replace. It shows progress through the largest input so far.
func (c *Context) beginReading(file *os.File, path string) error {
	name := DisplayName(path)
	info, err := file.Stat()
	switch {
	case err != nil:
		return FileError(name, err)
	case info.IsDir():
		return fmt.Errorf("%s: is a directory; name a file in it", name)
	case !info.Mode().IsRegular():
		c.console.trackWaiting("reading " + name)
		return nil
	case info.Size() > c.largestInput.Load():
		c.largestInput.Store(info.Size())
		c.console.track(func() string {
			if offset, _ := file.Seek(0, io.SeekCurrent); offset > 0 && offset < info.Size() {
				return meter("reading "+name, int(offset), int(info.Size()))
			}
			return "reading " + name
		})
	}
	return c.protectInput(path, info)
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
	return os.Stdin, c.beginReading(os.Stdin, standardStream)
}

// FileError names a file once, as the user did, and without the system call.
func FileError(name string, err error) error {
	if pathError, ok := errors.AsType[*os.PathError](err); ok {
		err = pathError.Err
	} else if linkError, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkError.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}
