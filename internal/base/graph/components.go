package graph

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// Components numbers g's components in the order of their first vertices.
// The ground counts as a vertex like any other.
func Components(on *host.Host, g *Graph) (component []int32, count int) {
	f, _ := connect(on, g)
	return f.number(on)
}

// SignedComponents is like Components, and also tries to make every edge positive by changing the signs of vertices.
// frustrated marks the components in which that is impossible. flipped marks the vertices to change in the others,
// and is nil if there are none.
func SignedComponents(on *host.Host, g *Graph) (component []int32, frustrated, flipped []bool) {
	f, clashes := connect(on, g)
	component, count := f.number(on)
	frustrated = make([]bool, count)
	for _, v := range slices.Concat(clashes...) {
		frustrated[component[v]] = true
	}
	flipped = memory.Raw[bool](on, g.N)
	changes := parallel.Sum(on, g.N, func(lo, hi int) (changes int) {
		for v := lo; v < hi; v++ {
			flipped[v] = f.find(uint32(v))&1 != 0 && !frustrated[component[v]]
			if flipped[v] {
				changes++
			}
		}
		return changes
	})
	if changes == 0 {
		flipped = nil
	}
	return component, frustrated, flipped
}

// A forest is a union-find structure that threads share without locks. Each vertex has a link: twice its parent's number,
// plus one if their signs are opposite. The root of a set is its least member, so the result does not depend on the order of the joins.
type forest []uint32

// connect joins the ends of every edge. It lists a vertex of each component in which an edge's sign clashed with the others'.
func connect(on *host.Host, g *Graph) (f forest, clashes [][]uint32) {
	f = memory.Raw[uint32](on, g.N)
	parallel.Range(on, g.N, func(lo, hi int) {
		for v := lo; v < hi; v++ {
			f[v] = uint32(v) << 1
		}
	})
	for b := range Bands(on, g) {
		clashes = append(clashes, f.joinAll(on, b.Graph)...)
	}
	return f, clashes
}

func (f forest) joinAll(on *host.Host, g *Graph) (clashes [][]uint32) {
	cuts := Balanced(g.Start)
	clashes = make([][]uint32, len(cuts)-1)
	parallel.For(on, len(clashes), func(span int) {
		var found []uint32
		for lo := cuts[span]; lo < cuts[span+1]; lo += prefetchedRows {
			hi := min(cuts[span+1], lo+prefetchedRows)
			// This loop only prefetches the links. It has no branches, so its cache misses overlap.
			for _, v := range g.To[g.Start[lo]:g.Start[hi]] {
				atomic.LoadUint32(&f[v])
			}
			for u := lo; u < hi; u++ {
				root, clash := f.joinRow(g, u)
				if clash && (found == nil || found[len(found)-1] != root) {
					found = append(found, root)
				}
			}
		}
		clashes[span] = found
	})
	return clashes
}

// find returns the link that v would have if its parent were the root. It halves the path as it goes.
func (f forest) find(v uint32) uint32 {
	sign := uint32(0)
	for {
		link := atomic.LoadUint32(&f[v])
		above := atomic.LoadUint32(&f[link>>1]) ^ link&1
		if above == link {
			return link ^ sign
		}
		atomic.StoreUint32(&f[v], above)
		v = above >> 1
		sign ^= above & 1
	}
}

// joinRow joins u to its higher neighbours. It returns their root, which another thread may since have joined to a lower one,
// and whether some edge's sign contradicted the signs that its ends already had.
func (f forest) joinRow(g *Graph, u int) (root uint32, clash bool) {
	to, weight := g.Row(u)
	own := f.find(uint32(u))
	for k, v := range to {
		sign := uint32(math.Float64bits(weight[k]) >> 63)
		// If another thread changes the higher root first, the swap fails and the loop tries again.
		for other := atomic.LoadUint32(&f[v]) ^ sign; other != own; own = f.find(uint32(u)) {
			other = f.find(uint32(v)) ^ sign
			if other>>1 == own>>1 {
				clash = clash || other != own
				break
			}
			lower, higher := min(own, other), max(own, other)
			if atomic.CompareAndSwapUint32(&f[higher>>1], higher&^1, lower^higher&1) {
				own = lower
				break
			}
		}
	}
	return own >> 1, clash
}

// number numbers the sets in the order of their roots.
func (f forest) number(on *host.Host) (component []int32, count int) {
	// before counts the roots below each vertex in its span.
	before := memory.Raw[int32](on, len(f))
	offsets := parallel.Map(on, len(f), func(lo, hi int) (roots int) {
		for v := lo; v < hi; v++ {
			before[v] = int32(roots)
			if f[v] == uint32(v)<<1 {
				roots++
			}
		}
		return roots
	})
	count = parallel.Offsets(offsets)
	component = memory.Raw[int32](on, len(f))
	parallel.Range(on, len(f), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			root := f.find(uint32(v)) >> 1
			component[v] = int32(offsets[root/parallel.Grain]) + before[root]
		}
	})
	return component, count
}
