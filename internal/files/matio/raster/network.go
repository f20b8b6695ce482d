package raster

import (
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/sparse"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// A Landscape is a raster, and the rules that make a network of it.
type Landscape struct {
	Cells *Raster
	// Shorts is nil, or lines up with Cells. Cells that have one id above 0 there are joined.
	Shorts *Raster
	// Resistances says that the cells hold resistances, not conductances.
	Resistances bool
	// Diagonals gives a cell eight neighbours, not four.
	Diagonals bool
	// InSeries gives an edge the mean of its cells' resistances, not of their conductances.
	InSeries bool
}

// A network is a landscape whose Cells hold conductances, with zero for no data.
type network struct {
	*Landscape
	on *host.Host
	// unknown is each cell's, or -1. numbers has each unknown's cell, from 1.
	unknown []int32
	numbers []int64
}

// System consumes l, and returns its network. Each cell that conducts, or is shorted to one that does, is an unknown.
func (l *Landscape) System(on *host.Host, log textio.Log) (*sparse.Matrix, error) {
	n := &network{Landscape: l, on: on}
	perfect, err := n.toConductances()
	if err != nil {
		return nil, err
	}
	first := n.firstOfShorts()
	if n.number(first); len(n.numbers) == 0 {
		return nil, fmt.Errorf("%s: no cell conducts: all have no data, or a conductance of 0; check the header's NODATA_value, and --resistances", l.Cells.Name)
	}
	grid := l.Cells.Grid
	if math.Abs(grid.CellWidth/grid.CellHeight-1) > 0.01 {
		log.Warn("%s: its cells are %g wide and %g high, but are joined as squares are; gdalwarp -tr makes them square", l.Cells.Name, grid.CellWidth, grid.CellHeight)
	}
	s := &sparse.Matrix{Graph: n.graph(), Shorts: n.shorts(first), Problem: &format.Problem{
		Unknowns: len(n.numbers), Numbers: n.numbers, Grid: &grid,
		Reading: format.Reading{Graph: true, Resistances: l.Resistances},
	}}
	if perfect >= 0 {
		log.Warn("%s: cells of no resistance, as in %s, conduct perfectly; if they are meant as barriers, make them no data", l.Cells.Name, Place(&grid, perfect))
		s.Shorts = n.appendPerfectEdges(s.Shorts)
	}
	return s, nil
}

// toConductances returns the first cell whose conductance is infinite, or -1.
func (n *network) toConductances() (perfect int, err error) {
	r := n.Cells
	perfect = -1
	for cell, x := range r.Values {
		switch {
		case x < 0:
			return 0, r.Errorf(cell, "the value %g is negative; if it stands for no data, make it the header's NODATA_value", x)
		case math.IsNaN(x):
			x = 0
		case n.Resistances:
			x = 1 / math.Abs(x)
		}
		if r.Values[cell] = x; math.IsInf(x, 1) && perfect < 0 {
			perfect = cell
		}
	}
	return perfect, nil
}

// firstOfShorts returns, for each id among the shorts, its first cell that conducts.
func (n *network) firstOfShorts() map[float64]int {
	first := map[float64]int{}
	if n.Shorts != nil {
		for cell, id := range slices.Backward(n.Shorts.Values) {
			if id > 0 && n.Cells.Values[cell] > 0 {
				first[id] = cell
			}
		}
	}
	return first
}

// shortedTo returns the cell to which a short joins another.
func (n *network) shortedTo(first map[float64]int, cell int) (other int, shorted bool) {
	if len(first) > 0 && n.Shorts.Values[cell] > 0 {
		other, shorted = first[n.Shorts.Values[cell]]
	}
	return other, shorted && other != cell
}

func (n *network) number(first map[float64]int) {
	n.unknown = memory.Raw[int32](n.on, len(n.Cells.Values))
	count := int32(0)
	for cell, conductance := range n.Cells.Values {
		if _, shorted := n.shortedTo(first, cell); shorted || conductance > 0 {
			n.unknown[cell], count = count, count+1
		} else {
			n.unknown[cell] = -1
		}
	}
	n.numbers = memory.Raw[int64](n.on, int(count))
	for cell, u := range n.unknown {
		if u >= 0 {
			n.numbers[u] = int64(cell) + 1
		}
	}
}

func (n *network) shorts(first map[float64]int) (shorts []int32) {
	for cell, u := range n.unknown {
		if other, shorted := n.shortedTo(first, cell); shorted {
			shorts = append(shorts, n.unknown[other], u)
		}
	}
	return shorts
}

// mean returns the conductance between the middles of two cells that share a side.
func (n *network) mean(a, b float64) float64 {
	low, high := min(a, b), max(a, b)
	switch {
	case low == high:
		return low
	case n.InSeries:
		return low * (2 / (1 + low/high))
	}
	return low/2 + high/2
}

// edgesOf appends an unknown's edges to later ones, in ascending order. A weight may be infinite.
func (n *network) edgesOf(edges []graph.Edge, u int) []graph.Edge {
	cell, columns, values := int(n.numbers[u]-1), n.Cells.Columns, n.Cells.Values
	west, east, south := cell%columns > 0, cell%columns < columns-1, cell+columns < len(values)
	join := func(exists bool, other int, length float64) {
		if exists && n.unknown[other] >= 0 {
			if w := n.mean(values[cell], values[other]) / length; w > 0 {
				edges = append(edges, graph.Edge{U: int32(u), V: n.unknown[other], W: w})
			}
		}
	}
	join(east, cell+1, 1)
	join(south && west && n.Diagonals, cell+columns-1, math.Sqrt2)
	join(south, cell+columns, 1)
	join(south && east && n.Diagonals, cell+columns+1, math.Sqrt2)
	return edges
}

// eachEdge visits the edges of finite weight on all threads, with each one's place among its lower end's.
func (n *network) eachEdge(visit func(e graph.Edge, place int)) {
	parallel.Range(n.on, len(n.numbers), func(lo, hi int) {
		edges := make([]graph.Edge, 0, 4)
		for u := lo; u < hi; u++ {
			place := 0
			for _, e := range n.edgesOf(edges, u) {
				if !math.IsInf(e.W, 1) {
					visit(e, place)
					place++
				}
			}
		}
	})
}

// graph counts the edges and then fills them in, which takes no memory beside the result.
func (n *network) graph() *graph.Graph {
	g := &graph.Graph{N: len(n.numbers), Start: memory.Make[int](n.on, len(n.numbers)+1)}
	n.eachEdge(func(e graph.Edge, _ int) { g.Start[e.U]++ })
	edges := parallel.Offsets(g.Start)
	g.To, g.Weight = memory.Raw[int32](n.on, edges), memory.Raw[float64](n.on, edges)
	n.eachEdge(func(e graph.Edge, place int) { g.To[g.Start[e.U]+place], g.Weight[g.Start[e.U]+place] = e.V, e.W })
	return g
}

func (n *network) appendPerfectEdges(shorts []int32) []int32 {
	edges := make([]graph.Edge, 0, 4)
	for u := range n.numbers {
		for _, e := range n.edgesOf(edges, u) {
			if math.IsInf(e.W, 1) {
				shorts = append(shorts, e.U, e.V)
			}
		}
	}
	return shorts
}
