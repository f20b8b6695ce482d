// Effres prints effective resistances.
package main

import (
	"cmp"
	"fmt"
	"time"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/internal/analysis/resistance"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/load"
)

const (
	// exactEps is the default --eps for pairs, and projectedEps that for --all-edges and --vertices.
	exactEps     = 1e-8
	projectedEps = 0.3
	// roughEps is the error above which a value is called an estimate, however it was found.
	roughEps = 1e-6
)

func main() {
	cli.Main(&cli.Command{
		Name:    "effres",
		Summary: "print effective resistances",
		Description: `Prints the effective resistance between pairs of vertices as "u v value", separated by tabs: ` +
			`the voltage that drives a unit current from one to the other. It is inf across components. ` +
			`A matrix's excess, --ground and --fix all lead to the ground, which is a vertex like any other, named (ground) or by the next number.

Where elimination makes little fill, as in roads, flat meshes and near-trees, every value is exact but for rounding. ` +
			`Elsewhere k vertices or k pairs cost at most k solves, as a block, and a few more only where wild weights make their superposition lose too many digits. ` +
			`--all-edges and --vertices then find the local part of each value exactly, and the rest from solves of random currents: as many as put every value within eps for 99 seeds in 100. ` +
			`A notice then says that the values are estimates, and how good.

--vertices prints two columns: the diagonal of the pseudoinverse, which on a component that is not singular is the resistance to the ground, and current-flow closeness, which is 1 over the mean resistance to the rest of the component. ` +
			`The Kirchhoff index, the sum of the resistances of all connected pairs, goes to -v and --stats. A raster gets the diagonal alone.

--current-map sends one ampere between each connected pair in turn, and adds up the larger of what enters and what leaves each vertex. ` +
			`Alone it takes every two vertices, which gives current-flow betweenness, with each pair's own ends counted. ` +
			`k vertices cost k solves, and each pair's currents are right to 1e-4 amperes at worst. Potentials beyond 256 MB go to a file in TMPDIR, at 8 bytes an edge each.

On a grid from grid2lap, --among takes a raster of ids above 0, or lines "id x y", and the map is a raster. Cells that share an id are one point, and those without data carry its current too. ` +
			`--pairs beside --among lists the pairs that are wanted, by their ids; alone, it takes cells' numbers under the header "cell1 cell2". ` +
			`As in Circuitscape, a point's cells are shorted only for that point's own pairs, each of which then costs a solve. ` +
			`To short them throughout, and keep to k solves, give the raster to grid2lap --shorts too.

For a cotangent or normalized Laplacian A, which is no network of resistors, the value is bᵀA⁺b, with b = 1 at u and −1 at v. It comes from solves, or for --all-edges and --vertices from the inverse's entries where a factor is cheap. ` +
			`Each component on which A is not singular is joined to the ground, even if no row is dominant.

With a chain from buildchain, the value of one of --pairs never depends on the other pairs, so the list can be cut into pieces.

--stats has n, edges, pairs, method (elimination, solves or projection), solves, error_bound, read_s and solve_s, with a map current_error, and with --vertices kirchhoff_index. ` +
			`With --vertices or --all-edges, estimated is true or false. For --all-edges it also has weighted_sum, of weight times resistance, which in theory is the number of vertices less the number of components.`,
		Examples: []cli.Example{
			{Does: "Find the resistance between two vertices:", Line: "echo 1 1000 | effres A.mtx --pairs -"},
			{Does: "Find it between every two of five:", Line: "seq 1 200 1000 | effres A.mtx --among -"},
			{Does: "List the edges that matter most:", Line: "effres A.mtx --all-edges --eps 0.1 | sort -k3gr | sed -n 1,4p"},
			{Does: "Find every vertex's closeness:", Line: "effres A.mtx --vertices --eps 0.1 -o closeness.txt"},
			{Does: "See where the current between five vertices runs:", Line: "seq 1 200 1000 | effres A.mtx --among - --current-map currents.txt"},
		},
		Exits:   []cli.Exit{{Status: 3, Meaning: "some value is not within --eps"}},
		SeeAlso: []string{"grid2lap", "rpcheb", "greedyelim", "sparsify"},
		Outputs: []string{"current-map"},
		Groups:  []cli.Group{load.Flags()},
		Flags: []ucli.Flag{
			&ucli.StringFlag{Name: "pairs", Usage: "answer for the two vertices on each line of `FILE`"},
			&ucli.StringFlag{Name: "among", Usage: "answer for every two of the vertices in `FILE`, one a line, or of a grid's points"},
			&ucli.BoolFlag{Name: "all-edges", Usage: "answer for the ends of every edge"},
			&ucli.BoolFlag{Name: "vertices", Usage: "print each vertex's diagonal entry of the pseudoinverse, and its closeness"},
			&ucli.StringFlag{Name: "current-map", Usage: "write the current through each vertex, summed over the pairs, to `FILE`"},
			&ucli.Float64Flag{Name: "eps", Usage: "allow each value a relative error of `E`", DefaultText: "1e-8, or 0.3 with --all-edges or --vertices"},
			load.LevelFlag(),
		},
		Run: run,
	})
}

func run(c *cli.Context) error {
	eps, err := checkFlags(c)
	if err != nil {
		return err
	}
	started := time.Now()
	chain, err := load.Level(c, c.Operand())
	if err != nil {
		return err
	}
	if err := resistance.Check(c.Host, chain); err != nil {
		return fmt.Errorf("%s: %w", cli.DisplayName(c.Operand()), err)
	}
	c.Stat("n", chain.Problem.Unknowns)
	c.Stat("edges", chain.Levels[0].Graph.Edges())
	c.Stat("read_s", time.Since(started).Seconds())
	started = time.Now()
	c.Progress("eliminating")
	net := &resistance.Network{On: c.Host, Chain: chain, Eps: eps, Seed: c.Seed()}
	net.OnProgress = func(done, total int) { c.Meter("solving", done, total) }
	write, err := answer(c, net)
	if err != nil {
		return err
	}
	sayIfEstimated(c, net)
	c.Verbose("by %s, with %d solves", net.Method, net.Solves)
	c.Stat("solve_s", time.Since(started).Seconds())
	c.Stat("method", net.Method)
	c.Stat("solves", net.Solves)
	c.Stat("error_bound", net.ErrorBound)
	if err := write(); err != nil {
		return err
	}
	if !(net.CurrentError <= resistance.CurrentTolerance) {
		return cli.Inaccuratef("a pair's currents may be off by %.2g of its ampere, as the weights range too widely; make shorts of the heaviest edges", net.CurrentError)
	}
	return c.JudgeError(net.ErrorBound, eps, "raise --eps")
}

// sayIfEstimated tells the user when --all-edges or --vertices prints more digits than are right.
func sayIfEstimated(c *cli.Context, net *resistance.Network) {
	if !c.Bool("all-edges") && !c.Bool("vertices") {
		return
	}
	estimated := net.Method == resistance.ByProjection || net.ErrorBound > roughEps
	c.Stat("estimated", estimated)
	if estimated && net.ErrorBound <= net.Eps {
		c.Notice("these values are estimates, each with a relative error of up to %.2g; lower --eps for more digits", net.ErrorBound)
	}
}

func checkFlags(c *cli.Context) (eps float64, err error) {
	if err := cmp.Or(c.Exclusive("pairs", "all-edges", "vertices"), c.Exclusive("among", "all-edges", "vertices"), c.Exclusive("all-edges", "vertices", "current-map")); err != nil {
		return 0, err
	}
	everywhere := c.Bool("all-edges") || c.Bool("vertices")
	eps = c.Float64("eps")
	switch {
	case !c.IsSet("pairs") && !c.IsSet("among") && !c.IsSet("current-map") && !everywhere:
		return 0, cli.Usagef("say between which vertices: --pairs FILE, --among FILE or --all-edges; or ask for --vertices or --current-map FILE")
	case !c.IsSet("eps") && everywhere:
		return projectedEps, nil
	case !c.IsSet("eps"):
		return exactEps, nil
	case eps > 0 && eps < 1:
		return eps, nil
	}
	return 0, cli.Usagef("--eps must be above 0 and below 1, not %v", eps)
}
