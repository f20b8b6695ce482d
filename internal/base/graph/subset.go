package graph

import (
	"math/bits"
	"slices"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A Subset is a bit set of vertices. It is small, so that looking one up seldom misses the cache.
type Subset []uint64

// NewSubset returns the vertices whose mark has the given value.
func NewSubset(on *host.Host, marks []bool, value bool) Subset {
	s := Subset(memory.Raw[uint64](on, parallel.Blocks(len(marks), 64)))
	parallel.Range(on, len(marks), func(lo, hi int) {
		for ; lo < hi; lo += 64 {
			word := uint64(0)
			for i, mark := range marks[lo:min(hi, lo+64)] {
				var bit uint64
				if mark == value {
					bit = 1
				}
				word |= bit << (i & 63)
			}
			s[lo/64] = word
		}
	})
	return s
}

// Count is 1 if v is a member, and otherwise 0.
func (s Subset) Count(v int32) int { return int(s[v>>6] >> (v & 63) & 1) }

// A Ranking numbers the members of a subset in their order.
type Ranking struct {
	// Size is the number of members.
	Size    int
	members Subset
	// before counts the members below each word.
	before []int32
}

// Ranked returns s's ranking.
func (s Subset) Ranked(on *host.Host) *Ranking {
	r := &Ranking{members: s, before: memory.Raw[int32](on, len(s))}
	for i, word := range s {
		r.before[i] = int32(r.Size)
		r.Size += bits.OnesCount64(word)
	}
	return r
}

// Of returns the number of members below v.
func (r *Ranking) Of(v int32) int32 {
	return r.before[v>>6] + int32(bits.OnesCount64(r.members[v>>6]&(1<<(v&63)-1)))
}

// Induced returns the subgraph of g that some induces, plus the edges of more, which has the same free vertices and ground as g.
// The result has only the members of left, numbered by their ranks, and they must include the ends of all those edges.
// No two weights may differ in sign.
//
// Rows stay in order, so this is much quicker than Build where more has few edges.
func Induced(on *host.Host, g *Graph, some Subset, more *Graph, left *Ranking) *Graph {
	cuts := Balanced(g.Start)
	offsets := make([]int, len(cuts)-1)
	parallel.For(on, len(offsets), func(span int) { offsets[span] = countInduced(g, some, more, cuts[span], cuts[span+1]) })
	h := Allocate(on, left.Size, g.Ground, parallel.Offsets(offsets))
	parallel.For(on, len(offsets), func(span int) {
		at := offsets[span]
		for u := int32(cuts[span]); u < int32(cuts[span+1]); u++ {
			if left.members.Count(u) == 0 {
				continue
			}
			h.Start[left.Of(u)] = at
			to, weight := g.Row(int(u))
			to = to[:len(to)*some.Count(u)] // A vertex outside some keeps none of g's edges.
			// Merge the two sorted rows.
			for k := more.Start[u]; k < more.Start[u+1]; k, at = k+1, at+1 {
				v := more.To[k]
				w := more.Weight[k]
				before, found := slices.BinarySearch(to, v)
				at += copyInduced(h.To[at:], h.Weight[at:], to[:before], weight, some, left)
				to, weight = to[before:], weight[before:]
				inBoth := found && some.Count(v) == 1
				if inBoth {
					w += weight[0]
					to, weight = to[1:], weight[1:]
				}
				h.To[at], h.Weight[at] = left.Of(v), w
			}
			at += copyInduced(h.To[at:], h.Weight[at:], to, weight, some, left)
		}
	})
	return h
}

// countInduced returns the number of edges that Induced makes of the rows lo to hi-1.
func countInduced(g *Graph, some Subset, more *Graph, lo, hi int) (edges int) {
	for u := lo; u < hi; u++ {
		if some.Count(int32(u)) == 0 {
			continue
		}
		to, _ := g.Row(u)
		for _, v := range to {
			edges += some.Count(v)
		}
		for _, v := range more.To[more.Start[u]:more.Start[u+1]] {
			_, found := slices.BinarySearch(to, v)
			if found {
				edges -= some.Count(v)
			}
		}
	}
	return edges + more.Start[hi] - more.Start[lo]
}

// copyInduced copies the arcs to members of some, renumbered, and returns their count. To save a branch it writes every arc,
// and advances only for a member. So it must stop at the last member, since the place after that may be another thread's.
func copyInduced(newTo []int32, newWeight []float64, to []int32, weight []float64, some Subset, left *Ranking) (count int) {
	for len(to) > 0 && some.Count(to[len(to)-1]) == 0 {
		to = to[:len(to)-1]
	}
	weight = weight[:len(to)]
	for k, v := range to {
		newTo[count] = left.Of(v)
		newWeight[count] = weight[k]
		count += some.Count(v)
	}
	return count
}
