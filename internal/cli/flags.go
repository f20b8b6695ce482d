package cli

import (
	"fmt"
	"slices"
	"strings"

	ucli "github.com/urfave/cli/v2"
)

// urfave/cli takes over any flag named "help" or "h" and prints its own page, so
// canonicalArguments passes ours on under this name.
const helpFlag = "show-help"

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

type flagGroup struct {
	title string
	flags []ucli.Flag
}

func (cmd *Command) flagGroups() []flagGroup {
	own := slices.Clone(cmd.Flags)
	if cmd.Stage {
		own = append(own, Choice("to", "print the result as text in `FORMAT`, in place of the stream", "", textFormats...))
	}
	groups := []flagGroup{{"Flags", own}}
	if cmd.Reply != "" {
		groups = append(groups, flagGroup{"Swapping the stage", cmd.swapFlags()})
	}
	if cmd.reads() {
		groups = append(groups, flagGroup{"Reading", readingFlags()})
	}
	return append(groups, flagGroup{"Every command", commonFlags()})
}

func (cmd *Command) allFlags() (flags []ucli.Flag) {
	for _, group := range cmd.flagGroups() {
		flags = append(flags, group.flags...)
	}
	return append(flags, &ucli.BoolFlag{Name: helpFlag, Hidden: true})
}

var textFormats = []string{"mtx", "edges", "metis", "dot"}

func (cmd *Command) swapFlags() []ucli.Flag {
	const formatUsage = "give CMD the graph in `FORMAT`"
	if cmd.Serves {
		return []ucli.Flag{
			&ucli.StringFlag{Name: "via", Usage: "start the shell command `CMD` with the last graph's file name in place of {}; it prints " + cmd.Reply},
			Choice("via-format", formatUsage, "mtx", "edges", "mtx", "metis"),
		}
	}
	return []ucli.Flag{
		&ucli.StringFlag{Name: "via", Usage: "run the shell command `CMD`, with the last graph on its standard input or in the file {}; it prints " + cmd.Reply},
		Choice("via-format", formatUsage, "edges", "edges", "mtx", "metis"),
		&ucli.StringFlag{Name: "use", Usage: "read the same reply from `FILE`"},
	}
}

func commonFlags() []ucli.Flag {
	return []ucli.Flag{
		&ucli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write to `FILE`, whole or not at all; its extension picks the format"},
		&ucli.Uint64Flag{Name: "seed", Usage: "seed the random choices with `N`", DefaultText: "the stream's, or 1"},
		&ucli.IntFlag{Name: "threads", Aliases: []string{"j"}, Usage: "use `N` threads; the output does not depend on it", DefaultText: "all"},
		&ucli.BoolFlag{Name: "uncompressed", Aliases: []string{"u"}, Usage: "store a stream without compressing it"},
		&ucli.StringFlag{Name: "stats", Usage: "write figures about the run to `FILE`, as one JSON object"},
		&ucli.BoolFlag{Name: "quiet", Aliases: []string{"q"}, Usage: "print errors only: no notices, warnings or progress"},
		&ucli.BoolFlag{Name: "verbose", Aliases: []string{"v"}, Usage: "say what is done, with one line for each level"},
		&ucli.BoolFlag{Name: "help", Aliases: []string{"h"}, Usage: "print this help"},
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
	if c.command.Reply != "" {
		if err := c.Exclusive("via", "use"); err != nil {
			return err
		}
		if c.IsSet("via-format") && !c.Swapped() {
			return Usagef("--via-format has no effect without --via")
		}
	}
	return c.CheckOutputs()
}

// Swapped reports whether an outside program or its reply stands in for the stage.
func (c *Context) Swapped() bool { return c.IsSet("via") || c.IsSet("use") }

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
