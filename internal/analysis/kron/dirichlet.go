package kron

import (
	"context"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/tall"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/solve/refine"
)

// A dirichlet is a graph whose kept vertices and ground are a boundary with given potentials.
// The boundary and the interior are each numbered from 0.
type dirichlet struct {
	// interior has the other vertices, with the whole boundary as its ground.
	interior *graph.Graph
	// ties has each boundary vertex's edges to the interior.
	ties [][]graph.Arc[float64]
	// direct has the edges within the boundary.
	direct []graph.Edge
}

func newDirichlet(on *host.Host, g *graph.Graph, keep []bool) *dirichlet {
	onBoundary := func(v int32) bool { return int(v) == len(keep) || keep[v] }
	number := memory.Raw[int32](on, g.N)
	var boundary, interior int32
	for v := range int32(g.N) {
		if onBoundary(v) {
			number[v] = boundary
			boundary++
		} else {
			number[v] = interior
			interior++
		}
	}
	d := &dirichlet{ties: make([][]graph.Arc[float64], boundary)}
	ground := interior
	var edges []graph.Edge
	analysis.EachEdge(g, func(_ int, u, v int32, w float64) {
		if onBoundary(u) {
			u, v = v, u
		}
		e := graph.Edge{U: number[u], V: number[v], W: w}
		switch {
		case onBoundary(u):
			d.direct = append(d.direct, e)
		case onBoundary(v):
			d.ties[e.V] = append(d.ties[e.V], graph.Arc[float64]{To: e.U, W: w})
			edges = append(edges, graph.Edge{U: e.U, V: ground, W: w})
		default:
			edges = append(edges, e)
		}
	})
	d.interior = graph.FromEdges(on, int(interior)+1, true, edges)
	return d
}

// couplings raises each boundary vertex in turn to one volt. It returns the current that each earlier one draws
// through the interior, with its own last, and the largest relative error of a solve.
func (d *dirichlet) couplings(on *host.Host, seed uint64) (currents [][]float64, worst float64, err error) {
	solver, err := analysis.NewSolver(on, refine.Bare(on, d.interior), seed, true)
	if err != nil {
		return nil, 0, err
	}
	block := tall.New(on, min(analysis.BlockWidth, len(d.ties)), d.interior.Free())
	for first := 0; first < len(d.ties); first += len(block) {
		x := block[:min(len(block), len(d.ties)-first)]
		for j, column := range x {
			clear(column)
			for _, tie := range d.ties[first+j] {
				column[tie.To] = tie.W
			}
		}
		reports, err := solver.Solve(context.Background(), x, x, refine.Goal{Eps: solveEps})
		if err != nil {
			return nil, 0, err
		}
		for j, column := range x {
			currents = append(currents, d.currentsInto(first+j+1, column))
			worst = max(worst, solveEps, reports[j].ErrorBound)
		}
	}
	return currents, worst, nil
}

// currentsInto returns what each of the first boundary vertices draws from potentials x on the interior.
func (d *dirichlet) currentsInto(count int, x []float64) []float64 {
	currents := make([]float64, count)
	for i := range currents {
		for _, tie := range d.ties[i] {
			currents[i] += tie.W * x[tie.To]
		}
	}
	return currents
}
