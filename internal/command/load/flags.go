// Package load goes from a command's files and flags to a problem and its vectors, and back.
package load

import (
	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/files/matio"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/table"
	"github.com/sddkit/sddkit/internal/system"
)

// Flags returns the flags that say how input is read.
func Flags() cli.Group {
	return cli.Group{Title: "Reading", Check: checkFlags, Flags: []ucli.Flag{
		cli.Choice("from", "read the input as `FORMAT`, whatever its content suggests", "", matio.Formats()...),
		&ucli.StringFlag{Name: "columns", Usage: "take an edge list's source, target and any weight from the columns in `LIST`, by name or by number from 1, as in 1,2,5"},
		cli.Choice("mirrors", "count an edge that is listed in both directions as `HOW` says: by default once, if most edges are so listed", "", "once", "sum"),
		cli.Choice("decimal", "take `MARK` for the decimal mark, where a number such as 1,234 can be read two ways", "", "point", "comma"),
		&ucli.BoolFlag{Name: "graph", Usage: "read a matrix as a graph's adjacency, and ignore its diagonal"},
		&ucli.BoolFlag{Name: "resistances", Usage: "take a graph's weights for resistances; zero is a short"},
		&ucli.StringFlag{Name: "ground", Usage: "add edges to the ground from the lines \"label weight\" in `FILE`"},
		cli.Choice("ground-as", "take the weights of --ground for `UNITS`: by default resistances with --resistances, and else conductances", "", "conductances", "resistances"),
		&ucli.StringFlag{Name: "fix", Usage: "hold unknowns at the values in the lines \"label value...\" of `FILE`"},
		&ucli.BoolFlag{Name: "compensate", Usage: "accept a positive definite matrix that no scaling makes diagonally dominant"},
		cli.Choice("laplacian", "say by `ANSWER` whether a matrix whose rows nearly sum to zero is meant for a singular Laplacian, or as given", "", system.Yes, system.No),
		&ucli.BoolFlag{Name: "strict", Usage: "fail where reading the input would give a warning, of a choice of model or of a repair"},
	}}
}

func readingOptions(c *cli.Context) *coo.Options {
	return &coo.Options{From: c.String("from"), Columns: c.String("columns"), Mirrors: c.String("mirrors"),
		Decimal: c.String("decimal"), Graph: c.Bool("graph"), Resistances: c.Bool("resistances"), GroundAs: c.String("ground-as")}
}

func checkFlags(c *cli.Context) error {
	if !c.IsSet("columns") {
		return nil
	}
	if err := table.CheckColumns(c.String("columns")); err != nil {
		return cli.Usagef("%v", err)
	}
	return nil
}

// ReadingOptions is for a command that does its own reading.
func ReadingOptions(c *cli.Context) *coo.Options { return readingOptions(c) }
