// Package cli is the layer that every command sits on. It gives them the same
// flags, help, messages, exit statuses, and files that are written whole or not at all.
package cli

import (
	"io"
	"os"
	"runtime"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/command/heap"
)

// Many is a Command.MaxOperands without a limit.
const Many = -1

// A Command defines one program. Its help, manual page and completions all come from here.
type Command struct {
	Name string
	// Summary is a phrase in lower case.
	Summary string
	// Operands is for the usage line, and is "[FILE]" if empty.
	Operands string
	// MaxOperands is 1 if zero.
	MaxOperands int
	// Description has a blank line between paragraphs. Indented ones are shown verbatim.
	Description string
	// Examples run in order, in a directory that holds a system A.mtx and b.txt.
	Examples []Example
	// Exits adds to, or rewords, the statuses that all commands have.
	Exits []Exit
	// SeeAlso names related commands.
	SeeAlso []string
	// Flags are the command's own. Backquotes in a flag's Usage name its value.
	Flags []ucli.Flag
	// Groups are the flags that it shares with some other commands.
	Groups []Group
	// Formats are the extensions of the well-known formats that -o can have. If nil, they are those of tables.
	Formats []string
	// Outputs names the flags, other than -o and --stats, whose values are tables to write.
	Outputs []string
	// InPlace reports whether the output is the stream that the operand holds, with at most something added.
	// Only then may -o name the operand. If it is nil, that is never so.
	InPlace func(*Context) bool
	// Rank is nil unless a launcher may start many of the command.
	Rank *Rank
	Run  func(*Context) error
}

// An Example is a shell command and what it does.
type Example struct{ Does, Line string }

// An Exit is an exit status and what it means.
type Exit struct {
	Status  int
	Meaning string
}

// Main runs cmd on the process's arguments, and exits.
func Main(cmd *Command) {
	c := newContext(cmd)
	c.watchSignals()
	c.Exit(guarded(func() error { return c.dispatch(os.Args[1:]) }))
}

func (c *Context) dispatch(args []string) error {
	cmd := c.command
	if os.Getenv(describeVariable) != "" {
		return cmd.manual().writeJSON(os.Stdout)
	}
	if len(args) == 0 && isTerminal(os.Stdin) {
		_ = cmd.manual().writeBrief(os.Stderr)
		return &exitError{status: exitUsage}
	}
	flags := cmd.allFlags()
	args, err := canonicalArguments(flags, args)
	if err != nil {
		return err
	}
	app := &ucli.App{
		Name: cmd.Name, Flags: flags, Compiled: c.started,
		HideHelp: true, HideHelpCommand: true, HideVersion: true, Writer: io.Discard,
		OnUsageError:   func(_ *ucli.Context, err error, _ bool) error { return Usagef("%v", err) },
		ExitErrHandler: func(*ucli.Context, error) {},
		Action: func(parsed *ucli.Context) error {
			c.Context = parsed
			return c.run()
		},
	}
	return app.Run(append([]string{cmd.Name}, args...))
}

func (c *Context) run() error {
	follows := c.command.Rank.follows()
	switch {
	case follows && (c.Bool(helpFlag) || c.Bool(briefFlag) || c.Bool("version")):
		return nil
	case c.Bool(helpFlag):
		return c.command.manual().writeHelp(os.Stdout)
	case c.Bool(briefFlag):
		return c.command.manual().writeBrief(os.Stdout)
	case c.Bool("version"):
		_, err := io.WriteString(os.Stdout, c.command.Name+" (sddkit) "+Version()+"\n")
		return err
	}
	if err := c.checkCommonFlags(); err != nil {
		return err
	}
	if err := c.makeHost(); err != nil {
		return err
	}
	c.quiet, c.verbose = c.Bool("quiet") || follows, c.Bool("verbose")
	if !c.quiet {
		c.console.showProgress()
	}
	return c.publish(c.command.Run(c))
}

// makeHost gives the whole process to the command. Zero threads means every processor.
func (c *Context) makeHost() (err error) {
	threads := c.threads()
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	runtime.GOMAXPROCS(min(threads, runtime.GOMAXPROCS(0)))
	pool := parallel.NewPool(threads)
	if c.heap, err = heap.New(pool); err != nil {
		return err
	}
	c.Host = &host.Host{Runner: pool, Allocator: c.heap}
	return nil
}
