// Command sparsify appends a sparser graph that preconditions a stream's last one.
package main

import (
	"errors"
	"fmt"
	"math"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/sparsifiers"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/external"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/command/stage"
	"github.com/sddkit/sddkit/internal/files/matio"
	"github.com/sddkit/sddkit/internal/stages/sample"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

const description = `
Appends a graph H with the vertices and components of the last graph G, and fewer
edges. Below, G <= H means that x'Gx <= x'Hx for every x. Choose one way:

  --edges     the tree and some other edges, drawn by stretch and kept at
              their own weights, so that H <= G; this is the default
  --kappa     the paper's incremental sparsifier: G <= H <= 3K G
  --spectral  a sample by effective resistance, from about 2 ln n solves:
              (1-EPS) G <= H <= (1+EPS) G
  --ultra     --spectral 0.5, then --kappa just high enough to leave a tree
              and at most n/K more edges
  --local     the edges between balls of low diameter, and in each ball a
              tree and a share 1/ln n of the rest: H <= G

--edges, --kappa and --via use the tree that lstree chose, or make one. The bounds
of --kappa, --spectral and --ultra may fail with a chance of 1/(4 ln n), and more
often with a lower --oversample. These three draw a hundred or more edges for
each vertex, with replacement, so a graph that is sparse already keeps its edges
under --spectral, and under a --kappa below some hundreds. A sample that cuts a
component is drawn again.

Only --spectral takes a graph with more edges than the memory holds. With --to it
reads an edge list in one pass, in any order, and needs no disk.

With --stats, lambda_min and lambda_max are the extremes of x'Hx / x'Gx. They
are estimated from within, at the cost of some dozens of solves, and are null if
the weights range too widely for those, or the graph is not in memory.

With --via or --use, the reply is H. It must have G's components, and may have
any edges and weights otherwise.`

func main() {
	cli.Main(&cli.Command{
		Name:        "sparsify",
		Summary:     "append a sparser graph that preconditions the last",
		Description: description,
		Examples: []cli.Example{
			{Does: "Keep the tree and a tenth of the other edges, eliminate, and solve:", Line: "sparsify A.mtx --edges 10% | greedyelim | rpcheb -b b.txt > x.txt"},
			{Does: "Run the paper's sparsifier, and measure its bounds:", Line: "lstree A.mtx --method star | sparsify --kappa 5000 --stats H.json -o H.mtx"},
			{Does: "Thin a dense graph:", Line: "lapgen clique 300 | sparsify --spectral 0.5 --to edges > thin.txt"},
			{Does: "Keep the tree and the edges of high stretch, with awk:", Line: `lstree A.mtx | sparsify --via "awk '\$5 || \$4 > 20'" | rpcheb -b b.txt > x.txt`},
		},
		SeeAlso: []string{"lstree", "greedyelim", "buildchain", "effres", "rpcheb"},
		Flags: []ucli.Flag{
			&ucli.StringFlag{Name: "edges", Value: "20%", Usage: "keep `N` of the edges off the tree, or a percentage of them such as 5%"},
			&ucli.Float64Flag{Name: "kappa", Usage: "scale the tree up by `K`, at least 1, and sample as the paper does", DefaultText: "off"},
			&ucli.Float64Flag{Name: "spectral", Usage: "keep every energy within the relative error `EPS`, between 0 and 1", DefaultText: "off"},
			&ucli.Float64Flag{Name: "ultra", Usage: "keep a tree and at most n/`K` more edges, for K at least 1", DefaultText: "off"},
			&ucli.BoolFlag{Name: "local", Usage: "sparsify inside balls of low diameter"},
			&ucli.Float64Flag{Name: "oversample", Value: sample.PaperOversample, Usage: "use the constant `C` in the number of draws of --kappa, --spectral and --ultra"},
			stage.ToFlag(),
		},
		Groups:  []cli.Group{external.Flags("the sparser graph"), load.Flags()},
		Formats: stage.Formats(),
		InPlace: stage.InPlace,
		Run:     run,
	})
}

func run(c *cli.Context) error {
	budget, err := checkFlags(c)
	if err != nil {
		return err
	}
	room, stream := roomFor(c)
	return stage.Run(c, room, func(chain *format.Chain) error {
		if stream != nil && stream.Edges > 0 { // What has been read is the sparsifier.
			c.Stat("edges_in", stream.Edges)
			reportUnmeasured(c)
			return nil
		}
		graph.Unfold(c.Host, chain)
		g, seed := chain.Last().Graph, random.Derive(c.Seed(), len(chain.Levels))
		h, err := sparsify(c, chain, budget, seed)
		if err != nil {
			return withRemedy(c, err)
		}
		chain.Append(&h.Claim, h.Graph)
		if h.Draws > 0 && h.Graph.Edges() == g.Edges() {
			c.Notice("all %d edges came up in %d draws, so none was dropped; --edges keeps as few as you say", g.Edges(), h.Draws)
		}
		if c.IsSet("stats") {
			return reportStats(c, g, h, seed)
		}
		return nil
	})
}

// roomFor also returns the sampler of a graph that is too large, if the flags let that be sparsified as it is read.
func roomFor(c *cli.Context) (*load.Room, *sparsifiers.Stream) {
	if !c.IsSet("spectral") {
		return load.Whole(c, "sparsify without --spectral"), nil
	}
	room := load.Spooling(c, load.ForSolving)
	if stage.Form(c, stage.StreamForm) == stage.StreamForm || c.String("mirrors") == matio.MirrorsOnce {
		return room, nil
	}
	stream := sparsifiers.NewStream(c.Host, room.Room, c.Float64("spectral"), c.Float64("oversample"), random.Derive(c.Seed(), 1))
	stream.OnStart = func() { room.Tell("sparsified as it is read") }
	room.Sampler = stream
	return room, stream
}

func sparsify(c *cli.Context, chain *format.Chain, budget edgeBudget, seed uint64) (sample.Sparsifier, error) {
	level := chain.Last()
	g := level.Graph
	options := sample.PaperOptions(g.N, seed)
	options.Oversample = c.Float64("oversample")
	switch {
	case c.IsSet("spectral"):
		return sparsifiers.Spectral(c.Host, g, c.Float64("spectral"), options)
	case c.IsSet("ultra"):
		return sparsifiers.Ultra(c.Host, g, int(float64(g.N)/c.Float64("ultra")), options)
	case c.Bool("local"):
		return sample.Sparsifier{Graph: sample.Local(c.Host, g, seed), Claim: sample.SubgraphClaim()}, nil
	}
	if level.Tree == nil && !c.IsSet("use") {
		level.Tree = tree.Cluster(c.Host, g)
	}
	if external.Swapped(c) {
		h, err := external.Sparsifier(c, chain)
		return sample.Sparsifier{Graph: h}, err
	}
	stretches := tree.Stretches(c.Host, g, level.Tree)
	if c.IsSet("kappa") {
		return sample.Incremental(c.Host, g, level.Tree, stretches, c.Float64("kappa"), options)
	}
	h := sample.Subgraph(c.Host, g, level.Tree, stretches, budget.of(g.Edges()-tree.Size(level.Tree)), seed)
	return sample.Sparsifier{Graph: h, Claim: sample.SubgraphClaim()}, nil
}

func withRemedy(c *cli.Context, err error) error {
	switch {
	case errors.Is(err, sample.ErrDisconnected):
		return fmt.Errorf("%w; raise --oversample", err)
	case errors.Is(err, sample.ErrOverflow):
		return fmt.Errorf("%w; scale the matrix down, or use --edges", err)
	case errors.Is(err, sample.ErrTooManyDraws) && c.IsSet("spectral"):
		return fmt.Errorf("%w; raise --spectral or lower --oversample", err)
	case errors.Is(err, sample.ErrTooManyDraws):
		return fmt.Errorf("%w; lower --oversample, or choose a tree of lower stretch", err)
	}
	return err
}

// reportUnmeasured is reportStats for a graph that is not in memory. Its edges are kept one by one, and not drawn.
func reportUnmeasured(c *cli.Context) {
	c.Stat("draws", 0)
	c.Stat("lambda_min", math.NaN())
	c.Stat("lambda_max", math.NaN())
}

func reportStats(c *cli.Context, g *graph.Graph, h sample.Sparsifier, seed uint64) error {
	if g.Spool != nil {
		reportUnmeasured(c)
		return nil
	}
	c.Stat("draws", h.Draws)
	if h.Claim.Kappa != 0 {
		c.Stat("kappa", h.Claim.Kappa)
	}
	c.Progress("measuring the extreme eigenvalues")
	least, most, err := sparsifiers.Bounds(c.Host, h.Graph, g, seed)
	if errors.Is(err, analysis.ErrUnresolved) {
		c.Warn("lambda_min and lambda_max are null, since %v", err)
		least, most, err = math.NaN(), math.NaN(), nil
	}
	c.Stat("lambda_min", least)
	c.Stat("lambda_max", most)
	return err
}
