// Package external runs the outside programs that stand in for a stage, for rounds of
// stages, or for the solver of the last level, and checks their replies.
package external

import (
	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/internal/command/cli"
)

const groupTitle = "Swapping the stage"

func formatFlag(fallback string) ucli.Flag {
	return cli.Choice("via-format", "give CMD the graph in `FORMAT`", fallback, "edges", "mtx", "metis")
}

// Flags returns the flags that swap a stage for a program that prints the given reply.
func Flags(reply string) cli.Group {
	return cli.Group{Title: groupTitle, Check: checkFlags, Flags: []ucli.Flag{
		&ucli.StringFlag{Name: "via", Usage: "run the shell command `CMD`, with the last graph on its standard input or in the file {}; it prints " + reply},
		formatFlag("edges"),
		&ucli.StringFlag{Name: "use", Usage: "read the same reply from `FILE`"},
	}}
}

// ServerFlags returns the flags that start a Server.
func ServerFlags() cli.Group {
	return cli.Group{Title: groupTitle, Check: checkFlags, Flags: []ucli.Flag{
		&ucli.StringFlag{Name: "via", Usage: "start the shell command `CMD` with the last graph's file name in place of {}; it prints a solution for each line that it reads, as --each does"},
		formatFlag("mtx"),
	}}
}

func checkFlags(c *cli.Context) error {
	if c.IsSet("via-format") && !Swapped(c) {
		return cli.Usagef("--via-format has no effect without --via")
	}
	return c.Exclusive("via", "use")
}

// Swapped reports whether an outside program or its reply stands in for the stage.
func Swapped(c *cli.Context) bool { return c.IsSet("via") || c.IsSet("use") }
