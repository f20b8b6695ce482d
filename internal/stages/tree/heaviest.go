package tree

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
)

// Heaviest returns a spanning forest of greatest weight, by Borůvka's algorithm. Negative edges
// count by their magnitude. Each round breaks ties anew, which keeps the clusters compact.
func Heaviest(on *host.Host, g *graph.Graph) *format.Tree {
	h := &heaviest{on: on, weight: g.Weight, member: memory.Make[bool](on, g.Edges())}
	all := memory.Make[candidate](on, g.Edges())
	forEachRow(on, g, func(u int32, lo, hi int) {
		for k := lo; k < hi; k++ {
			all[k] = candidate{u, g.To[k], k}
		}
	})
	h.spans = slices.Collect(slices.Chunk(all, parallel.Grain))
	for clusters := g.N; len(h.spans) > 0; h.round++ {
		var number []int32
		best := h.choose(clusters)
		number, clusters = numberRoots(on, h.hook(best), -1)
		h.renumber(number)
	}
	return &format.Tree{Member: h.member}
}

// A candidate is an edge between two clusters.
type candidate struct {
	a, b int32
	edge int
}

// heaviest is the state of Heaviest. spans holds the remaining candidates, cut up for the threads.
type heaviest struct {
	on     *host.Host
	weight []float64
	member []bool
	spans  [][]candidate
	round  uint64
}

// beats is the round's total order on edges.
func (h *heaviest) beats(edge, other int) bool {
	a, b := math.Abs(h.weight[edge]), math.Abs(h.weight[other])
	if a != b {
		return a > b
	}
	salt := random.Mix(h.round)
	return random.Mix(uint64(edge)+salt) > random.Mix(uint64(other)+salt)
}

// choose returns, for each cluster, one more than the index of its best edge, or 0 if it has none.
func (h *heaviest) choose(clusters int) []int64 {
	best := memory.Make[int64](h.on, clusters)
	offer := func(best *int64, edge int) {
		for {
			old := atomic.LoadInt64(best)
			if old != 0 && !h.beats(edge, int(old-1)) {
				return
			}
			if atomic.CompareAndSwapInt64(best, old, int64(edge+1)) {
				return
			}
		}
	}
	parallel.For(h.on, len(h.spans), func(span int) {
		for _, c := range h.spans[span] {
			offer(&best[c.a], c.edge)
			offer(&best[c.b], c.edge)
		}
	})
	return best
}

// hook takes the best edges into the forest, and returns the cluster that each one joins.
func (h *heaviest) hook(best []int64) (next []int32) {
	next = graph.NewSets(h.on, len(best))
	parallel.For(h.on, len(h.spans), func(span int) {
		for _, c := range h.spans[span] {
			switch int64(c.edge + 1) {
			case best[c.a]:
				next[c.a] = c.b
				h.member[c.edge] = true
			case best[c.b]:
				next[c.b] = c.a
				h.member[c.edge] = true
			}
		}
	})
	return next
}

// renumber moves the candidates to the new clusters, and drops those inside one.
func (h *heaviest) renumber(number []int32) {
	parallel.For(h.on, len(h.spans), func(span int) {
		candidates := h.spans[span]
		kept := 0
		for _, c := range candidates {
			c.a, c.b = number[c.a], number[c.b]
			candidates[kept] = c
			kept += differ(c.a, c.b)
		}
		h.spans[span] = candidates[:kept]
	})
	h.spans = slices.DeleteFunc(h.spans, func(span []candidate) bool { return len(span) == 0 })
}
