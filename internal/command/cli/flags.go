package cli

import (
	"fmt"
	"slices"
	"strings"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/format"
)

// urfave/cli takes over any flag named "help" or "h" and prints its own page, so
// canonicalArguments passes --help and -h on under these names.
const helpFlag, briefFlag = "show-help", "show-brief"

// ownFlags is the title of the flags that a command does not share.
const ownFlags = "Flags"

const maxThreads = 4096

// A choiceFlag is a string flag with a fixed set of values.
type choiceFlag struct {
	*ucli.StringFlag
	choices []string
}

// Choice returns a string flag that takes one of choices, and is fallback when not given.
func Choice(name, usage, fallback string, choices ...string) ucli.Flag {
	return &choiceFlag{&ucli.StringFlag{Name: name, Usage: usage, Value: fallback}, choices}
}

// A Group is some flags under a heading.
type Group struct {
	Title string
	Flags []ucli.Flag
	// Check refuses a bad use of them before the command runs.
	Check func(*Context) error
}

func (cmd *Command) flagGroups() []Group {
	return slices.Concat([]Group{{Title: ownFlags, Flags: cmd.Flags}}, cmd.Groups, []Group{{Title: "Every command", Flags: commonFlags(cmd.Rank != nil)}})
}

func (cmd *Command) allFlags() (flags []ucli.Flag) {
	for _, group := range cmd.flagGroups() {
		flags = append(flags, group.Flags...)
	}
	return append(flags, &ucli.BoolFlag{Name: helpFlag, Hidden: true}, &ucli.BoolFlag{Name: briefFlag, Hidden: true})
}

func commonFlags(ranks bool) []ucli.Flag {
	threads := "all"
	if ranks {
		threads = "1 in each rank"
	}
	return []ucli.Flag{
		&ucli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write to `FILE`, whole or not at all; its extension picks the format"},
		&ucli.Uint64Flag{Name: "seed", Usage: "seed the random choices with `N`", DefaultText: "the stream's, or 1"},
		&ucli.IntFlag{Name: "threads", Aliases: []string{"j"}, Usage: "use `N` threads; the output does not depend on it", DefaultText: threads},
		&ucli.BoolFlag{Name: "uncompressed", Aliases: []string{"u"}, Usage: "store a stream without compressing it"},
		&ucli.StringFlag{Name: "stats", Usage: "write figures about the run to `FILE`, as one JSON object"},
		&ucli.BoolFlag{Name: "quiet", Aliases: []string{"q"}, Usage: "print errors only: no notices, warnings or progress"},
		&ucli.BoolFlag{Name: "verbose", Aliases: []string{"v"}, Usage: "say what is done, with one line for each level"},
		&ucli.BoolFlag{Name: "help", Aliases: []string{"h"}, Usage: "print this help; -h prints a short one"},
		&ucli.BoolFlag{Name: "version", Usage: "print the version"},
	}
}

func (c *Context) checkCommonFlags() error {
	if most := max(1, c.command.MaxOperands); c.command.MaxOperands != Many && c.NArg() > most {
		return Usagef("unexpected operand %q; the usage is: %s", c.Args().Get(most), c.command.manual().synopsis())
	}
	if threads := c.Int("threads"); threads < 0 || threads > maxThreads {
		return Usagef("-j takes 1 to %d threads, or 0 for all, not %d", maxThreads, threads)
	}
	if err := c.Exclusive("quiet", "verbose"); err != nil {
		return err
	}
	for _, group := range c.command.Groups {
		if err := group.Check(c); err != nil {
			return err
		}
	}
	if c.command.Rank != nil {
		return nil
	}
	return c.checkOutputs()
}

// Exclusive returns a usage error if two of the named flags were given.
func (c *Context) Exclusive(names ...string) error {
	given := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !c.IsSet(name) })
	if len(given) > 1 {
		return Usagef("%s and %s cannot be used together; choose one", dashed(given[0]), dashed(given[1]))
	}
	return nil
}

// Excludes returns a usage error if the named flag was given with any of the others.
func (c *Context) Excludes(name string, others ...string) error {
	for _, other := range others {
		if err := c.Exclusive(name, other); err != nil {
			return err
		}
	}
	return nil
}

func dashed(name string) string {
	if len(name) == 1 {
		return "-" + name
	}
	return "--" + name
}

// alternatives lists words as "a, b or c".
func alternatives(words []string) string {
	last := len(words) - 1
	if last == 0 {
		return words[0]
	}
	return fmt.Sprintf("%s or %s", strings.Join(words[:last], ", "), words[last])
}

// Provenance lists the flags that were given and affect the result. It leaves out files' names.
func (c *Context) Provenance() format.Provenance {
	p := format.Provenance{Command: c.command.Name, Version: Version(), Seed: c.Seed()}
	groups := c.command.flagGroups()
	for _, group := range groups[:len(groups)-1] {
		for _, flag := range group.Flags {
			name := flag.Names()[0]
			switch value := describeFlag(flag).Value; {
			case !c.IsSet(name) || name == "to" || name == "strict" || slices.Contains(c.command.Outputs, name):
			case value == "" || value == "FILE":
				p.Flags = append(p.Flags, dashed(name))
			default:
				p.Flags = append(p.Flags, dashed(name)+"="+c.String(name))
			}
		}
	}
	return p
}
