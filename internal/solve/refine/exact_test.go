package refine

import (
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/system/null"
)

var on = host.New(2)

// With this many bits, sums and products of float64 are exact, and quotients are good to 150 digits.
const bigBits = 512

func bigOf(x float64) *big.Float { return new(big.Float).SetPrec(bigBits).SetFloat64(x) }

func times(a, b *big.Float) *big.Float { return bigOf(0).Mul(a, b) }

func bigVector(x []float64) []*big.Float {
	v := make([]*big.Float, len(x))
	for i := range x {
		v[i] = bigOf(x[i])
	}
	return v
}

// bigMatrix returns the rows of g's matrix, diagonal included.
func bigMatrix(g *graph.Graph) []map[int]*big.Float {
	rows := make([]map[int]*big.Float, g.Free())
	for u := range rows {
		rows[u] = map[int]*big.Float{u: bigOf(0)}
	}
	for u := range rows {
		to, weight := g.Row(u)
		for k, v := range to {
			rows[u][u].Add(rows[u][u], bigOf(math.Abs(weight[k])))
			if int(v) < len(rows) {
				rows[v][int(v)].Add(rows[v][int(v)], bigOf(math.Abs(weight[k])))
				rows[u][int(v)], rows[v][u] = bigOf(-weight[k]), bigOf(-weight[k])
			}
		}
	}
	return rows
}

// bigCentre subtracts from x its mean on each singular component.
func bigCentre(x []*big.Float, component func(v int) int, count int) {
	sums, sizes := bigVector(make([]float64, count)), make([]float64, count)
	for v := range x {
		if c := component(v); c >= 0 {
			sums[c].Add(sums[c], x[v])
			sizes[c]++
		}
	}
	for v := range x {
		if c := component(v); c >= 0 {
			x[v].Sub(x[v], bigOf(0).Quo(sums[c], bigOf(sizes[c])))
		}
	}
}

// bigSolve returns A⁺b by Gaussian elimination, shortest rows first.
func bigSolve(g *graph.Graph, load []float64) []*big.Float {
	rows, b, null := bigMatrix(g), bigVector(load), null.OfGraph(on, g)
	bigCentre(b, null.Of, null.Count)
	left, order := make([]int, len(rows)), []int{}
	for v := range left {
		left[v] = v
	}
	for len(left) > 0 {
		v := slices.MinFunc(left, func(a, b int) int { return len(rows[a]) - len(rows[b]) })
		left, order = slices.DeleteFunc(left, func(u int) bool { return u == v }), append(order, v)
		for _, u := range slices.Sorted(maps.Keys(rows[v])) {
			if u == v {
				continue
			}
			factor := bigOf(0).Quo(rows[u][v], rows[v][v])
			for w, entry := range rows[v] {
				if rows[u][w] == nil {
					rows[u][w] = bigOf(0)
				}
				rows[u][w].Sub(rows[u][w], times(factor, entry))
			}
			b[u].Sub(b[u], times(factor, b[v]))
			delete(rows[u], v)
		}
	}
	x := bigVector(make([]float64, len(b)))
	for _, v := range slices.Backward(order) {
		if len(rows[v]) == 1 && null.Of(v) >= 0 {
			continue
		}
		for u, entry := range rows[v] {
			if u != v {
				b[v].Sub(b[v], times(entry, x[u]))
			}
		}
		x[v].Quo(b[v], rows[v][v])
	}
	bigCentre(x, null.Of, null.Count)
	return x
}

// bigError returns ‖x - exact‖_A / ‖exact‖_A.
func bigError(g *graph.Graph, x []float64, exact []*big.Float) float64 {
	rows, wrong := bigMatrix(g), bigVector(x)
	for v := range wrong {
		wrong[v].Sub(wrong[v], exact[v])
	}
	energy := func(x []*big.Float) *big.Float {
		sum := bigOf(0)
		for u, row := range rows {
			for v, entry := range row {
				sum.Add(sum, times(entry, times(x[u], x[v])))
			}
		}
		return sum
	}
	if energy(wrong).Sign() == 0 {
		return 0
	}
	ratio, _ := bigOf(0).Quo(energy(wrong), energy(exact)).Float64()
	return math.Sqrt(math.Abs(ratio))
}
