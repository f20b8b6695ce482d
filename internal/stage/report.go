package stage

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/cli"
)

// doWork runs work, and reports the sizes before and after it.
func doWork(c *cli.Context, chain *format.Chain, work Work) error {
	c.Stat("vertices_in", chain.Last().Graph.N)
	c.Stat("edges_in", chain.Last().Graph.Edges())
	c.Stat("vertices_out", nil)
	c.Stat("edges_out", nil)
	show := LevelReporter(c, chain, len(chain.Levels)-1)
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

// LevelReporter returns a function that prints, with -v, a line for each level from first on
// that has had none. It shows the last as the work in hand.
func LevelReporter(c *cli.Context, chain *format.Chain, first int) (show func()) {
	next := first
	return func() {
		for ; next < len(chain.Levels); next++ {
			g, origin := chain.Levels[next].Graph, "the system"
			if next > 0 {
				origin = "by " + StepName(chain.Levels[next-1].Step)
			}
			c.Verbose("level %d: %d vertices, %d edges (%s)", next, g.N, g.Edges(), origin)
			c.Progress("working on level %d, of %d vertices and %d edges", next, g.N, g.Edges())
		}
	}
}

// StepName returns what messages and tables call a kind of step.
func StepName(step format.Step) string {
	switch step.(type) {
	case *format.Sparsification:
		return "sparsification"
	case *format.Elimination:
		return "elimination"
	case *format.Contraction:
		return "contraction"
	case *format.Renumbering:
		return "renumbering"
	}
	return "double cover"
}
