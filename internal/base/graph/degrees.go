package graph

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// Counts holds a count for each vertex, which saturates at MostCounted.
type Counts []uint8

// MostCounted is the greatest count.
const MostCounted = math.MaxUint8

// Degrees returns how many free neighbours each free vertex has.
func Degrees(on *host.Host, g *Graph) Counts {
	ground := int32(g.Free())
	count := func(words []uint64, first, lo, hi int) {
		c := memory.View[uint8](words)
		for _, v := range g.To[g.Start[lo]:g.Start[hi]] {
			if v != ground {
				n := int(c[int(v)-first]) + 1
				c[int(v)-first] = uint8(n - n>>8) // This takes 256 back to 255, without a branch.
			}
		}
		for u := lo; u < hi; u++ {
			c[u-first] = uint8(min(MostCounted, int(c[u-first])+len(FreeRow(g, u))))
		}
	}
	return memory.View[uint8](Tally{8, count, addCounts}.Over(on, g))[:ground]
}

// addCounts is a saturating addition of the eight counts in each word.
func addCounts(into, from []uint64) {
	const high = 0x8080808080808080
	for i, b := range from {
		a := into[i]
		low := a&^high + b&^high
		overflow := (a&b | (a|b)&low) & high
		into[i] = (low ^ (a^b)&high) | overflow>>7*MostCounted
	}
}

// WholeDegrees is Degrees without a limit.
func WholeDegrees(on *host.Host, g *Graph) []int32 {
	return totalOverBands(on, g, wholeDegrees, func(a, b int32) int32 { return a + b })
}

// totalOverBands adds up the vectors that g's bands give.
func totalOverBands[T any](on *host.Host, g *Graph, of func(*host.Host, *Graph) []T, plus func(a, b T) T) (total []T) {
	for part := range OverBands(on, g, "adding up the degrees", func(on *host.Host, b Band) []T { return of(on, b.Graph) }) {
		for v := range total {
			part[v] = plus(total[v], part[v])
		}
		total = part
	}
	return total
}

func wholeDegrees(on *host.Host, g *Graph) []int32 {
	count := func(words []uint64, first, lo, hi int) {
		c := memory.View[int32](words)
		for u := lo; u < hi; u++ {
			row := FreeRow(g, u)
			for _, v := range row {
				c[int(v)-first]++
			}
			c[u-first] += int32(len(row))
		}
	}
	add := func(into, from []uint64) {
		for i, pair := range from {
			into[i] += pair // A word has two counts, and the lower never carries into the upper.
		}
	}
	return memory.View[int32](Tally{32, count, add}.Over(on, g))[:g.Free()]
}

// FreeRow returns u's higher neighbours, without the ground.
func FreeRow(g *Graph, u int) []int32 {
	to := g.To[g.Start[u]:g.Start[u+1]]
	if g.Ground && len(to) > 0 && int(to[len(to)-1]) == g.N-1 {
		return to[:len(to)-1]
	}
	return to
}

// ToGround returns the weight of u's edge to the ground, or zero.
func ToGround(g *Graph, u int) float64 {
	if last := g.Start[u+1] - 1; last >= g.Start[u] && int(g.To[last]) == g.Free() {
		return g.Weight[last]
	}
	return 0
}

// WithPlainGround returns g with its ground, if it has one, as a vertex like any other. It shares g's arrays.
func WithPlainGround(g *Graph) *Graph {
	return &Graph{N: g.N, Start: g.Start, To: g.To, Weight: g.Weight, Spool: g.Spool}
}

// A SignedDegree has the sums of some weights, with and without their signs.
type SignedDegree struct{ Signed, Magnitude float64 }

func (d SignedDegree) plus(w float64) SignedDegree {
	return SignedDegree{d.Signed + w, d.Magnitude + math.Abs(w)}
}

// InnerDegrees adds up each free vertex's weights to the others.
func InnerDegrees(on *host.Host, g *Graph) []SignedDegree {
	return totalOverBands(on, g, innerDegrees, func(a, b SignedDegree) SignedDegree {
		return SignedDegree{a.Signed + b.Signed, a.Magnitude + b.Magnitude}
	})
}

func innerDegrees(on *host.Host, g *Graph) []SignedDegree {
	sums := memory.Make[SignedDegree](on, g.Free())
	ByHigherEnd(on, g, func(lo, hi int, to []int32, weight []float64) {
		own := sums[min(lo, len(sums)):min(hi, len(sums))]
		for k, v := range to {
			if i := int(v) - lo; uint(i) < uint(len(own)) {
				own[i] = own[i].plus(weight[k])
			}
		}
	})
	parallel.Range(on, len(sums), func(lo, hi int) {
		for u := lo; u < hi; u++ {
			sum := sums[u]
			for _, w := range g.Weight[g.Start[u]:][:len(FreeRow(g, u))] {
				sum = sum.plus(w)
			}
			sums[u] = sum
		}
	})
	return sums
}

// WeightedDegrees returns the sum of the weights' magnitudes at each vertex, the ground included: the diagonal of g's matrix.
func WeightedDegrees(on *host.Host, g *Graph) []float64 {
	degrees := memory.Make[float64](on, g.N)
	for b := range Bands(on, g) {
		for u := b.Lo; u < b.Hi; u++ {
			to, weight := b.Row(u)
			for k, v := range to {
				degrees[u] += math.Abs(weight[k])
				degrees[v] += math.Abs(weight[k])
			}
		}
	}
	return degrees
}
