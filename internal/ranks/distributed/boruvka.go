package distributed

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
)

// A boruvka joins clusters of vertices, each within a rank, into components. In each round,
// every tree of clusters hooks on to another by its heaviest link.
type boruvka struct {
	*Graph
	// cluster numbers the rank's vertices and then the ground, and ranges numbers all ranks' clusters.
	cluster []int32
	ranges  Ranges
	// root is the cluster that stands for each one's tree, or Ground.
	root []int64
	// links are the edges that may still join two trees. Their far clusters are those that others fetches.
	links  []link
	others *plan
	// chosen are the links that were taken.
	chosen []graph.Edge
}

// A link is an edge whose V is numbered as in extended, with the index of V's cluster.
type link struct {
	graph.Edge
	other int32
}

// A bid is a cluster's best link. Of equally heavy ones the lowest target wins, so hooks form no cycle longer than two.
type bid struct {
	class, target int64
	// bidder is the cluster's global number.
	bidder int64
}

func (b bid) beats(other bid) bool {
	return b.class > other.class || b.class == other.class && b.target < other.target
}

// classOf returns a weight's exponent, as a positive number.
func classOf(w float64) int64 { return int64(math.Float64bits(math.Abs(w))>>52) + 1 }

// joinClusters runs to the end. The links are g's cut edges, and any others within the rank.
func joinClusters(g *Graph, cluster []int32, count int, within []graph.Edge) *boruvka {
	n := g.Len()
	b := &boruvka{Graph: g, cluster: cluster, ranges: g.Offsets(count), root: make([]int64, count)}
	for c := range b.root {
		b.root[c] = b.ranges[g.Rank] + int64(c)
	}
	b.makeLinks(within)
	b.root[cluster[n]] = Ground
	for bids, by := b.bids(); g.Any(len(b.links) > 0); bids, by = b.bids() {
		b.hook(bids, by)
		b.flatten()
	}
	return b
}

// makeLinks leaves out some links that a heavier one between the same clusters makes useless.
func (b *boruvka) makeLinks(within []graph.Edge) {
	n, ghosts := int32(b.Len()), newCarrier[int64](b.halo)
	for i, v := range b.halo.owned {
		ghosts.atOwner[i] = b.root[b.cluster[v]]
	}
	exchange(b.Comm, b.halo.readers, ghosts.atOwner, b.halo.owners, ghosts.atReader)()
	far := ghosts.atReader
	for _, e := range within {
		far = append(far, b.root[b.cluster[e.V]], b.root[b.cluster[e.U]])
	}
	others, index := Distinct(far)
	b.others = newPlan(b.Comm, b.ranges, others)
	last := slices.Repeat([]int32{-1}, len(others))
	add := func(l link) {
		if k := last[l.other]; k < 0 || b.cluster[b.links[k].U] != b.cluster[l.U] {
			last[l.other], b.links = int32(len(b.links)), append(b.links, l)
		} else if math.Abs(l.W) > math.Abs(b.links[k].W) {
			b.links[k] = l
		}
	}
	// Most edges of a large cut join the same two clusters as one just before.
	recent, own := link{other: -1}, int32(-1)
	for _, e := range b.cut {
		if other := index[e.V]; other != recent.other || b.cluster[e.U] != own || math.Abs(e.W) > math.Abs(recent.W) {
			recent, own = link{graph.Edge{U: e.U, V: n + 1 + e.V, W: e.W}, other}, b.cluster[e.U]
			add(recent)
		}
	}
	for i, e := range within {
		add(link{e, index[len(b.ghosts)+2*i]})
		add(link{graph.Edge{U: e.V, V: e.U, W: e.W}, index[len(b.ghosts)+2*i+1]})
	}
}

// bids drops the links that are of no more use, and returns each cluster's bid and the link behind it.
func (b *boruvka) bids() (bids []bid, by []int32) {
	roots := fetch(b.others, b.root)
	b.links = slices.DeleteFunc(b.links, func(l link) bool {
		own := b.root[b.cluster[l.U]]
		return own == Ground || own == roots[l.other]
	})
	bids, by = make([]bid, len(b.root)), make([]int32, len(b.root))
	for k, l := range b.links {
		c := b.cluster[l.U]
		if offer := (bid{classOf(l.W), roots[l.other], b.ranges[b.Rank] + int64(c)}); offer.beats(bids[c]) {
			bids[c], by[c] = offer, int32(k)
		}
	}
	return bids, by
}

// hook points each root to the target of its tree's best bid. Of two that choose each other, the lower stays a root.
func (b *boruvka) hook(bids []bid, by []int32) {
	var trees []int64
	var offers []bid
	for c, offer := range bids {
		if offer.class > 0 {
			trees, offers = append(trees, b.root[c]), append(offers, offer)
		}
	}
	trees, index := Distinct(trees)
	best, winners := make([]bid, len(trees)), make([]bid, len(b.root))
	keepBest(best, index, offers)
	p := newPlan(b.Comm, b.ranges, trees)
	keepBest(winners, p.owned, newCarrier[bid](p).collect(best))
	for c, winner := range winners {
		if winner.class > 0 {
			b.root[c] = winner.target
		}
	}
	first, taken := b.ranges[b.Rank], make([][]int64, b.Size)
	for c, above := range b.grandparents() {
		if winner, own := winners[c], first+int64(c); winner.class > 0 && above == own && own < winner.target {
			b.root[c] = own
		} else if winner.class > 0 {
			owner := b.ranges.Owner(winner.bidder)
			taken[owner] = append(taken[owner], winner.bidder)
		}
	}
	for _, bidder := range slices.Concat(mpi.Deliver(b.Comm, taken)...) {
		b.chosen = append(b.chosen, b.links[by[bidder-first]].Edge)
	}
}

func keepBest(best []bid, index []int32, offers []bid) {
	for i, offer := range offers {
		if offer.beats(best[index[i]]) {
			best[index[i]] = offer
		}
	}
}

// grandparents returns the root of each cluster's root.
func (b *boruvka) grandparents() []int64 {
	parents, index := Distinct(append(slices.Clone(b.root), Ground))
	above := append([]int64{Ground}, fetch(newPlan(b.Comm, b.ranges, parents[1:]), b.root)...)
	all := make([]int64, len(b.root))
	for c := range all {
		all[c] = above[index[c]]
	}
	return all
}

// flatten is pointer jumping.
func (b *boruvka) flatten() {
	for above := b.grandparents(); b.Any(!slices.Equal(above, b.root)); above = b.grandparents() {
		b.root = above
	}
}
