package gen

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
)

// Load returns a right-hand side in the range of g's matrix, with a Gaussian source
// at every free vertex.
func Load(on *host.Host, g *graph.Graph, seed uint64) []float64 { return Loads(on, g, seed)[0] }

// Loads returns a Load for each seed.
func Loads(on *host.Host, g *graph.Graph, seeds ...uint64) [][]float64 {
	component, sign, count := nullVectors(on, g)
	loads := make([][]float64, len(seeds))
	parallel.For(on, len(seeds), func(j int) {
		r, b := random.New(seeds[j], 4), memory.Make[float64](on, g.Free())
		sum, size := make([]float64, count), make([]float64, count)
		for v, c := range component {
			b[v] = r.NormFloat64()
			sum[c] += sign[v] * b[v]
			size[c] += math.Abs(sign[v])
		}
		for v, c := range component {
			if sign[v] != 0 {
				b[v] -= sign[v] * sum[c] / size[c]
			}
		}
		loads[j] = b
	})
	return loads
}

// nullVectors gives each free vertex its component, below count, and its entry in that
// component's null vector: ±1, or 0 if there is none. A component is singular if its
// two sheets in the double cover are apart.
func nullVectors(on *host.Host, g *graph.Graph) (component []int32, sign []float64, count int) {
	n := g.Free()
	sheet, count := graph.Components(on, graph.DoubleCover(on, g, nil))
	component, sign = make([]int32, n), make([]float64, n)
	for v := range n {
		plus, minus := sheet[v], sheet[n+v]
		component[v] = min(plus, minus)
		if plus != minus {
			sign[v] = math.Copysign(1, float64(minus-plus))
		}
	}
	return component, sign, count
}
