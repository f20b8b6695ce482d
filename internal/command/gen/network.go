package gen

import (
	"math"
	"math/rand/v2"

	"github.com/sddkit/sddkit/internal/base/graph"
)

func expander(n int, r *rand.Rand) *sketch {
	s := &sketch{n: n}
	for range 3 {
		ring := cycle(n, nil)
		ring.shuffle(r)
		s.edges = append(s.edges, ring.edges...)
	}
	return s
}

// starOfCliques is Sachdeva's hard case for sampled elimination: k/2 cliques of k
// vertices, each hung from one centre by a single edge.
func starOfCliques(n int, r *rand.Rand) *sketch {
	k := max(2, int(math.Cbrt(12*float64(n))+0.5))
	s, petal := &sketch{n: 1}, clique(k, nil)
	for range k / 2 {
		for i := range petal.edges {
			petal.edges[i].W = 1 + r.Float64()
		}
		s.join(0, s.place(petal), math.Exp(r.NormFloat64()))
	}
	return s
}

// communities grows groups of uneven sizes. A newcomer has a heavy-tailed number of
// links, and finds each friend at the end of a random edge, nearly always at home.
func communities(n int, r *rand.Rand) *sketch {
	const groups, mostLinks, abroad, follower = 200, 41, 0.02, 0.3
	s := &sketch{n: n}
	var within [groups][]graph.Edge
	for v := 1; v < n; v++ {
		rank := r.Float64()
		home, links := int(groups*rank*rank), int(min(mostLinks, 1/(1-r.Float64())))
		known := len(within[home])
		for link := range links {
			edges, friend := within[home][:known], v-1
			if link > 0 && r.Float64() < abroad {
				edges = within[r.IntN(groups)]
			}
			if len(edges) > 0 && links == 1 && r.Float64() < follower {
				friend = int(edges[len(edges)-1].V)
			} else if len(edges) > 0 {
				friend = randomEnd(edges[r.IntN(len(edges))], r)
			}
			s.join(friend, v, 1)
			within[home] = append(within[home], s.edges[len(s.edges)-1])
		}
	}
	return s
}

// nearestNeighbours numbers its points as they were drawn, so without locality.
func nearestNeighbours(n int, r *rand.Rand) *sketch {
	const neighbours, perColumn, depth = 8, 8, 3
	floor := newLattice(n/perColumn, 2)
	s := &sketch{n: n, places: make([][2]float64, n)}
	columns := make([][]point, floor.side*floor.side)
	for v := range n {
		column := r.IntN(len(columns))
		c := floor.cell(column)
		p := point{v, float64(c[0]) + r.Float64(), float64(c[1]) + r.Float64(), depth * r.Float64()}
		columns[column], s.places[v] = append(columns[column], p), [2]float64{p.x, p.y}
	}
	var around []point
	best := make([]graph.Edge, 0, neighbours)
	for column, points := range columns {
		c := floor.cell(column)
		around = around[:0]
		for y := max(c[1]-1, 0); y <= min(c[1]+1, floor.side-1); y++ {
			for x := max(c[0]-1, 0); x <= min(c[0]+1, floor.side-1); x++ {
				around = append(around, columns[y*floor.side+x]...)
			}
		}
		for _, p := range points {
			for _, e := range p.nearest(around, best) {
				s.join(p.vertex, int(e.V), math.Exp(-4*e.W))
			}
		}
	}
	return s
}

type point struct {
	vertex  int
	x, y, z float64
}

// nearest fills best, up to its capacity, with the nearest other points as V and
// their squared distances as W.
func (p point) nearest(points []point, best []graph.Edge) []graph.Edge {
	for _, q := range points {
		dx, dy, dz := p.x-q.x, p.y-q.y, p.z-q.z
		e := graph.Edge{V: int32(q.vertex), W: dx*dx + dy*dy + dz*dz}
		if q.vertex == p.vertex {
			continue
		} else if len(best) < cap(best) {
			best = append(best, e)
		} else if e.W >= best[len(best)-1].W {
			continue
		}
		i := len(best) - 1
		for ; i > 0 && best[i-1].W > e.W; i-- {
			best[i] = best[i-1]
		}
		best[i] = e
	}
	return best
}
