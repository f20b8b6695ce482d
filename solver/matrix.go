package solver

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/sparse"
	"github.com/sddkit/sddkit/internal/files/matio"
	"github.com/sddkit/sddkit/internal/solve/linsys"
	"github.com/sddkit/sddkit/internal/system"
)

// A reducer makes the chain of some values on a fixed pattern.
type reducer func(on *host.Host, values []float64, log *linsys.Notices) (*format.Chain, error)

// FromCSR sets up a matrix in compressed sparse rows, with both its triangles. Row i has values[k] in column
// index[k], for k from start[i] to start[i+1]-1, in any order. Repeated entries add up. No argument is kept.
// If start[0] is 1, both arrays count from 1, and so do the rows in messages.
func FromCSR(ctx context.Context, start, index []int, values []float64, o *Options) (*Solver, error) {
	return fromCSR(ctx, start, index, values, o)
}

// FromCSR32 is [FromCSR] for indices of 32 bits.
func FromCSR32(ctx context.Context, start, index []int32, values []float64, o *Options) (*Solver, error) {
	return fromCSR(ctx, start, index, values, o)
}

func fromCSR[I int | int32](ctx context.Context, start, index []I, values []float64, o *Options) (*Solver, error) {
	s, err := configured(o)
	if err != nil {
		return nil, err
	}
	offsets := memory.Raw[int](memory.ForSolver, len(start))
	for i, offset := range start {
		offsets[i] = int(offset)
	}
	columns := memory.Raw[int32](memory.ForSolver, len(index))
	for k, column := range index {
		columns[k] = int32(max(-1, min(column, math.MaxInt32))) // What is out of range stays so.
	}
	matrix := linsys.Matrix{Compensate: s.options.Compensate, Laplacian: s.options.Laplacian, Proves: linsys.MayProve(s.goal())}
	if matrix.Pattern, err = matio.NewPattern(host.New(s.options.Threads), offsets, columns); err != nil {
		return nil, err
	}
	s.reduce = func(on *host.Host, values []float64, log *linsys.Notices) (*format.Chain, error) {
		return matrix.Chain(on, values, sparse.Rounding{}, log)
	}
	return s.withValues(ctx, values)
}

// Ground is the end of an edge that is held at zero. Such an edge adds its weight to the other end's diagonal entry.
const Ground = -1

// An Edge joins two vertices, or one and the Ground. Its weight is a conductance, and is not negative.
type Edge struct {
	U, V   int
	Weight float64
}

// FromEdges sets up the Laplacian of a graph with n vertices. Parallel edges add up, and loops have no effect. No argument is kept.
func FromEdges(ctx context.Context, n int, edges []Edge, o *Options) (*Solver, error) {
	s, err := configured(o)
	if err != nil {
		return nil, err
	}
	const bytesPerVertex = 64
	if most := min(format.MaxVertices-1, memory.Total()/bytesPerVertex); n < 1 || n > most {
		return nil, fmt.Errorf("the graph has %d vertices, and must have from 1 to %d", n, most)
	}
	ends, weights := make([][2]int32, len(edges)), make([]float64, len(edges))
	for k, e := range edges {
		if min(e.U, e.V) < Ground || max(e.U, e.V) >= n {
			return nil, fmt.Errorf("edge %d joins %d and %d, but the vertices are 0 to %d", k, e.U, e.V, n-1)
		}
		ends[k], weights[k] = [2]int32{int32((e.U + n + 1) % (n + 1)), int32((e.V + n + 1) % (n + 1))}, e.Weight
	}
	s.reduce = func(on *host.Host, weights []float64, log *linsys.Notices) (*format.Chain, error) {
		return laplacian(on, n, ends, weights, log)
	}
	return s.withValues(ctx, weights)
}

// laplacian takes n for the ground.
func laplacian(on *host.Host, n int, ends [][2]int32, weights []float64, log *linsys.Notices) (*format.Chain, error) {
	if len(weights) != len(ends) {
		return nil, fmt.Errorf("there are %d weights, and the graph has %d edges", len(weights), len(ends))
	}
	edges := memory.Raw[graph.Edge](on, len(ends))
	for k, w := range weights {
		if !(w >= 0 && w <= math.MaxFloat64) {
			return nil, fmt.Errorf("edge %d has the weight %g, which is negative or not finite; a system with signs is for FromCSR", k, w)
		}
		edges[k] = graph.Edge{U: ends[k][0], V: ends[k][1], W: w}
	}
	problem := &format.Problem{Unknowns: n, FromZero: true}
	return linsys.Reduce(on, &sparse.Matrix{Problem: problem, Graph: graph.FromEdges(on, n+1, true, edges)}, system.Options{Log: log})
}

// FromChain sets up the system of a stream, with any levels that it has. Vectors are in the order of
// its problem's unknowns. The solver shares the chain's memory, so the caller must not change that afterwards.
func FromChain(ctx context.Context, c *format.Chain, o *Options) (*Solver, error) {
	s, err := configured(o)
	if err != nil {
		return nil, err
	}
	if c == nil {
		return nil, errors.New("the chain is nil")
	}
	if err := c.Validate(); err != nil {
		return nil, err
	}
	return s.setUp(ctx, func(*host.Host, *linsys.Notices) (*format.Chain, error) { return c, nil })
}
