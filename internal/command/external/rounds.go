package external

import (
	"fmt"
	"io"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/steps"
	"github.com/sddkit/sddkit/internal/command/cli"
)

// AppendRound pipes the chain through the stages in the named flag, and appends what
// they do. It fails unless they leave a smaller graph.
func AppendRound(c *cli.Context, chain *format.Chain, flag string) error {
	sent := format.Chain{Problem: chain.Problem, Levels: chain.Levels, History: slices.Clone(chain.History)}
	origin := c.Provenance() // The stages take their seed from here.
	origin.Flags = nil
	sent.Record(origin)
	p, err := startProcess(c, flag, c.String(flag))
	if err != nil {
		return err
	}
	last := len(chain.Levels) - 1
	c.Progress("running the stages on level %d, of %d vertices", last, chain.Last().Graph.N)
	var reply *format.Chain
	send := func(w io.Writer) error { return format.Write(w, &sent, format.Stored) }
	if err := p.converse(send, func(r io.Reader) (err error) {
		if reply, err = format.Read(r); err != nil {
			return fmt.Errorf("--%s reply: %w; the pipeline must print a stream, as stages without --to do", flag, err)
		}
		return nil
	}); err != nil {
		return err
	}
	if len(reply.Levels) <= last || len(reply.History) < len(sent.History) || !sameGraph(reply.Levels[last].Graph, chain.Last().Graph) {
		return fmt.Errorf("the %s printed another chain than it was given; it must read standard input, and only append", p.name)
	}
	if before, after := startOfRound(reply.Levels[last:]), reply.Last().Graph; !smaller(after, before) {
		return fmt.Errorf("the %s did not shrink level %d: %d vertices and %d edges became %d and %d; add a stage that does, such as coarsen",
			p.name, last, before.N, before.Edges(), after.N, after.Edges())
	}
	chain.Last().Tree, chain.Last().Step = reply.Levels[last].Tree, reply.Levels[last].Step
	chain.Levels = append(chain.Levels, reply.Levels[last+1:]...)
	chain.History = append(chain.History, reply.History[len(sent.History):]...)
	chain.Plan = reply.Plan
	return nil
}

func sameGraph(a, b *format.Graph) bool {
	return a.Ground == b.Ground && slices.Equal(a.Start, b.Start) && slices.Equal(a.To, b.To) && slices.Equal(a.Weight, b.Weight)
}

// startOfRound returns the graph that a round must improve on: its first, or that one's double cover.
func startOfRound(levels []format.Level) *format.Graph {
	if steps.Of(levels[0].Step).Doubles {
		return levels[1].Graph
	}
	return levels[0].Graph
}

func smaller(a, b *format.Graph) bool { return a.N < b.N || a.N == b.N && a.Edges() < b.Edges() }
