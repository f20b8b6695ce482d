package coarsen

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// TestVectors holds eight errors that a smoother has left, with a row for each free vertex and then one for the ground.
// Any further rows are for other processes' vertices, which join no aggregate here.
type TestVectors[T graph.Real] [][8]T

// A cluster is a growing aggregate.
type cluster[T graph.Real] struct {
	// mean is the average of the test vectors over the members, weighted by volume.
	mean   [8]T
	volume T
	// energy is the most energy that the test vectors have in the edges of any one member.
	energy T
	// heaviest is the weight of the heaviest edge at any member.
	heaviest T
}

// A candidate is an edge to one of a vertex's nearest neighbours.
type candidate[T graph.Real] struct {
	link   uint32
	weight T
}

// A clustering is a union-find forest with signs. A link is twice a vertex's number, plus one for a change of sign.
type clustering[T graph.Real] struct {
	parent   []uint32
	nearest  [][candidates]candidate[T]
	clusters []cluster[T]
}

// held returns the link of the vertices that are held at zero. It leads to a root that is no cluster.
func (s *clustering[T]) held() uint32 { return uint32(len(s.clusters)) << 1 }

// GroupByDistance is like Group, but aggregates by algebraic distance (Ron, Safro and Brandt; Livne and Brandt's LAMG):
// two vertices are near if the test vectors have nearly the same values at both.
//
// Each vertex's cluster merges with those of its nearest neighbours, as long as the variance that this adds (Ward's criterion)
// is small beside the test vectors' energy there (the weak approximation property). So a mesh gets small aggregates,
// and an expander just one.
func GroupByDistance[T graph.Real](on *host.Host, arcs *graph.Rows[T], x TestVectors[T], crossed bool) (c *format.Contraction, groups int) {
	n := arcs.Len()
	s := &clustering[T]{
		parent:   memory.Raw[uint32](on, n+1),
		nearest:  memory.Raw[[candidates]candidate[T]](on, n),
		clusters: memory.Raw[cluster[T]](on, n),
	}
	s.parent[n] = s.held()
	cuts := graph.Balanced(arcs.Start)
	parallel.For(on, len(cuts)-1, func(i int) {
		for lo := cuts[i]; lo < cuts[i+1]; lo += warmedRows {
			hi := min(cuts[i+1], lo+warmedRows)
			x.warm(arcs.Arcs[arcs.Start[lo]:arcs.Start[hi]])
			for v := lo; v < hi; v++ {
				s.start(v, arcs.Row(v), x, crossed)
			}
		}
	})
	for round := range candidates {
		s.mergeAll(on, round)
	}
	return s.number(on, crossed)
}

// warm stands in for a prefetch, which Go lacks. It reads the rows at the arcs' ends in a loop with no branch, so that
// their misses of the cache overlap. Its result only keeps the reads from being optimised away.
//
//go:noinline
func (x TestVectors[T]) warm(arcs []graph.Arc[T]) (sum T) {
	for _, a := range arcs {
		sum += x[a.To][0]
	}
	return sum
}

// A proposal is an edge between two clusters, given by links to vertices in them.
type proposal[T graph.Real] struct {
	own, other uint32
	weight     T
}

// mergeAll merges each vertex's cluster with that of its candidate in a round. The threads find
// the roots for a batch of vertices, and rule most merges out. One thread then tries the others in order.
func (s *clustering[T]) mergeAll(on *host.Host, round int) {
	n := len(s.clusters)
	chunkSize := min(mostChunkSize, parallel.Blocks(n, batchesPerPass*chunksPerBatch))
	proposals := make([][]proposal[T], chunksPerBatch)
	for first := 0; first < n; first += chunksPerBatch * chunkSize {
		parallel.For(on, chunksPerBatch, func(chunk int) {
			lo, hi := parallel.Span(n-first, chunkSize, chunk)
			proposals[chunk] = s.propose(proposals[chunk][:0], first+lo, first+hi, round)
		})
		for _, some := range proposals {
			s.warm(some)
			for _, p := range some {
				s.merge(s.find(p.own), s.find(p.other), p.weight)
			}
		}
	}
}

// propose appends the merges of the vertices lo to hi-1 that the clusters as they stand would allow. It changes none of those.
func (s *clustering[T]) propose(proposals []proposal[T], lo, hi, round int) []proposal[T] {
	for v := lo; v < hi; v++ {
		if near := s.nearest[v][round]; near.weight > 0 {
			proposals = append(proposals, proposal[T]{uint32(v) << 1, near.link, near.weight})
		}
	}
	// The first steps towards the roots are a loop with no branch, so that their misses of the cache overlap.
	for range 2 {
		for i, p := range proposals {
			proposals[i].own, proposals[i].other = s.above(p.own), s.above(p.other)
		}
	}
	kept := proposals[:0]
	for _, p := range proposals {
		p.own, p.other = s.root(p.own), s.root(p.other)
		if p.own>>1 != p.other>>1 && int(p.other>>1) < len(s.clusters) {
			kept = append(kept, p)
		}
	}
	s.warm(kept)
	return slices.DeleteFunc(kept, func(p proposal[T]) bool { return !s.mayMerge(p.own, p.other, p.weight) })
}

// warm reads ahead the clusters that some proposals name.
//
//go:noinline
func (s *clustering[T]) warm(proposals []proposal[T]) (sum T) {
	for _, p := range proposals {
		a, b := &s.clusters[p.own>>1], &s.clusters[p.other>>1]
		sum += a.mean[0] + a.heaviest + b.mean[0] + b.heaviest + T(s.parent[p.other>>1])
	}
	return sum
}

// above returns the link to a vertex's parent, with the changes of sign combined.
func (s *clustering[T]) above(link uint32) uint32 { return s.parent[link>>1] ^ link&1 }

// root is find without a change to the paths.
func (s *clustering[T]) root(link uint32) uint32 {
	for up := s.above(link); up != link; up = s.above(link) {
		link = up
	}
	return link
}

// distance returns the squared distance between a and sign·b.
func distance[T graph.Real](a, b *[8]T, sign T) T {
	d0, d1, d2, d3 := a[0]-sign*b[0], a[1]-sign*b[1], a[2]-sign*b[2], a[3]-sign*b[3]
	d4, d5, d6, d7 := a[4]-sign*b[4], a[5]-sign*b[5], a[6]-sign*b[6], a[7]-sign*b[7]
	return (d0*d0 + d1*d1 + (d2*d2 + d3*d3)) + (d4*d4 + d5*d5 + (d6*d6 + d7*d7))
}

// start makes v a cluster of its own, and finds its nearest neighbours.
func (s *clustering[T]) start(v int, row []graph.Arc[T], x TestVectors[T], crossed bool) {
	own := cluster[T]{mean: x[v]}
	var ground T
	var nearest [candidates]candidate[T]
	far := T(math.Inf(1))
	distances := [candidates]T{far, far, far}
	if crossed {
		_, own.heaviest = graph.Weigh(row)
	} else {
		_, own.heaviest = graph.WeighPlain(row)
	}
	for _, a := range row {
		link := uint32(a.To) << 1
		sign := T(1)
		if crossed && a.W < 0 {
			link = link | 1
			sign = -1
			a.W = -a.W
		}
		d := distance(&own.mean, &x[a.To], sign)
		own.volume += a.W
		own.energy += a.W * d / 2
		if int(a.To) == len(s.clusters) {
			ground = a.W
			continue
		}
		k := candidates - 1
		isCandidate := d < distances[k] && int(a.To) < len(s.clusters) && faintest*a.W > own.heaviest
		if isCandidate { // Insert it in order of distance.
			for ; k > 0 && d < distances[k-1]; k-- {
				nearest[k] = nearest[k-1]
				distances[k] = distances[k-1]
			}
			nearest[k] = candidate[T]{link, a.W}
			distances[k] = d
		}
	}
	own.energy = abs(own.energy)
	s.parent[v] = uint32(v) << 1
	s.nearest[v] = nearest
	s.clusters[v] = own
	if ground >= groundShare*own.volume {
		s.parent[v] = s.held()
		s.nearest[v] = [candidates]candidate[T]{}
	}
}

// find returns the link to a vertex's root, with the changes of sign on the way combined. It halves the path as it goes.
func (s *clustering[T]) find(link uint32) uint32 {
	for up := s.parent[link>>1]; up>>1 != link>>1; up = s.parent[link>>1] {
		up = s.parent[up>>1] ^ up&1
		s.parent[link>>1] = up
		link = up ^ link&1
	}
	return link
}

// mayMerge takes the links to the roots of two clusters, and the weight of an edge between them.
// It reports false if the edge is too faint, or the test vectors differ too much between them.
func (s *clustering[T]) mayMerge(heavy, light uint32, weight T) bool {
	a, b := &s.clusters[heavy>>1], &s.clusters[light>>1]
	if a.volume < b.volume {
		a, b = b, a
	}
	sign := 1 - 2*T((heavy^light)&1)
	addedVariance := a.volume * (b.volume / (a.volume + b.volume)) * distance(&a.mean, &b.mean, sign)
	return faintest*weight >= min(a.heaviest, b.heaviest) && addedVariance <= mostVariance*b.energy // NaN fails too.
}

// merge joins two such clusters, if they are two and may be merged.
func (s *clustering[T]) merge(heavy, light uint32, weight T) {
	if heavy>>1 == light>>1 || !s.mayMerge(heavy, light, weight) {
		return
	}
	a, b := &s.clusters[heavy>>1], &s.clusters[light>>1]
	if a.volume < b.volume {
		heavy, light = light, heavy
		a, b = b, a
	}
	flip := (heavy ^ light) & 1
	sign := 1 - 2*T(flip)
	share := b.volume / (a.volume + b.volume)
	for j := range a.mean {
		a.mean[j] += share * (sign*b.mean[j] - a.mean[j])
	}
	a.volume += b.volume
	a.energy = max(a.energy, b.energy)
	a.heaviest = max(a.heaviest, b.heaviest)
	s.parent[light>>1] = heavy&^1 | flip
}

// number gives the clusters consecutive numbers, in the order of their roots. The root of those held at zero is the last.
func (s *clustering[T]) number(on *host.Host, crossed bool) (c *format.Contraction, groups int) {
	isRoot := memory.Raw[bool](on, len(s.parent))
	parallel.Range(on, len(isRoot), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			isRoot[v] = s.parent[v] == uint32(v)<<1
		}
	})
	roots := graph.NewSubset(on, isRoot, true).Ranked(on)
	c = newContraction(on, len(s.clusters), crossed)
	parallel.Range(on, len(c.Group), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			root := s.root(uint32(v) << 1)
			c.Group[v] = roots.Of(int32(root >> 1))
			if crossed {
				c.Flipped[v] = root&1 != 0
			}
		}
	})
	return c, roots.Size - 1
}
