package precond

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/solve/csb"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
)

// suitsGaussSeidel reports whether a graph that needs only a smoother should be swept on CSB. Where neighbours
// are near, SELL is quicker. And a faint ground needs its products, which are sums of differences.
func suitsGaussSeidel(on *host.Host, g *graph.Graph) bool {
	const samples = 251
	if scattered := graph.IsScattered(g); !scattered || !g.Ground {
		return scattered
	}
	volume := 0.0
	for i := range samples {
		volume += math.Abs(g.Weight[i*g.Edges()/samples]) / samples * float64(2*g.Edges())
	}
	return graph.GroundWeight(on, g) >= sweptGroundShare*volume
}

// addGaussSeidel adds a core that is the last level, in CSB and in its own layout. Where neighbours are
// scattered and a smoother suffices, that needs two thirds of Jacobi's products, and little set-up.
func (c *compiler[T]) addGaussSeidel(g *graph.Graph) {
	weights := c.Weights
	c.made.Core = c.depth()
	if c.made.Core > 0 {
		weights = graph.Survey(c.on, g)
	}
	tiles := csb.New(c.on, g, weights, c.Weights.Unit())
	c.record().Storage = CSB
	c.record().Single = true
	if c.made.Core == 0 {
		c.made.Tiles = tiles
	}
	c.outer = func(node[T]) node[float64] {
		sweeps := kernel.NewGaussSeidel(c.on, tiles)
		return outerNode(kernel.Layout{}, tiles.N, func(w *Workspace) krylov.Outer {
			return krylov.NewOuterCG[float32](spaceOf[float64](w, tiles.N), spaceOf[float32](w, tiles.N), eisenstat{sweeps.NewSweeper(w.single)})
		})
	}
}

// eisenstat is a graph preconditioned by symmetric Gauss-Seidel, in Eisenstat's variables.
type eisenstat struct{ sweeper *kernel.Sweeper }

func (e eisenstat) Transform(r kernel.Vectors[float32]) (ratios kernel.PerVector) {
	before, after := e.sweeper.Transform(r)
	for j := range r.Width {
		ratios[j] = math.Sqrt(before[j] / after[j])
	}
	return ratios
}

func (e eisenstat) Precondition(z, r kernel.Vectors[float32]) { e.sweeper.Divide(z, r) }

func (e eisenstat) Product(q, p, r, spare kernel.Vectors[float32]) (move kernel.Vectors[float32], pq, pr kernel.PerVector) {
	pq, pr = e.sweeper.Product(q, spare, p, r)
	return spare, pq, pr
}
