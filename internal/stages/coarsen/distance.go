package coarsen

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// TestVectors has, for each free vertex and then the ground, its values in a few errors that a smoother has left.
// Any further rows are for other processes' vertices, which join no aggregate here.
type TestVectors[T graph.Real] [][8]T

const (
	// candidates is the number of its nearest neighbours that each vertex tries to join.
	candidates = 3
	// mostVariance is the variance that a merge may add, over the energy on its lighter side.
	mostVariance = 2
	// faintest is how many times lighter than a cluster's heaviest edge the one that attaches it may be.
	// Eight test vectors now and then agree by chance, and one merge across a faint edge spoils a level.
	faintest = 3
)

// A cluster is a set of vertices with its share of the test vectors.
type cluster[T graph.Real] struct {
	mean   [8]T
	volume T
	// energy and heaviest are the most that any member has: in its edges, and as an edge's weight.
	energy, heaviest T
}

// A candidate is an edge to one of a vertex's nearest neighbours.
type candidate[T graph.Real] struct {
	link   uint32
	weight T
}

// A clustering is a union-find forest. A link is twice a vertex, plus one for a change of sign.
type clustering[T graph.Real] struct {
	parent   []uint32
	nearest  [][candidates]candidate[T]
	clusters []cluster[T]
}

// noLink is the parent of a vertex that is held at zero.
const noLink = math.MaxUint32

// GroupByDistance is Group by algebraic distance (Ron, Safro and Brandt; Livne and Brandt's LAMG). Each vertex's cluster
// merges with its nearest neighbours', as long as constants still approximate the test vectors there as well as their energy
// requires: Ward's criterion, held to the weak approximation property. So a mesh gets small aggregates, and an expander just one.
func GroupByDistance[T graph.Real](on *host.Host, arcs *graph.Rows[T], x TestVectors[T], crossed bool) (c *format.Contraction, groups int) {
	n := arcs.Len()
	s := &clustering[T]{memory.Raw[uint32](on, n), memory.Raw[[candidates]candidate[T]](on, n), memory.Raw[cluster[T]](on, n)}
	cuts := graph.Balanced(arcs.Start)
	parallel.For(on, len(cuts)-1, func(i int) {
		for v := cuts[i]; v < cuts[i+1]; v++ {
			s.start(v, arcs.Row(v), x, crossed)
		}
	})
	for round := range candidates {
		for v := range s.nearest {
			if near := s.nearest[v][round]; near.weight > 0 && s.parent[near.link>>1] != noLink {
				s.merge(s.find(uint32(v)<<1), s.find(near.link), near.weight)
			}
		}
	}
	return s.number(on, crossed)
}

// distance returns the square of that between a and sign times b.
func distance[T graph.Real](a, b *[8]T, sign T) T {
	d0, d1, d2, d3 := a[0]-sign*b[0], a[1]-sign*b[1], a[2]-sign*b[2], a[3]-sign*b[3]
	d4, d5, d6, d7 := a[4]-sign*b[4], a[5]-sign*b[5], a[6]-sign*b[6], a[7]-sign*b[7]
	return (d0*d0 + d1*d1 + (d2*d2 + d3*d3)) + (d4*d4 + d5*d5 + (d6*d6 + d7*d7))
}

// start makes v a cluster of its own, and finds its nearest neighbours.
func (s *clustering[T]) start(v int, row []graph.Arc[T], x TestVectors[T], crossed bool) {
	own, nearest, far := cluster[T]{mean: x[v]}, [candidates]candidate[T]{}, T(math.Inf(1))
	distances, ground := [candidates]T{far, far, far}, T(0)
	if _, own.heaviest = graph.WeighPlain(row); crossed {
		_, own.heaviest = graph.Weigh(row)
	}
	for _, a := range row {
		link, sign := uint32(a.To)<<1, T(1)
		if crossed && a.W < 0 {
			link, sign, a.W = link|1, -1, -a.W
		}
		d := distance(&own.mean, &x[a.To], sign)
		own.volume, own.energy = own.volume+a.W, own.energy+a.W*d/2
		if int(a.To) == len(s.parent) {
			ground = a.W
		} else if k := candidates - 1; d < distances[k] && int(a.To) < len(s.parent) && faintest*a.W > own.heaviest {
			for ; k > 0 && d < distances[k-1]; k-- {
				nearest[k], distances[k] = nearest[k-1], distances[k-1]
			}
			nearest[k], distances[k] = candidate[T]{link, a.W}, d
		}
	}
	own.energy = abs(own.energy)
	if s.parent[v], s.nearest[v], s.clusters[v] = uint32(v)<<1, nearest, own; ground >= groundShare*own.volume {
		s.parent[v], s.nearest[v] = noLink, [candidates]candidate[T]{}
	}
}

// find follows a link to its root, and halves the path.
func (s *clustering[T]) find(link uint32) uint32 {
	for up := s.parent[link>>1]; up>>1 != link>>1; up = s.parent[link>>1] {
		up = s.parent[up>>1] ^ up&1
		s.parent[link>>1], link = up, up^link&1
	}
	return link
}

// merge joins two roots by an edge of the given weight, if that and the test vectors allow it.
func (s *clustering[T]) merge(heavy, light uint32, weight T) {
	if heavy>>1 == light>>1 {
		return
	}
	a, b := &s.clusters[heavy>>1], &s.clusters[light>>1]
	if a.volume < b.volume {
		heavy, light, a, b = light, heavy, b, a
	}
	flip := (heavy ^ light) & 1
	sign, share := 1-2*T(flip), b.volume/(a.volume+b.volume)
	if faintest*weight < min(a.heaviest, b.heaviest) || !(a.volume*share*distance(&a.mean, &b.mean, sign) <= mostVariance*b.energy) {
		return
	}
	for j := range a.mean {
		a.mean[j] += share * (sign*b.mean[j] - a.mean[j])
	}
	a.volume, a.energy, a.heaviest = a.volume+b.volume, max(a.energy, b.energy), max(a.heaviest, b.heaviest)
	s.parent[light>>1] = heavy&^1 | flip
}

// number gives the clusters consecutive numbers, in the order of their roots.
func (s *clustering[T]) number(on *host.Host, crossed bool) (c *format.Contraction, groups int) {
	c = newContraction(on, len(s.parent), crossed)
	for v, link := range s.parent {
		if link == uint32(v)<<1 {
			c.Group[v] = int32(groups)
			groups++
		}
	}
	for v, link := range s.parent {
		if link == noLink {
			c.Group[v] = int32(groups)
			continue
		}
		root := s.find(link)
		if c.Group[v] = c.Group[root>>1]; crossed {
			c.Flipped[v] = root&1 != 0
		}
	}
	return c, groups
}
