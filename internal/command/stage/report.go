package stage

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/steps"
	"github.com/sddkit/sddkit/internal/command/cli"
)

// doWork runs work, and reports the sizes before and after it.
func doWork(c *cli.Context, chain *format.Chain, work Work) error {
	c.Stat("vertices_in", chain.Last().Graph.N)
	c.Stat("edges_in", chain.Last().Graph.Edges())
	c.Stat("vertices_out", nil)
	c.Stat("edges_out", nil)
	shown := len(chain.Levels) - 1
	show := func() { shown = ShowLevels(c, chain, shown) }
	show()
	if err := work(chain, show); err != nil {
		return err
	}
	show()
	c.Stat("vertices_out", chain.Last().Graph.N)
	c.Stat("edges_out", chain.Last().Graph.Edges())
	c.Stat("levels", len(chain.Levels))
	return nil
}

// ShowLevels is ShowLevel for a chain's levels from first on, and returns their number.
func ShowLevels(c *cli.Context, chain *format.Chain, first int) int {
	for i := first; i < len(chain.Levels); i++ {
		var from format.Step
		if i > 0 {
			from = chain.Levels[i-1].Step
		}
		ShowLevel(c, i, chain.Levels[i].Graph, from)
	}
	return len(chain.Levels)
}

// ShowLevel prints a line with -v, and shows the level as the work in hand.
func ShowLevel(c *cli.Context, level int, g *format.Graph, from format.Step) {
	origin := "the system"
	if from != nil {
		origin = "by " + steps.Of(from).Name
	}
	c.Verbose("level %d: %d vertices, %d edges (%s)", level, g.N, g.Edges(), origin)
	c.Progress("working on level %d, of %d vertices and %d edges", level, g.N, g.Edges())
}
