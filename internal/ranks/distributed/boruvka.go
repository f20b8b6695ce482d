package distributed

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
)

// A boruvka runs Borůvka's algorithm on clusters of vertices, each of which lies within a rank. In each round,
// every tree of clusters hooks on to another by its heaviest edge, and pointer jumping then finds the new roots.
type boruvka struct {
	*Graph
	// cluster numbers the rank's vertices and then the ground, and ranges numbers all ranks' clusters.
	cluster []int32
	ranges  Ranges
	// root has the global number of the cluster at the root of each cluster's tree, or Ground.
	root []int64
	// links are the edges that may still join two trees. others fetches a value for each cluster at their far ends.
	links  []link
	others *exchange
	// chosen are the links that were taken.
	chosen []graph.Edge
}

// A link is an edge between two clusters. V is numbered as in extended, and other is its cluster's index in others.
type link struct {
	graph.Edge
	other int32
}

// A candidate is a cluster's heaviest link to another tree, whose root is the target.
// Ties go to the lowest target, so that hooks form no cycle longer than two.
type candidate struct {
	class, target int64
	// cluster is the cluster's global number.
	cluster int64
}

func (b candidate) beats(other candidate) bool {
	return b.class > other.class || b.class == other.class && b.target < other.target
}

// weightClass returns a weight's biased exponent plus one. Weights of one class count as equally heavy, and 0 stands for no edge.
func weightClass(w float64) int64 { return int64(math.Float64bits(math.Abs(w))>>52) + 1 }

// joinClusters runs the algorithm on g's cut edges, and on the given edges within the rank.
func joinClusters(g *Graph, cluster []int32, count int, within []graph.Edge) *boruvka {
	n := g.Len()
	b := &boruvka{Graph: g, cluster: cluster, ranges: g.Offsets(count), root: make([]int64, count)}
	for c := range b.root {
		b.root[c] = b.ranges[g.Rank] + int64(c)
	}
	b.makeLinks(within)
	b.root[cluster[n]] = Ground
	for {
		candidates, linkOf := b.candidates()
		if !g.Any(len(b.links) > 0) {
			return b
		}
		b.hook(candidates, linkOf)
		b.flatten()
	}
}

// makeLinks lists the edges between clusters. Of successive ones between the same two, it keeps only the heaviest.
func (b *boruvka) makeLinks(within []graph.Edge) {
	n := int32(b.Len())
	ghosts := newBuffered[int64](b.halo)
	for i, v := range b.halo.owned {
		ghosts.atOwner[i] = b.root[b.cluster[v]]
	}
	startTransfer(b.Comm, b.halo.readers, ghosts.atOwner, b.halo.owners, ghosts.atReader)()
	far := ghosts.atReader
	for _, e := range within {
		far = append(far, b.root[b.cluster[e.V]], b.root[b.cluster[e.U]])
	}
	others, index := Distinct(far)
	b.others = newExchange(b.Comm, b.ranges, others)
	// last has the latest link to each far cluster.
	last := slices.Repeat([]int32{-1}, len(others))
	add := func(l link) {
		if k := last[l.other]; k < 0 || b.cluster[b.links[k].U] != b.cluster[l.U] {
			last[l.other] = int32(len(b.links))
			b.links = append(b.links, l)
		} else if math.Abs(l.W) > math.Abs(b.links[k].W) {
			b.links[k] = l
		}
	}
	// Most edges of a large cut join the same two clusters as one just before.
	recent := link{other: -1}
	own := int32(-1)
	for _, e := range b.cut {
		other := index[e.V]
		joinsTheSame := other == recent.other && b.cluster[e.U] == own
		if !joinsTheSame || math.Abs(e.W) > math.Abs(recent.W) {
			recent = link{graph.Edge{U: e.U, V: n + 1 + e.V, W: e.W}, other}
			own = b.cluster[e.U]
			add(recent)
		}
	}
	for i, e := range within {
		add(link{e, index[len(b.ghosts)+2*i]})
		add(link{graph.Edge{U: e.V, V: e.U, W: e.W}, index[len(b.ghosts)+2*i+1]})
	}
}

// candidates drops the links within a tree, and returns each cluster's candidate and the index of its link.
func (b *boruvka) candidates() (candidates []candidate, linkOf []int32) {
	roots := fetch(b.others, b.root)
	b.links = slices.DeleteFunc(b.links, func(l link) bool {
		own := b.root[b.cluster[l.U]]
		return own == Ground || own == roots[l.other]
	})
	candidates = make([]candidate, len(b.root))
	linkOf = make([]int32, len(b.root))
	for k, l := range b.links {
		c := b.cluster[l.U]
		offer := candidate{class: weightClass(l.W), target: roots[l.other], cluster: b.ranges[b.Rank] + int64(c)}
		if offer.beats(candidates[c]) {
			candidates[c] = offer
			linkOf[c] = int32(k)
		}
	}
	return candidates, linkOf
}

// hook points each root to the target of its tree's best candidate. Of two that choose each other, the lower stays a root.
func (b *boruvka) hook(candidates []candidate, linkOf []int32) {
	var trees []int64
	var offers []candidate
	for c, offer := range candidates {
		if offer.class > 0 {
			trees = append(trees, b.root[c])
			offers = append(offers, offer)
		}
	}
	trees, index := Distinct(trees)
	best := make([]candidate, len(trees))
	winners := make([]candidate, len(b.root))
	keepBest(best, index, offers)
	p := newExchange(b.Comm, b.ranges, trees)
	keepBest(winners, p.owned, newBuffered[candidate](p).collect(best))
	for c, winner := range winners {
		if winner.class > 0 {
			b.root[c] = winner.target
		}
	}
	first := b.ranges[b.Rank]
	taken := make([][]int64, b.Size)
	for c, above := range b.grandparents() {
		winner := winners[c]
		own := first + int64(c)
		switch {
		case winner.class == 0:
		case above == own && own < winner.target:
			b.root[c] = own
		default:
			owner := b.ranges.Owner(winner.cluster)
			taken[owner] = append(taken[owner], winner.cluster)
		}
	}
	for _, cluster := range slices.Concat(mpi.Deliver(b.Comm, taken)...) {
		b.chosen = append(b.chosen, b.links[linkOf[cluster-first]].Edge)
	}
}

func keepBest(best []candidate, index []int32, offers []candidate) {
	for i, offer := range offers {
		if offer.beats(best[index[i]]) {
			best[index[i]] = offer
		}
	}
}

// grandparents returns the root of each cluster's root.
func (b *boruvka) grandparents() []int64 {
	parents, index := Distinct(append(slices.Clone(b.root), Ground))
	above := append([]int64{Ground}, fetch(newExchange(b.Comm, b.ranges, parents[1:]), b.root)...)
	all := make([]int64, len(b.root))
	for c := range all {
		all[c] = above[index[c]]
	}
	return all
}

// flatten points every cluster straight to its tree's root, by pointer jumping.
func (b *boruvka) flatten() {
	for {
		above := b.grandparents()
		if !b.Any(!slices.Equal(above, b.root)) {
			return
		}
		b.root = above
	}
}
