package tree

import (
	"math"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// Quick returns a rooted spanning forest at the cost of a few passes over g. It is a maximum spanning forest if weights
// are compared by their exponents alone. Its weights are g's rounded towards zero to 21 bits, so it
// stays below g as a quadratic form. The ground is a root, and negative edges keep their sign.
//
// This is Borůvka's algorithm: in each round, every cluster hooks to another by its best edge. Ties go to the same few
// clusters, which therefore grow fast. So even weights take few rounds and give shallow trees.
func Quick(on *host.Host, g *graph.Graph) *Rooted {
	if g.Spool != nil {
		g = skeleton(on, g)
	}
	f := &boruvka{on: on, grounded: g.Ground, up: memory.Make[uint64](on, g.N)}
	cuts := graph.Balanced(g.Start)
	f.merge(f.hookVertices(g, cuts))
	f.links = make([][]link, len(cuts)-1)
	parallel.ForWith(on, len(f.links), func(scratch *[]link, span int) {
		f.links[span] = slices.Clone(f.crossing(g, scratch, cuts[span], cuts[span+1]))
	})
	return f.finish()
}

// finish takes the rounds that are left, given the clusters so far and the links between them.
func (f *boruvka) finish() *Rooted {
	for {
		parallel.For(f.on, len(f.links), f.offer)
		if anyLeft := slices.ContainsFunc(f.links, func(l []link) bool { return len(l) > 0 }); !anyLeft {
			return peel(f.on, f.up, f.cluster)
		}
		f.merge(f.hookClusters())
		parallel.For(f.on, len(f.links), func(span int) { f.links[span] = f.stillCrossing(f.links[span]) })
	}
}

// boruvka is the state of Quick.
type boruvka struct {
	on *host.Host
	// grounded says that the last vertex is the ground.
	grounded bool
	// up is each vertex's packed arc to its parent, or 0 at the root of a cluster.
	up []uint64
	// taken, if not nil, has the link that each arc came from: its span, and then its origin.
	taken []uint64
	// cluster numbers each vertex's cluster. The ground's is 0, and never hooks.
	cluster []int32
	// links holds, for each span of rows, the edges that may still join two clusters.
	links [][]link
	// best has the key of each cluster's best link.
	best []uint64
}

// A link is an edge with the upper half of its weight's bits, and a number by which its maker may know it.
type link struct {
	u, v           int32
	weight, origin uint32
}

// An arc is packed into 64 bits so that the greatest is the best, and an atomic maximum can choose it. From the top, it has:
// its weight's class, which is the exponent; a flag for leading to a higher vertex; its head, the vertex that it leads to;
// and the weight's sign and the leading fineBits of its mantissa.
const (
	fineBits   = 20
	fineMask   = 1<<fineBits - 1
	headShift  = fineBits + 1
	upward     = 1 << (headShift + 31)
	classShift = headShift + 32
)

func upperHalf(w float64) uint32 { return uint32(math.Float64bits(w) >> 32) }

// classOf returns a weight's exponent, in its place in a packed arc or a key.
func classOf(weight uint32) uint64 { return uint64(weight>>fineBits) << classShift }

func pack(head int32, weight uint32) uint64 {
	return classOf(weight) | uint64(head)<<headShift | uint64(weight>>31<<fineBits|weight&fineMask)
}

func headOf(arc uint64) int32 { return int32(arc >> headShift & math.MaxInt32) }

func weightOf(arc uint64) uint32 {
	return uint32(arc>>fineBits<<31) | uint32(arc>>classShift)<<fineBits | uint32(arc&fineMask)
}

// raise is an atomic maximum: it makes *best at least key.
func raise(best *uint64, key uint64) {
	old := atomic.LoadUint64(best)
	for key > old && !atomic.CompareAndSwapUint64(best, old, key) {
		old = atomic.LoadUint64(best)
	}
}

// hookVertices is the first round, and returns the vertex that each one hooks to.
func (f *boruvka) hookVertices(g *graph.Graph, cuts []int) (next []int32) {
	up := f.up
	free := g.Free()
	parallel.For(f.on, len(cuts)-1, func(span int) { f.chooseWithin(g, cuts[span], cuts[span+1]) })
	if g.Ground {
		up[free] = math.MaxUint64 // No offer beats this, so the threads only read the ground's entry.
	}
	parallel.For(f.on, len(cuts)-1, func(span int) { f.offerBeyond(g, cuts[span], cuts[span+1]) })
	clear(up[free:])
	next = memory.Make[int32](f.on, g.N)
	parallel.Range(f.on, g.N, func(lo, hi int) {
		for v := lo; v < hi; v++ {
			head := headOf(up[v])
			own := int32(v)
			// Of two vertices that chose each other, the higher becomes the root.
			back := up[head]
			isRoot := up[v] == 0 || back&upward != 0 && headOf(back) == own
			if isRoot {
				head = own
			}
			next[v] = head
		}
	})
	parallel.Range(f.on, g.N, func(lo, hi int) {
		for v := lo; v < hi; v++ {
			arc := up[v]
			if int(next[v]) == v {
				arc = 0
			}
			up[v] = arc
		}
	})
	return next
}

// chooseWithin gives each vertex of a span its best edge to a higher one, or from a lower one in the span. Breaking
// ties by a hash of the head makes neighbouring paths on a mesh meet, where they would otherwise run side by side.
func (f *boruvka) chooseWithin(g *graph.Graph, lo, hi int) {
	ground := int32(g.Free())
	up := f.up[:hi]
	for u := lo; u < hi; u++ {
		to, weight := g.Row(u)
		if len(to) == 0 {
			continue
		}
		best := uint64(0)
		for k, v := range to {
			w := upperHalf(weight[k])
			best = max(best, classOf(w)|rankOf(ground-v)<<32|uint64(k))
			if int(v) < len(up) {
				up[v] = max(up[v], pack(int32(u), w))
			}
		}
		up[u] = max(up[u], pack(to[uint32(best)], upperHalf(weight[uint32(best)]))|upward)
	}
}

// rankOf hashes x to 20 bits, which are all set for 0.
func rankOf(x int32) uint64 {
	const multiplier = 0x9e3779b97f4a7c15
	return ^(uint64(x) * uint64(x) * multiplier) >> 44
}

// offerBeyond offers a span's edges to their ends in later spans, which other threads may be doing too.
func (f *boruvka) offerBeyond(g *graph.Graph, lo, hi int) {
	u := lo
	for k := g.Start[lo]; k < g.Start[hi]; k++ {
		v := g.To[k]
		if int(v) >= hi {
			for g.Start[u+1] <= k {
				u++
			}
			raise(&f.up[v], pack(int32(u), upperHalf(g.Weight[k])))
		}
	}
}

// merge numbers the clusters that result when each old one joins next.
func (f *boruvka) merge(next []int32) {
	grounded := 0
	if f.cluster == nil {
		grounded = len(next) - 1
	}
	if !f.grounded {
		grounded = -1
	}
	number, count := numberRoots(f.on, next, grounded)
	if f.cluster == nil {
		f.cluster = number
	} else {
		parallel.Range(f.on, len(f.up), func(lo, hi int) {
			cluster := f.cluster[lo:hi]
			for v, c := range cluster {
				cluster[v] = number[c]
			}
		})
	}
	f.best = memory.Resize(f.on, f.best, count)
	clear(f.best)
}

// A link's key is its weight's class, and below that the complements of a rank that breaks ties, its span,
// and its place in the span. So the greatest key is the best, and says where to find the link.
const (
	placeBits = 31
	spanBits  = 10
	rankBits  = classShift - placeBits - spanBits
)

func spanOf(key uint64) uint64 { return ^key >> placeBits & (1<<spanBits - 1) }

// crossing lists, in scratch, the edges of the rows lo to hi-1 that join two clusters.
func (f *boruvka) crossing(g *graph.Graph, scratch *[]link, lo, hi int) []link {
	*scratch = memory.Resize(f.on, *scratch, g.Start[hi]-g.Start[lo])
	links := *scratch
	cluster := f.cluster
	kept := 0
	for u := lo; u < hi; u++ {
		to, weight := g.Row(u)
		own := cluster[u]
		for k, v := range to {
			links[kept] = link{u: int32(u), v: v, weight: upperHalf(weight[k])}
			kept += differ(own, cluster[v])
		}
	}
	return links[:kept]
}

// stillCrossing keeps the links that join two clusters.
func (f *boruvka) stillCrossing(links []link) []link {
	cluster := f.cluster
	kept := 0
	for _, l := range links {
		links[kept] = l
		kept += differ(cluster[l.u], cluster[l.v])
	}
	return links[:kept]
}

// differ is 1 if a != b, and else 0, without a branch.
func differ(a, b int32) int { return int(uint32(-(a ^ b)) >> 31) }

// offer raises the best key of the clusters at both ends of each of a span's links. Ties go to the clusters of low numbers.
func (f *boruvka) offer(span int) {
	cluster := f.cluster
	best := f.best
	shift := max(0, bits.Len(uint(2*len(best)))-rankBits) & 31
	for place, l := range f.links[span] {
		a, b := cluster[l.u], cluster[l.v]
		order := uint64(uint32(a+b)>>shift)<<(spanBits+placeBits) | uint64(span)<<placeBits | uint64(place)
		key := classOf(l.weight) | ^order&(1<<classShift-1)
		raise(&best[a], key)
		raise(&best[b], key)
	}
}

// hookClusters hangs each cluster from its best link, and returns the cluster at the other end.
func (f *boruvka) hookClusters() (next []int32) {
	next = memory.Make[int32](f.on, len(f.best))
	parallel.For(f.on, parallel.Blocks(len(next), hookGrain), func(block int) {
		lo, hi := parallel.Span(len(next), hookGrain, block)
		var chosen [hookGrain]link
		f.choose(chosen[:hi-lo], next, int32(lo))
		for i, l := range chosen[:hi-lo] {
			if int(next[lo+i]) != lo+i {
				f.hang(l, spanOf(f.best[lo+i]))
			}
		}
	})
	return next
}

// choose looks up the best links of the clusters from first on, and turns each so that u is inside its cluster.
// If two clusters choose the same link, the lower stays a root. The three loops are separate so that their cache misses overlap.
func (f *boruvka) choose(chosen []link, next []int32, first int32) {
	keys := f.best[first:][:len(chosen)]
	cluster := f.cluster
	for i, key := range keys {
		if key != 0 {
			place := ^key & (1<<placeBits - 1)
			chosen[i] = f.links[spanOf(key)][place]
		}
	}
	for i, l := range chosen {
		c := first + int32(i)
		swap := (l.u ^ l.v) & -int32(differ(cluster[l.u], c)) // This exchanges the ends if u is outside, without a branch.
		chosen[i].u, chosen[i].v = l.u^swap, l.v^swap
		next[c] = cluster[l.v^swap]
	}
	for i, key := range keys {
		c := first + int32(i)
		other := next[c]
		staysRoot := key == 0 || c == 0 || f.best[other] == key && c < other
		if staysRoot {
			next[c] = c
		}
	}
}

// hang makes l.u the root of its cluster, by reversing the arcs on its path to the old root, and makes l.v its parent.
func (f *boruvka) hang(l link, span uint64) {
	v, taken := l.u, span<<32|uint64(l.origin)
	arc := pack(l.v, l.weight) | upward
	for {
		old := f.up[v]
		f.up[v] = arc
		if f.taken != nil {
			f.taken[v], taken = taken, f.taken[v]
		}
		if old == 0 {
			return
		}
		arc = pack(v, weightOf(old)) | upward
		v = headOf(old)
	}
}
