package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/command/plot"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/vecio"
	"github.com/sddkit/sddkit/internal/system"
)

// readColumns returns at least so many columns over the unknowns, and their file.
func readColumns(c *cli.Context, p *format.Problem, path string, least int) (columns [][]float64, vectors *vecio.Vectors, err error) {
	vectors, err = load.Vectors(c, path)
	if err != nil {
		return nil, nil, err
	}
	columns, err = vectors.Bind(labels.OfUnknowns(p))
	if err == nil && len(columns) < least {
		err = fmt.Errorf("%s: has no column %d of values, only %d", cli.DisplayName(path), least, len(columns))
	}
	return columns, vectors, err
}

// readVector returns --vector over the unknowns. One that it leaves out has the value 0, but no class.
func readVector(c *cli.Context, p *format.Problem) (values []float64, classes bool, err error) {
	columns, file, err := readColumns(c, p, c.String("vector"), c.Int("column"))
	if err != nil {
		return nil, false, err
	}
	values = columns[c.Int("column")-1]
	if !plot.AreClasses(values) {
		return values, false, nil
	}
	for u := range file.Listed {
		if !file.Listed[u] {
			values[u] = plot.Unlisted
		}
	}
	return values, true, nil
}

// onVertices returns values of the unknowns as values of the first graph's free vertices.
func onVertices(chain *format.Chain, values []float64) []float64 {
	moved := make([]float64, chain.Levels[0].Graph.Free())
	for u, value := range values {
		if v := system.Vertex(chain.Problem, int32(u)); v >= 0 {
			moved[v] = value
		}
	}
	return moved
}

// readCurrents returns --currents for each edge of the first graph, from its lower end. It skips
// those that are not drawn: in shorts, and to the ground or a fixed unknown.
func readCurrents(c *cli.Context, chain *format.Chain) ([]float64, error) {
	file, err := load.Vectors(c, c.String("currents"))
	if err != nil {
		return nil, err
	}
	p, g := chain.Problem, chain.Levels[0].Graph
	names := labels.OfUnknowns(p)
	currents := make([]float64, g.Edges())
	return currents, file.EachPair(names, func(from, to int32, values []float64) error {
		if len(values) < c.Int("column") {
			return fmt.Errorf("there is no column %d of currents, only %d", c.Int("column"), len(values))
		}
		if int(max(from, to)) == p.Unknowns {
			return nil
		}
		u, v := system.Vertex(p, from), system.Vertex(p, to)
		if u < 0 || v < 0 || u == v {
			return nil
		}
		neighbours, _ := g.Row(int(min(u, v)))
		k, found := slices.BinarySearch(neighbours, max(u, v))
		if !found {
			return fmt.Errorf("no edge joins %q and %q; give the system and the reading flags that rpcheb had", names.Name(int(from)), names.Name(int(to)))
		}
		k += g.Start[min(u, v)]
		if u < v {
			currents[k] += values[c.Int("column")-1]
		} else {
			currents[k] -= values[c.Int("column")-1]
		}
		if math.IsInf(currents[k], 0) {
			return errors.New("the currents of this edge add up to more than float64 holds; scale them down")
		}
		return nil
	})
}
