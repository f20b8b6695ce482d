package main

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/plot"
	"github.com/sddkit/sddkit/internal/files/matio/raster"
	"github.com/sddkit/sddkit/internal/system"
	"github.com/sddkit/sddkit/internal/system/circuit"
)

// isMap reports whether the picture is of a grid's cells, rather than of a graph's edges.
func isMap(c *cli.Context, chain *format.Chain, level int) bool {
	return chain.Problem.Grid != nil && !c.IsSet("coordinates") && !c.IsSet("level") && !c.IsSet("currents") &&
		(c.IsSet("vector") || level == 0 && (chain.Plan != nil || len(chain.Levels) == 1 && chain.Levels[0].Tree == nil))
}

func mapFigure(c *cli.Context, chain *format.Chain) (*plot.Figure, error) {
	if !c.IsSet("vector") {
		figure := plot.Map(chain.Problem, conductances(c, chain), false)
		figure.Title = "Mean conductance of each cell's edges, in " + figure.Title
		return figure, nil
	}
	values, classes, err := readVector(c, chain.Problem)
	if err != nil {
		return nil, err
	}
	return plot.Map(chain.Problem, values, classes), nil
}

// conductances returns the mean weight of each cell's edges to others.
func conductances(c *cli.Context, chain *format.Chain) []float64 {
	p := chain.Problem
	means, counts := make([]float64, p.Unknowns), make([]float64, p.Unknowns)
	for _, e := range circuit.Of(c.Host, chain).Edges {
		if e.W > 0 && int(e.V) < p.Unknowns {
			for _, u := range [2]int32{e.U, e.V} {
				counts[u]++
				means[u] += (e.W - means[u]) / counts[u]
			}
		}
	}
	return means
}

// cellPlaces puts each of the first graph's free vertices in the middle of one of its cells.
func cellPlaces(chain *format.Chain) plot.Places {
	p, free := chain.Problem, chain.Levels[0].Graph.Free()
	places := plot.Places{make([]float64, free), make([]float64, free)}
	for u, number := range p.Numbers {
		if v := system.Vertex(p, int32(u)); v >= 0 {
			places[0][v], places[1][v] = raster.Centre(p.Grid, int(number-1))
		}
	}
	return places
}
