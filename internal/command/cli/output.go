package cli

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/pipe"
)

// partialSuffix marks a result that is not as accurate as was asked.
const partialSuffix = ".partial"

// An output is a destination that is being written.
type output struct {
	// name is what messages call it.
	name string
	file *os.File
	// draft is nil for a pipe, a device or standard output, which are written in place.
	draft   *draft
	threads parallel.Runner
	// final says that the file is right even if the results are inaccurate.
	final bool
}

func (o *output) Write(data []byte) (int, error) {
	if o.draft != nil && writeMapped(o.threads, o.file, data) {
		return len(data), nil
	}
	n, err := o.file.Write(data)
	return n, o.explain(err)
}

func (o *output) explain(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, syscall.EPIPE):
		return errClosedPipe
	case errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT):
		return fmt.Errorf("%w; make room, or write elsewhere", FileError(o.name, err))
	}
	return FileError(o.name, err)
}

func (c *Context) outputPath() string {
	if !c.IsSet("output") {
		return standardStream
	}
	return c.String("output")
}

// RefuseTerminal returns a usage error if the output, which is binary, would go to a terminal.
func (c *Context) RefuseTerminal(what string) error {
	if isStdout(c.outputPath()) && isTerminal(os.Stdout) && !c.command.Rank.redirected() {
		return Usagef("%s is binary, and will not be written to a terminal; use -o FILE or a pipe", what)
	}
	return nil
}

func isStdout(path string) bool { return path == standardStream || path == "/dev/stdout" }

// destinations yields each output's flag and file.
func (c *Context) destinations() iter.Seq2[string, string] {
	return func(yield func(flag, path string) bool) {
		if !yield("output", c.outputPath()) {
			return
		}
		for _, flag := range append([]string{"stats"}, c.command.Outputs...) {
			if c.IsSet(flag) && !yield(flag, c.String(flag)) {
				return
			}
		}
	}
}

// checkOutputs refuses, before any work is done, destinations that cannot be written
// or are one and the same.
func (c *Context) checkOutputs() error {
	taken := map[string]string{}
	for flag, path := range c.destinations() {
		if err := c.checkFormat(flag, path); err != nil {
			return err
		}
		place := standardStream
		if writtenInPlace(path) && !isStdout(path) {
			continue
		} else if !isStdout(path) {
			place = followLinks(path)
			if strings.HasSuffix(path, "/") {
				return fmt.Errorf("%s: names a directory; name a file in it", path)
			} else if err := checkWritable(place); err != nil {
				return FileError(path, err)
			}
		}
		if other, clash := taken[place]; clash {
			return Usagef("--%s and --%s would write to the same place; give each a file of its own", other, flag)
		}
		taken[place] = flag
	}
	return nil
}

// Output calls write with the command's main output: -o, or standard output. It is not buffered.
func (c *Context) Output(write func(io.Writer) error) error {
	return c.WriteFile(c.outputPath(), write)
}

// WriteFile calls write with an unbuffered file, which takes the given name only
// once the command has succeeded. A name that ends in .gz, .zst or .xz compresses it.
func (c *Context) WriteFile(path string, write func(io.Writer) error) error {
	out, err := c.openOutput(path)
	if err != nil {
		return err
	}
	if out.draft == nil {
		c.console.rest()
	}
	compressor := compressorFor(path)
	if compressor == nil {
		return write(out)
	}
	compressed, err := compressor(out)
	if err != nil {
		return FileError(path, err)
	}
	if err := write(compressed); err != nil {
		return err
	}
	return compressed.Close()
}

func (c *Context) openOutput(path string) (*output, error) {
	out := &output{name: path, threads: c.Host}
	var err error
	switch {
	case isStdout(path):
		out.name, out.file = "standard output", os.Stdout
		pipe.Widen(os.Stdout)
	case path == "/dev/stderr":
		out.file = os.Stderr
	case writtenInPlace(path):
		out.file, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	default:
		_, err = c.Cleanup(func() (undo func(), err error) {
			if out.draft, err = newDraft(followLinks(path)); err != nil {
				return nil, err
			}
			out.file = out.draft.file
			return out.draft.discard, nil
		})
	}
	if err != nil {
		return nil, out.explain(err)
	}
	c.outputs = append(c.outputs, out)
	return out, nil
}

// writtenInPlace reports whether path is a device, a pipe or an open descriptor, which no file can replace.
func writtenInPlace(path string) bool {
	if path == "/dev/stderr" || strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/") {
		return true
	}
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// publish ends a run whose outcome is err: it writes --stats, and gives the files their names.
func (c *Context) publish(outcome error) error {
	inaccurate := statusOf(outcome) == exitInaccurate
	if outcome != nil && !inaccurate || c.command.Rank.follows() {
		return outcome
	}
	if c.IsSet("stats") {
		if err := c.WriteFile(c.String("stats"), c.stats.write); err != nil {
			return err
		}
		c.outputs[len(c.outputs)-1].final = true
	}
	c.cleanups.Lock()
	defer c.cleanups.Unlock()
	files := slices.DeleteFunc(c.outputs, func(out *output) bool { return out.draft == nil })
	for _, out := range files {
		if err := out.draft.close(); err != nil {
			return out.explain(err)
		}
	}
	for _, out := range files {
		path := followLinks(out.name)
		if inaccurate && !out.final {
			path += partialSuffix
			outcome = fmt.Errorf("%w; wrote %s", outcome, out.name+partialSuffix)
		}
		if err := out.draft.rename(path); err != nil {
			return out.explain(err)
		}
	}
	return outcome
}

// WriteTemporary writes a file in a new directory, and returns its path. The directory, with
// whatever else is put there, is removed when the command ends.
func (c *Context) WriteTemporary(name string, write func(io.Writer) error) (path string, err error) {
	var dir string
	if _, err := c.Cleanup(func() (undo func(), err error) {
		dir, err = os.MkdirTemp("", "sddkit-")
		return func() { _ = os.RemoveAll(dir) }, err
	}); err != nil {
		return "", fmt.Errorf("%w; set TMPDIR to a directory that can be written", FileError(os.TempDir(), err))
	}
	out := &output{name: followLinks(filepath.Join(dir, name))}
	if out.file, err = os.Create(out.name); err != nil {
		return "", out.explain(err)
	}
	return out.name, errors.Join(write(out), out.explain(out.file.Close()))
}

// CreateScratch returns a new file in TMPDIR that has no name, so that nothing is left of it however the process ends.
func (c *Context) CreateScratch() (*os.File, error) {
	c.cleanups.Lock() // A signal waits until the name is gone.
	defer c.cleanups.Unlock()
	file, err := os.CreateTemp("", "sddkit-")
	if err != nil {
		return nil, err
	}
	return file, os.Remove(file.Name())
}
