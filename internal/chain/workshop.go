package chain

import (
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/solve"
)

// A workshop holds the forms of a chain's graphs that a policy and a solver both need,
// so that each is made once. All weights are divided by the first graph's unit.
type workshop[T graph.Real] struct {
	on   *host.Host
	unit float64
	// signed says that the first graph has negative edges.
	signed bool
	// solving says that a solver will want the Laplacians.
	solving    bool
	laplacians map[*graph.Graph]*solve.Laplacian[T]
	// An adjacency is large, so only the latest is kept.
	latest *graph.Graph
	arcs   *graph.Rows[T]
}

func newWorkshop[T graph.Real](on *host.Host, first graph.Weights, solving bool) *workshop[T] {
	return &workshop[T]{on: on, unit: first.Unit(), signed: first.Signed, solving: solving, laplacians: map[*graph.Graph]*solve.Laplacian[T]{}}
}

func (w *workshop[T]) adjacency(g *graph.Graph) *graph.Rows[T] {
	if w.latest != g {
		w.release()
		w.latest, w.arcs = g, graph.Adjacency[T](w.on, g, g.Free(), 1/w.unit)
	}
	return w.arcs
}

// release drops the adjacency, and collects it with whatever else a step has left.
func (w *workshop[T]) release() {
	w.latest, w.arcs = nil, nil
}

func (w *workshop[T]) laplacian(g *graph.Graph) *solve.Laplacian[T] {
	if w.laplacians[g] == nil {
		w.laplacians[g] = solve.NewLaplacian(w.on, w.adjacency(g))
		w.release()
	}
	return w.laplacians[g]
}

// willIterate tells the workshop that a policy has done with g's adjacency, and chosen to iterate on g.
func (w *workshop[T]) willIterate(g *graph.Graph) {
	if w.solving {
		w.laplacian(g)
	}
	w.release()
}

// sweeps reports whether an outer iteration that only smooths g would be on its tiles.
func (w *workshop[T]) sweeps(g *graph.Graph) bool {
	_, single := any(T(0)).(float32)
	return single && suitsSweeps(w.on, g)
}
