package cli

import (
	"fmt"
	"sync/atomic"
	"time"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/command/heap"
)

// standardStream is the file name that stands for standard input or output.
const standardStream = "-"

// A Context is one run of a command: its parsed flags, its messages and its files.
type Context struct {
	*ucli.Context
	// Host has the threads that -j asks for, and the process's own heap.
	Host           *host.Host
	heap           *heap.Allocator
	command        *Command
	started        time.Time
	quiet, verbose bool
	streamSeed     *uint64
	stdinTaken     atomic.Bool
	largestInput   atomic.Int64
	console        console
	stats          stats
	outputs        []*output
	cleanups       cleanups
}

func newContext(cmd *Command) *Context {
	return &Context{command: cmd, started: time.Now(), console: console{name: cmd.Name}}
}

// Name returns the command's.
func (c *Context) Name() string { return c.command.Name }

// Operands returns the operands, or "-" if there is none.
func (c *Context) Operands() []string {
	if !c.Args().Present() {
		return []string{standardStream}
	}
	return c.Args().Slice()
}

// Operand returns the first of Operands.
func (c *Context) Operand() string { return c.Operands()[0] }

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

// AdoptSeed makes a stream's seed the default, unless an earlier stream's is.
func (c *Context) AdoptSeed(seed uint64) {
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
