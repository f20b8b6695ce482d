// Fiedler prints the lowest eigenvectors of a graph or matrix, or the cut that they reveal.
package main

import (
	"fmt"
	"io"
	"time"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/internal/cli"
	"github.com/sddkit/sddkit/internal/exchange"
	"github.com/sddkit/sddkit/internal/spectral"
)

func main() {
	cli.Main(&cli.Command{
		Name:    "fiedler",
		Summary: "print the lowest eigenvectors of a graph, or its best spectral cut",
		Description: `Prints the eigenvectors of the lowest eigenvalues above the null space, one a column. ` +
			`Each has length 1, and its first non-zero entry is positive. A repeated eigenvalue is found as often as it is repeated. ` +
			`For a connected graph the first is the Fiedler vector, and its value the algebraic connectivity. ` +
			`With --normalized the matrix is D^(-1/2) A D^(-1/2), where D is the diagonal of A.

--cut orders the vertices by each eigenvector in turn (over the root of the degree, with --normalized), and prints the split of least conductance ` +
			`as "label 0" or "label 1". Conductance is the weight cut, over the sum of the degrees on the side where that is less. ` +
			`A disconnected graph is cut round its largest component.

With --largest, a table with labels leaves out the other components, and one without has zeros for them.

The error of a value λ and its vector x is |x − λA⁺x| / |x| in the norm of A. Some eigenvalue is always that near to λ, relatively, and as a rule far nearer. ` +
			`With the default --eps, an error of up to 1e-4 that cannot be improved on gives a notice and exit 0.

--stats has n, edges, components, iterations, values, residuals (each |Ax − λx|), error_bound, read_s and solve_s, and conductance with --cut. -v prints each pair's residual and error.`,
		Examples: []cli.Example{
			{Does: "Find the algebraic connectivity:", Line: "fiedler A.mtx --values"},
			{Does: "Embed the graph in three dimensions:", Line: "fiedler A.mtx -k 3 -o embedding.txt"},
			{Does: "Split the mainland of a road network in two:", Line: "lapgen road 1e3 | fiedler --largest --normalized --cut -o sides.txt"},
		},
		Exits:   []cli.Exit{{Status: 3, Meaning: "some eigenpair is not within --eps"}},
		SeeAlso: []string{"lapplot", "rpcheb"},
		Reads:   true,
		Flags: []ucli.Flag{
			&ucli.IntFlag{Name: "count", Aliases: []string{"k"}, Value: 1, Usage: "find the lowest `K` eigenpairs"},
			&ucli.BoolFlag{Name: "values", Usage: "print only the eigenvalues, one a line"},
			&ucli.BoolFlag{Name: "cut", Usage: "print only the best sweep cut"},
			&ucli.BoolFlag{Name: "normalized", Usage: "scale the matrix to a unit diagonal"},
			&ucli.BoolFlag{Name: "largest", Usage: "keep only the component with the most vertices"},
			&ucli.Float64Flag{Name: "eps", Value: 1e-8, DefaultText: "1e-8", Usage: "allow each eigenpair a relative error of `E`"},
			&ucli.IntFlag{Name: "max-iter", Value: 20000, Usage: "stop after `N` iterations"},
		},
		Run: run,
	})
}

func checkFlags(c *cli.Context) error {
	for _, name := range []string{"count", "max-iter"} {
		if c.Int(name) < 1 {
			return cli.Usagef("--%s must be at least 1, not %d", name, c.Int(name))
		}
	}
	if eps := c.Float64("eps"); !(eps > 0 && eps < 1) {
		return cli.Usagef("--eps must be above 0 and below 1, not %v", eps)
	}
	return c.Exclusive("values", "cut")
}

func run(c *cli.Context) error {
	if err := checkFlags(c); err != nil {
		return err
	}
	started := time.Now()
	s, err := loadSubject(c)
	if err != nil {
		return err
	}
	c.Stat("read_s", time.Since(started).Seconds())
	if c.Bool("cut") {
		if s.graph.Ground || spectral.Signed(c.Host, s.chain) {
			return fmt.Errorf("%s: --cut needs a graph, without a ground or positive entries; cut the printed vector yourself", cli.DisplayName(c.Operand()))
		} else if s.split {
			c.Stat("conductance", 0)
			return s.writeCut(c, s.inLargest)
		}
	}
	spectrum, worst, err := findPairs(c, s)
	if err != nil {
		return err
	}
	switch {
	case c.Bool("cut"):
		err = s.writeCut(c, bestSweep(c, s, spectrum))
	case c.Bool("values"):
		err = writeValues(c, spectrum.Pairs)
	default:
		err = s.writeVectors(c, spectrum.Pairs)
	}
	if err != nil {
		return err
	}
	return c.JudgeError(worst, c.Float64("eps"), "raise --eps or --max-iter")
}

func findPairs(c *cli.Context, s *subject) (spectrum *spectral.Spectrum, worst float64, err error) {
	started := time.Now()
	c.Progress("building the chain")
	spectrum, err = spectral.Lowest(c.Host, s.chain, spectral.EigenOptions{
		Count: c.Int("count"), Normalized: c.Bool("normalized"), Eps: c.Float64("eps"), MaxIter: c.Int("max-iter"), Seed: c.Seed(),
		OnIteration: func(iteration int, worst float64) { c.Progress("iteration %d, error %.1e", iteration, worst) },
	})
	if err != nil {
		return nil, 0, fmt.Errorf("%s: %w", cli.DisplayName(c.Operand()), err)
	}
	var values, residuals []float64
	for j, pair := range spectrum.Pairs {
		values, residuals, worst = append(values, pair.Value), append(residuals, pair.Residual), max(worst, pair.Error)
		c.Verbose("eigenvalue %d is %.12g, with residual %.2g and error %.2g", j+1, pair.Value, pair.Residual, pair.Error)
	}
	c.Stat("solve_s", time.Since(started).Seconds())
	c.Stat("iterations", spectrum.Iterations)
	c.Stat("values", values)
	c.Stat("residuals", residuals)
	c.Stat("error_bound", worst)
	return spectrum, worst, nil
}

func writeValues(c *cli.Context, pairs []spectral.Eigenpair) error {
	return c.Output(func(w io.Writer) error {
		return exchange.WriteLines(c.Host, w, len(pairs), func(line []byte, j int) []byte {
			return append(exchange.AppendFloat(line, pairs[j].Value), '\n')
		})
	})
}

func bestSweep(c *cli.Context, s *subject, spectrum *spectral.Spectrum) (side []bool) {
	var least float64
	for j := range spectrum.Pairs {
		if high, conductance := spectral.Sweep(c.Host, s.graph, oriented(spectrum.Potential(c.Host, j))); j == 0 || conductance < least {
			side, least = high, conductance
		}
	}
	c.Verbose("the cut has conductance %.6g", least)
	c.Stat("conductance", least)
	return side
}
