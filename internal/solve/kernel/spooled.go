package kernel

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// An edge of a spooled graph is met once in a pass, and adds to the sums at both its ends. So the blocks are cut into lanes,
// each of which one thread takes, with sums of its own for every vertex. Their number depends on the graph and the budget alone.

// A Scatter has those sums, from one pass to the next.
type Scatter[S any] struct {
	g    *graph.Graph
	Sums [][]S
}

// NewScatter returns the lanes of a spooled graph.
func NewScatter[S any](on *host.Host, g *graph.Graph) *Scatter[S] {
	l := &Scatter[S]{g: g, Sums: make([][]S, max(1, min(mostLanes, g.Edges()/g.N/laneEdges, g.Spool.Budget/g.N/laneBytes)))}
	for i := range l.Sums {
		l.Sums[i] = memory.Raw[S](on, g.N)
	}
	return l
}

// Pass clears the sums, and visits every row, or each part of one, in its lane.
func (l *Scatter[S]) Pass(on *host.Host, visit func(lane int, sums []S, u int, to []int32, weight []float64)) {
	blocks := l.g.Spool.To.Blocks()
	parallel.ForWith(on, len(l.Sums), func(reader *graph.BlockReader, lane int) {
		sums := l.Sums[lane]
		clear(sums)
		for block := lane * blocks / len(l.Sums); block < (lane+1)*blocks/len(l.Sums); block++ {
			reader.EachRow(l.g, block, func(u int, to []int32, weight []float64) { visit(lane, sums, u, to, weight) })
		}
	})
}

// A Spooled is the Laplacian of a spooled graph, with its weights over a unit, for one vector at a time. Its sums are in float64.
type Spooled[T Real] struct {
	be    *Backend[T]
	lanes *Scatter[float64]
	unit  float64
}

// NewSpooled returns g's, for products on a backend.
func NewSpooled[T Real](be *Backend[T], g *graph.Graph, unit float64) *Spooled[T] {
	return &Spooled[T]{be, NewScatter[float64](be.On, g), unit}
}

// Product is a backend's.
func (a *Spooled[T]) Product(y, x, b Vectors[T]) (xy, xb PerVector) {
	a.Residual(y, x, Vectors[T]{})
	return a.be.Dot(x, y), a.be.Dot(x, b)
}

// Residual is a backend's. The padding of x stands for the ground.
func (a *Spooled[T]) Residual(y, x, b Vectors[T]) {
	g, scale := a.lanes.g, 1/a.unit
	a.be.Work += 2 * int64(g.Edges())
	a.lanes.Pass(a.be.On, func(_ int, sums []float64, u int, to []int32, weight []float64) {
		sums[u] += spread(sums, x.Values, float64(x.Values[u]), to, weight, scale)
	})
	parallel.Range(a.be.On, g.Free(), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			sum := 0.0
			for _, sums := range a.lanes.Sums {
				sum += sums[v]
			}
			if b.Values != nil {
				sum = float64(b.Values[v]) - sum
			}
			y.Values[v] = T(sum)
		}
	})
}

// spread takes the current in each edge of a row from the sum at its far end, and returns their total.
func spread[T Real](sums []float64, x []T, own float64, to []int32, weight []float64, scale float64) (total float64) {
	x, weight = x[:len(sums)], weight[:len(to)]
	for k, v := range to {
		current := float64(weight[k] * scale * (own - float64(x[v])))
		sums[v] -= current
		total += current
	}
	return total
}
