package plot

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
)

// A spring pulls a vertex to a distance from another.
type spring struct {
	to           int32
	hops, weight float32
}

// relax brings distances in the plane near to those in the connected graph g, by stress majorization.
// As in the sparse stress model of Ortmann, Klimenta and Brandes, a vertex has springs only to
// those near it, and to some pivots that stand for the rest.
func relax(on *host.Host, g *graph.Graph, places Places) {
	const rounds, mostPivots, mostPivotSprings = 60, 200, 2_000_000
	rows := graph.Adjacency[float32](on, g, g.N, 1)
	springs := nearSprings(rows)
	diameter := addPivotSprings(rows, springs, min(g.N, mostPivots, mostPivotSprings/g.N))
	x, y := places[0], places[1]
	for v := range x {
		x[v] *= diameter
		y[v] *= diameter
	}
	for range min(rounds, 4*(g.N-1)) {
		for u, pulls := range springs {
			var sumX, sumY, total float64
			for _, pull := range pulls {
				dx, dy := x[u]-x[pull.to], y[u]-y[pull.to]
				stretch := float64(pull.hops) / math.Sqrt(dx*dx+dy*dy+1e-18)
				weight := float64(pull.weight)
				sumX += weight * (x[pull.to] + stretch*dx)
				sumY += weight * (y[pull.to] + stretch*dy)
				total += weight
			}
			if total > 0 {
				x[u], y[u] = sumX/total, sumY/total
			}
		}
	}
}

// nearSprings joins each vertex to all within as many hops as keep them few. Part of a ring
// would pull it to one side, but a hub and its leaves can have no more than a part.
func nearSprings(rows *graph.Rows[float32]) [][]spring {
	const enough, most = 12, 40
	springs := make([][]spring, rows.Len())
	reachedFrom := slices.Repeat([]int{-1}, rows.Len())
	for source := range springs {
		reachedFrom[source] = source
		found := []spring{{to: int32(source)}}
		for i := 0; i < len(found); i++ {
			startsRing := i > 0 && found[i].hops > found[i-1].hops
			if startsRing && len(found) > enough {
				break
			}
			hops := found[i].hops + 1
			for _, arc := range rows.Row(int(found[i].to)) {
				if len(found) > most {
					break
				}
				if reachedFrom[arc.To] != source {
					reachedFrom[arc.To] = source
					found = append(found, spring{arc.To, hops, 1 / (hops * hops)})
				}
			}
		}
		springs[source] = found[1:]
	}
	return springs
}

// addPivotSprings picks each pivot as far as can be from the earlier ones, and returns the most hops that it sees.
// A pivot's spring is as strong as those of the vertices that it stands for: the ones nearest to it, up to halfway.
func addPivotSprings(rows *graph.Rows[float32], springs [][]spring, count int) (diameter float64) {
	pivots, hops := make([]int32, count), make([][]int32, count)
	nearest := make([]int, rows.Len())
	gap := slices.Repeat([]int32{math.MaxInt32}, rows.Len())
	for p := range pivots {
		pivots[p] = int32(slices.Index(gap, slices.Max(gap)))
		hops[p] = hopsFrom(rows, pivots[p])
		for v, hop := range hops[p] {
			if hop < gap[v] {
				gap[v] = hop
				nearest[v] = p
			}
		}
	}
	for p, pivot := range pivots {
		farthest := slices.Max(hops[p])
		diameter = max(diameter, float64(farthest))
		within := make([]float32, farthest+1)
		for v, hop := range hops[p] {
			if nearest[v] == p {
				within[hop]++
			}
		}
		for hop := range farthest {
			within[hop+1] += within[hop]
		}
		for v, hop := range hops[p] {
			if length := float32(hop); hop > 0 {
				springs[v] = append(springs[v], spring{pivot, length, within[hop/2] / (length * length)})
			}
		}
	}
	return diameter
}

func hopsFrom(rows *graph.Rows[float32], source int32) []int32 {
	hops := make([]int32, rows.Len())
	for queue := []int32{source}; len(queue) > 0; queue = queue[1:] {
		for _, arc := range rows.Row(int(queue[0])) {
			if v := arc.To; hops[v] == 0 && v != source {
				hops[v] = hops[queue[0]] + 1
				queue = append(queue, v)
			}
		}
	}
	return hops
}
