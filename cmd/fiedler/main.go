// Fiedler prints the lowest eigenvectors of a graph or matrix, or the cut that they reveal.
package main

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/clusters"
	"github.com/sddkit/sddkit/internal/analysis/eigen"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/system"
)

func main() {
	cli.Main(&cli.Command{
		Name:    "fiedler",
		Summary: "print the lowest eigenvectors of a graph, or its best spectral cut",
		Description: `Prints the eigenvectors of the lowest eigenvalues above the null space, one a column. ` +
			`Each has length 1, and its first non-zero entry is positive. A repeated eigenvalue is found as often as it is repeated. ` +
			`For a connected graph the first is the Fiedler vector, and its value the algebraic connectivity. ` +
			`With --normalized the matrix is D^(-1/2) A D^(-1/2), where D is the diagonal of A. ` +
			`A matrix with scaled rows, such as a random walk's Laplacian, gets its right eigenvectors, and the unknowns of Dirichlet rows are held at zero.

With --mass, such as the areas round the vertices of a mesh, each vector has xᵀMx = 1 instead.

--cut orders the vertices by each eigenvector in turn (over the root of the degree, with --normalized), and prints the split of least conductance ` +
			`as "label 0" or "label 1". Conductance is the weight cut, over the sum of the degrees on the side where that is less. ` +
			`A disconnected graph is cut round its largest component.

--clusters prints "label cluster", with the clusters numbered from 0. It is k-means on the directions of the vertices' rows in the lowest K eigenvectors, ` +
			`null ones included, and has no random start. Given K components or more, it sets the K−1 largest apart.

The method suits the graph. A few vectors come from a Davidson iteration on the chain. For eight or more it is block Lanczos: ` +
			`on a polynomial filter, without any solve, where the eigenvalues are not tiny, or on the shifted inverse where an exact factor is small. ` +
			`That factor also gives eigenvalues far below rounding, such as 1e-50 for well-separated clouds, to their own precision. ` +
			`It takes over where Davidson is slow, and a shift just below a tight cluster of eigenvalues, such as a wheel's, pulls them apart. ` +
			`If no factor fits, blocks that only faint edges join are solved apart from the graph that they form.

With --largest, a table with labels leaves out the other components, and one without has zeros for them.

The error of a value λ and its vector x is |x − λA⁺x| / |x| in the norm of A. Some eigenvalue is always that near to λ, relatively, and as a rule far nearer. ` +
			`With the default --eps, an error of up to 1e-4 that cannot be improved on gives a notice and exit 0. ` +
			`An eigenvalue too small for float64 is refused under --values, and still gives its vector, cut or clusters.

--stats has n, edges, components, method (chain, filter or inversion), iterations, values, residuals (each |Ax − λx|), error_bound, read_s and solve_s, and conductance with --cut. -v prints each pair's residual and error.`,
		Examples: []cli.Example{
			{Does: "Find the algebraic connectivity:", Line: "fiedler A.mtx --values"},
			{Does: "Embed the graph in three dimensions:", Line: "fiedler A.mtx -k 3 -o embedding.txt"},
			{Does: "Put the vertices in four clusters:", Line: "fiedler A.mtx --normalized --clusters 4 -o clusters.txt"},
			{Does: "See how much of the connectivity a sparsifier keeps:", Line: "sparsify A.mtx | fiedler --level 1 --values"},
			{Does: "Split the mainland of a road network in two:", Line: "lapgen road 1e3 | fiedler --largest --normalized --cut -o sides.txt"},
		},
		Exits:   []cli.Exit{{Status: 3, Meaning: "some eigenpair is not within --eps"}},
		SeeAlso: []string{"lapplot", "rpcheb"},
		Groups:  []cli.Group{load.Flags()},
		Flags: []ucli.Flag{
			&ucli.IntFlag{Name: "count", Aliases: []string{"k"}, Value: 1, Usage: "find the lowest `K` eigenpairs"},
			&ucli.BoolFlag{Name: "values", Usage: "print only the eigenvalues, one a line"},
			&ucli.BoolFlag{Name: "cut", Usage: "print only the best sweep cut"},
			&ucli.IntFlag{Name: "clusters", Usage: "print only each vertex's cluster, out of `K`", DefaultText: "none"},
			&ucli.BoolFlag{Name: "normalized", Usage: "scale the matrix to a unit diagonal"},
			&ucli.StringFlag{Name: "mass", Usage: "solve Ax = λMx, for the diagonal M that the vector in `FILE` gives"},
			&ucli.BoolFlag{Name: "largest", Usage: "keep only the component with the most vertices"},
			&ucli.Float64Flag{Name: "eps", Value: 1e-8, DefaultText: "1e-8", Usage: "allow each eigenpair a relative error of `E`"},
			&ucli.IntFlag{Name: "max-iter", Value: 20000, Usage: "stop after `N` iterations"},
			load.LevelFlag(),
		},
		Run: run,
	})
}

func checkFlags(c *cli.Context) error {
	for _, name := range []string{"count", "max-iter", "clusters"} {
		if c.IsSet(name) && c.Int(name) < 1 {
			return cli.Usagef("--%s must be at least 1, not %d", name, c.Int(name))
		}
	}
	eps := c.Float64("eps")
	if !(eps > 0 && eps < 1) {
		return cli.Usagef("--eps must be above 0 and below 1, not %v", eps)
	}
	return cmp.Or(c.Exclusive("values", "cut", "clusters"), c.Exclusive("count", "clusters"), c.Excludes("mass", "normalized", "cut", "clusters"))
}

func run(c *cli.Context) error {
	if err := checkFlags(c); err != nil {
		return err
	}
	started := time.Now()
	chain, err := load.Level(c, c.Operand())
	if err != nil {
		return err
	}
	if row, found := system.NearLaplacian(c.Host, chain, labels.OfUnknowns(chain.Problem)); found {
		return fmt.Errorf("%s: the rows of the component of %s sum to nearly zero, but not within rounding, so its lowest eigenvector is all but constant; "+
			"give --laplacian yes to take it for a Laplacian and skip that vector, or --laplacian no to keep it", cli.DisplayName(c.Operand()), row)
	}
	part := choosePart(c, chain)
	if c.IsSet("mass") {
		if err := readMass(c, part); err != nil {
			return err
		}
	}
	c.Stat("read_s", time.Since(started).Seconds())
	switch {
	case c.Bool("cut"):
		return writeCut(c, part)
	case c.IsSet("clusters"):
		return writeClusters(c, part)
	}
	spectrum, err := findPairs(c, part, c.Int("count"))
	if err != nil {
		return err
	}
	if err := writePairs(c, part, spectrum); err != nil {
		return err
	}
	return judge(c, spectrum)
}

// judge returns the exit status that the spectrum's error calls for. A result that needed no spectrum passes.
func judge(c *cli.Context, spectrum *eigen.Spectrum) error {
	if spectrum == nil {
		return nil
	}
	c.Stat("error_bound", spectrum.Worst())
	return c.JudgeError(spectrum.Worst(), c.Float64("eps"), "raise --eps or --max-iter")
}

func choosePart(c *cli.Context, chain *format.Chain) *eigen.Part {
	part := eigen.NewPart(c.Host, chain, c.Bool("largest"))
	c.Stat("n", chain.Problem.Unknowns)
	c.Stat("edges", chain.Levels[0].Graph.Edges())
	c.Stat("components", len(part.Sizes))
	if part.Disconnected() {
		c.Warn("the graph has %d components, and the results may concern a small one; --largest keeps only the one of %d vertices", len(part.Sizes), slices.Max(part.Sizes))
	}
	return part
}

func readMass(c *cli.Context, part *eigen.Part) error {
	file, err := load.Vectors(c, c.String("mass"))
	if err != nil {
		return err
	}
	names := labels.OfUnknowns(part.Problem)
	columns, err := file.Bind(names)
	if err != nil {
		return err
	}
	if len(columns) != 1 {
		return fmt.Errorf("%s: it has %d columns, and --mass takes one: the diagonal of a lumped mass", file.Name(), len(columns))
	}
	if err := part.SetMass(columns[0], names); err != nil {
		return fmt.Errorf("%s: %w", file.Name(), err)
	}
	return nil
}

func findPairs(c *cli.Context, part *eigen.Part, count int) (*eigen.Spectrum, error) {
	started := time.Now()
	c.Progress("setting up")
	spectrum, err := part.Lowest(eigen.Options{
		Count:       count,
		Normalized:  c.Bool("normalized"),
		Eps:         c.Float64("eps"),
		MaxIter:     c.Int("max-iter"),
		Seed:        c.Seed(),
		VectorsOnly: !c.Bool("values"),
		OnIteration: func(iteration int, worst float64) { c.Progress("iteration %d, error %.1e", iteration, worst) },
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", cli.DisplayName(c.Operand()), err)
	}
	var values, residuals []float64
	for j, pair := range spectrum.Pairs {
		values = append(values, pair.Value)
		residuals = append(residuals, pair.Residual)
		c.Verbose("eigenvalue %d is %.12g, with residual %.2g and error %.2g", j+1, pair.Value, pair.Residual, pair.Error)
	}
	c.Stat("solve_s", time.Since(started).Seconds())
	c.Stat("method", spectrum.Method)
	c.Stat("iterations", spectrum.Iterations)
	c.Stat("values", values)
	c.Stat("residuals", residuals)
	return spectrum, nil
}

func writePairs(c *cli.Context, part *eigen.Part, spectrum *eigen.Spectrum) error {
	switch {
	case c.Bool("values"):
		return writeValues(c, spectrum.Pairs)
	case !part.Whole() && labels.OfUnknowns(part.Problem).Labelled():
		return load.WriteRows(c, part.Problem, part.Unknowns(), part.Vectors(spectrum))
	}
	return load.WriteVectors(c, part.Problem, part.Vectors(spectrum))
}

func writeValues(c *cli.Context, pairs []eigen.Pair) error {
	values := make([]float64, len(pairs))
	for j, pair := range pairs {
		values[j] = pair.Value
	}
	return load.WriteVectors(c, &format.Problem{Unknowns: len(values)}, [][]float64{values})
}

func writeCut(c *cli.Context, part *eigen.Part) (err error) {
	if part.Chain.Levels[0].Graph.Ground || analysis.Signed(c.Host, part.Chain) {
		return fmt.Errorf("%s: --cut needs a graph, without a ground or positive entries; cut the printed vector yourself", cli.DisplayName(c.Operand()))
	}
	var spectrum *eigen.Spectrum
	if !part.Disconnected() {
		spectrum, err = findPairs(c, part, c.Int("count"))
		if err != nil {
			return err
		}
	}
	sides, conductance := clusters.Cut(c.Host, part, spectrum)
	c.Verbose("the cut has conductance %.6g", conductance)
	c.Stat("conductance", conductance)
	if err := load.WriteRows(c, part.Problem, part.Unknowns(), [][]float64{sides}); err != nil {
		return err
	}
	return judge(c, spectrum)
}

func writeClusters(c *cli.Context, part *eigen.Part) (err error) {
	count := c.Int("clusters")
	name := cli.DisplayName(c.Operand())
	vertices := part.Chain.Levels[0].Graph.Free()
	if count > vertices {
		return fmt.Errorf("%s: its %d vertices cannot make %d clusters; ask for fewer", name, vertices, count)
	}
	if analysis.Signed(c.Host, part.Chain) {
		return fmt.Errorf("%s: --clusters needs a graph, without positive entries; if they are its weights, say --graph", name)
	}
	var spectrum *eigen.Spectrum
	if pairs := clusters.PairsFor(part, count); pairs > 0 {
		spectrum, err = findPairs(c, part, pairs)
		if err != nil {
			return err
		}
	}
	numbers := clusters.Find(c.Host, part, spectrum, count)
	if err := load.WriteRows(c, part.Problem, part.Unknowns(), [][]float64{numbers}); err != nil {
		return err
	}
	return judge(c, spectrum)
}
