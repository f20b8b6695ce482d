package main

import (
	"fmt"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/steps"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/plot"
	"github.com/sddkit/sddkit/internal/files/labels"
)

func graphFigure(c *cli.Context, chain *format.Chain) (*plot.Figure, error) {
	k, err := chooseLevel(c, chain)
	if err != nil {
		return nil, err
	} else if isMap(c, chain, k) {
		return mapFigure(c, chain)
	}
	level := chain.Levels[k]
	d := &plot.Drawing{Graph: level.Graph, Name: labels.OfLevel(chain, k).Name}
	if k == 0 {
		d.Graph = graph.Unflipped(c.Host, chain)
	}
	if c.IsSet("currents") {
		if d.Currents, err = readCurrents(c, chain); err != nil {
			return nil, err
		}
	} else if chain.Plan == nil || c.IsSet("level") {
		d.Tree = level.Tree
		if sparsifies(level) {
			d.Sparsifier = chain.Levels[k+1].Graph
		}
	}
	if c.IsSet("vector") {
		values, classes, err := readVector(c, chain.Problem)
		if err != nil {
			return nil, err
		}
		d.Values = plot.Carry(chain, k, onVertices(chain, values), classes)
		d.Classes = classes
	}
	places, err := findPlaces(c, chain)
	if err != nil {
		return nil, err
	}
	d.Places = places.Carried(chain, k)
	return d.Figure(c.Host), nil
}

func sparsifies(level format.Level) bool {
	return steps.Of(level.Step).Claim != nil
}

func chooseLevel(c *cli.Context, chain *format.Chain) (int, error) {
	switch last := len(chain.Levels) - 1; {
	case c.IsSet("level") && (c.Int("level") < 0 || c.Int("level") > last):
		return 0, fmt.Errorf("%s: has the levels 0 to %d, and no level %d", cli.DisplayName(c.Operand()), last, c.Int("level"))
	case c.IsSet("level") || c.IsSet("currents") || chain.Plan != nil:
		return c.Int("level"), nil
	case last > 0 && sparsifies(chain.Levels[last-1]) && chain.Last().Tree == nil:
		return last - 1, nil
	default:
		return last, nil
	}
}

func findPlaces(c *cli.Context, chain *format.Chain) (plot.Places, error) {
	if !c.IsSet("coordinates") && chain.Problem.Grid != nil {
		return cellPlaces(chain), nil
	} else if !c.IsSet("coordinates") {
		c.Progress("laying out")
		return plot.Layout(c.Host, chain.Levels[0].Graph, c.Seed())
	}
	columns, file, err := readColumns(c, chain.Problem, c.String("coordinates"), 2)
	if err != nil {
		return plot.Places{}, err
	}
	x, y := file.Axes()
	if len(columns) > 2 {
		c.Notice("%s has %d columns of values; x and y are columns %d and %d of them", file.Name(), len(columns), x+1, y+1)
	}
	return plot.Places{onVertices(chain, columns[x]), onVertices(chain, columns[y])}, nil
}
