package policy

import (
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/base/steps"
)

// A spooled graph can only be multiplied by, and each product is a pass over the disk. So its step is a
// sparsification, to a graph that the memory holds, and every policy goes on from that one.

// A Sparsifier returns such a graph for a spooled one. It needs a solver, and so is handed in.
type Sparsifier func(on *host.Host, g *graph.Graph, seed uint64) (*graph.Graph, error)

// LeaveSpool appends a sparsifier to a chain whose last graph is spooled.
func (o *Options) LeaveSpool(on *host.Host, c *format.Chain) error {
	g := c.Last().Graph
	if g.Spool == nil {
		return nil
	}
	h, err := o.Sparsifier(on, g, random.Derive(o.Seed, len(c.Levels)))
	if err == nil {
		o.extend(c, &format.Sparsification{}, h)
	}
	return err
}

// CutAtSpool drops the levels below a spooled graph whose step is no sparsification, since such a step needs the graph in memory.
// It reports whether there were any.
func CutAtSpool(c *format.Chain) bool {
	i := slices.IndexFunc(c.Levels, func(l format.Level) bool { return l.Graph.Spool != nil && steps.Of(l.Step).Claim == nil })
	if i < 0 {
		return false
	}
	isCut := c.Levels[i].Step != nil
	c.Levels, c.Plan = slices.Clone(c.Levels[:i+1]), nil
	c.Levels[i].Step = nil
	return isCut
}
