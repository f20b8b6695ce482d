package eigen

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
)

// An eigenvector's entry is a potential times the root of the vertex's mass. At a very light vertex, such as
// an outlier under the normalized matrix, it can be smaller than the vector's error. Cuts and clusters need
// the potential all the same. So it is found afresh from the other vertices', as a Dirichlet problem.

// faintRows is that problem.
type faintRows struct {
	op       *operator
	vertices []int32
	// ties are the edges from a faint vertex, by its index in vertices, to one that is not.
	ties []graph.Edge
	// factor has the vertices by their indices in the list.
	factor *cholesky.Workspace
}

// mendFaintRows recomputes the entries of the light vertices at which every vector is tiny. No vector moves by more than eps.
func (op *operator) mendFaintRows(pairs []Pair, eps float64) {
	f := &faintRows{op: op, vertices: op.faintVertices(pairs)}
	if len(f.vertices) == 0 || !op.isGraph() || !f.factorize() {
		return
	}
	for j := range pairs {
		f.mend(&pairs[j], eps)
	}
}

func (op *operator) faintVertices(pairs []Pair) (vertices []int32) {
	light := lightRoot * slices.Max(op.root)
	for v, root := range op.root {
		if root > light || op.null != nil && op.null[v] > faintEntry {
			continue
		}
		if !slices.ContainsFunc(pairs, func(pair Pair) bool { return math.Abs(pair.Vector[v]) > faintEntry }) {
			vertices = append(vertices, int32(v))
		}
	}
	return vertices
}

// factorize factors the graph of the faint vertices, with all the others grounded, and reports whether that fits.
func (f *faintRows) factorize() bool {
	on := f.op.on
	g := f.groundOthers()
	plan, err := planLightFirst(on, g, gather(f.op.root, f.vertices), analysis.LargestFactor)
	if err != nil {
		return false
	}
	factor, err := plan.Factor(context.Background(), on, cholesky.Matrix{Graph: g})
	if err != nil {
		return false
	}
	f.factor = factor.NewWorkspace(on, 1)
	return true
}

// groundOthers returns the graph to factor, and lists the ties.
func (f *faintRows) groundOthers() *graph.Graph {
	g := f.op.graph()
	ground := int32(len(f.vertices))
	index := slices.Repeat([]int32{ground}, g.N)
	for i, v := range f.vertices {
		index[v] = int32(i)
	}
	var edges []graph.Edge
	analysis.EachEdge(g, func(_ int, u, v int32, w float64) {
		if index[u] == ground {
			u, v = v, u
		}
		if index[u] == ground {
			return
		}
		edges = append(edges, graph.Edge{U: index[u], V: index[v], W: w})
		if index[v] == ground && int(v) < g.Free() {
			f.ties = append(f.ties, graph.Edge{U: index[u], V: v, W: w})
		}
	})
	return graph.FromEdges(f.op.on, len(f.vertices)+1, true, edges)
}

// mend replaces a vector's faint entries, unless that would move it by more than eps.
func (f *faintRows) mend(pair *Pair, eps float64) {
	potential := f.potentials(pair)
	moved := 0.0
	for i, v := range f.vertices {
		moved = math.Hypot(moved, potential[i]*f.op.root[v]-pair.Vector[v])
	}
	if !(moved <= eps) {
		return
	}
	for i, v := range f.vertices {
		pair.Vector[v] = potential[i] * f.op.root[v]
	}
	pair.mended = f.vertices
}

// potentials iterates on Lp = λMp for the faint vertices. That converges, since none of the lowest eigenvectors lives on them.
func (f *faintRows) potentials(pair *Pair) []float64 {
	op := f.op
	inflow := memory.Make[float64](op.on, len(f.vertices))
	for _, tie := range f.ties {
		inflow[tie.U] += tie.W * op.scale[tie.V] * pair.Vector[tie.V]
	}
	potential := memory.Make[float64](op.on, len(f.vertices))
	before := memory.Make[float64](op.on, len(f.vertices))
	x := f.factor.Vectors(1)
	for range mostMendingSteps {
		for k, i := range f.factor.Order {
			root := op.root[f.vertices[i]]
			x[k] = inflow[i] + (pair.Value*root)*(root*potential[i])
		}
		f.factor.Solve()
		potential, before = before, potential
		for k, i := range f.factor.Order {
			potential[i] = x[k]
		}
		if floats.Equal(potential, before) {
			break
		}
	}
	return potential
}
