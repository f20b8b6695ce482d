package load

import (
	"fmt"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/files/matio"
)

// LevelFlag returns the flag that Level obeys.
func LevelFlag() ucli.Flag {
	return &ucli.IntFlag{Name: "level", Usage: "answer for graph `K` of a stream, as lapcat --level prints it", DefaultText: "0, the system's own"}
}

// Level is Chain for a command that reports on one graph: the first, or the one that --level
// names, as a system of its own. A user whose stages made later ones is told that they do not count.
func Level(c *cli.Context, path string) (*format.Chain, error) {
	if c.Int("level") < 0 {
		return nil, cli.Usagef("--level counts from 0, which is the system's own graph")
	}
	room := Whole(c, c.Name())
	o := room.options()
	o.WantsGraph = true
	chain, err := loadWith(c, path, o, room.Reader().Read, true)
	if err != nil {
		return nil, err
	}
	name, level := cli.DisplayName(path), c.Int("level")
	if err := CheckLevel(chain, level); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if err := room.admit(name, graphsOf(chain, level)...); err != nil {
		return nil, err
	}
	if staged := lastStagedLevel(chain); staged > 0 && !c.IsSet("level") {
		c.Notice("%s: the results are for level 0, the system itself; --level %d gives them for the graph that the stages made", name, staged)
	}
	if level == 0 {
		return chain, nil
	}
	listing, err := matio.ListingOf(readingEnv(c), chain, level, name)
	if err != nil {
		return nil, err
	}
	return reduceAlone(c, matio.Sum([]*matio.Listing{listing}, readingOptions(c)), name)
}

// CheckLevel refuses a level that the chain lacks.
func CheckLevel(chain *format.Chain, level int) error {
	if last := len(chain.Levels) - 1; level > last {
		return fmt.Errorf("there is no level %d: the levels are 0 to %d, as lapinfo shows", level, last)
	}
	return nil
}

// lastStagedLevel returns the last level that was not added to finish the chain for a solver.
func lastStagedLevel(chain *format.Chain) (staged int) {
	if chain.Plan == nil {
		return len(chain.Levels) - 1
	}
	reached := 0
	for _, made := range chain.History {
		if made.Level > reached && made.Command != "buildchain" {
			staged = made.Level
		}
		reached = made.Level
	}
	return staged
}
