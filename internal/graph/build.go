package graph

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// FromEdges returns the graph on n vertices, the last a ground if so stated, with
// the edges of all the lists, which it may overwrite. Loops and zero weights are
// dropped, and parallel edges add up in the order given. Where a crossed edge cancels
// a plain one, a graph with a ground keeps the diagonal by joining both ends to it.
func FromEdges(n int, ground bool, lists ...[]Edge) *Graph {
	buckets := bucketByLowerEnd(n, lists)
	offsets := make([]int, buckets.count())
	cancelled := make([][]Edge, len(offsets))
	parallel.ForWith(len(offsets), func(m *merger, b int) {
		lo, hi := parallel.Span(n, 1<<buckets.shift, b)
		offsets[b], cancelled[b] = m.merge(buckets.bucket(b), lo, hi)
	})
	kept := slices.Clone(offsets)
	g := allocate(n, ground, parallel.Offsets(offsets))
	parallel.For(len(offsets), func(b int) {
		lo, hi := parallel.Span(n, 1<<buckets.shift, b)
		fillRows(g, lo, hi, offsets[b], buckets.bucket(b)[:kept[b]])
	})
	if ground {
		return groundCancelled(g, slices.Concat(cancelled...))
	}
	return g
}

// buckets holds edges grouped by U>>shift, so that each group can be worked on in cache.
type buckets struct {
	shift uint
	start []int
	edges []Edge
}

func (b *buckets) count() int          { return len(b.start) - 1 }
func (b *buckets) bucket(i int) []Edge { return b.edges[b.start[i]:b.start[i+1]] }

// bucketShift picks spans of vertices that hold some thousands of edges each, and are
// few enough for one thread to write to all of them at once.
func bucketShift(n, edges int) uint {
	const edgesPerBucket, mostBuckets = 1 << 14, 1 << 10
	return uint(bits.Len(uint(n / max(1, min(mostBuckets, edges/edgesPerBucket)))))
}

func bucketByLowerEnd(n int, lists [][]Edge) *buckets {
	total := 0
	for _, list := range lists {
		total += len(list)
	}
	var pieces [][]Edge
	for _, list := range lists {
		pieces = slices.AppendSeq(pieces, slices.Chunk(list, max(1<<15, total/256)))
	}
	shift := bucketShift(n, total) & 31
	count := parallel.Blocks(n, 1<<shift)
	cursors := make([]int, len(pieces)*count)
	parallel.For(len(pieces), func(p int) {
		counts := cursors[p*count:][:count]
		for _, e := range pieces[p] {
			counts[min(e.U, e.V)>>shift]++
		}
	})
	start, edges := parallel.Interleave(cursors, count), memory.Raw[Edge](total)
	parallel.For(len(pieces), func(p int) {
		at := cursors[p*count:][:count]
		for _, e := range pieces[p] {
			u, v := min(e.U, e.V), max(e.U, e.V)
			edges[at[u>>shift]] = Edge{u, v, e.W}
			at[u>>shift]++
		}
	})
	return &buckets{shift, start, edges}
}

// A merger is one thread's scratch space for sorting buckets.
type merger struct {
	end    []int
	sorted []Edge
}

// merge sorts the edges, whose lower ends are in [lo, hi), and adds up parallel ones in
// place. It returns how many remain, and the weight that cancelled between each pair.
func (m *merger) merge(edges []Edge, lo, hi int) (kept int, cancelled []Edge) {
	m.groupByRow(edges, lo, hi)
	begin := 0
	for _, end := range m.end {
		row := m.sorted[begin:end]
		begin = end
		sortRow(row, edges[kept:])
		for i := 0; i < len(row); {
			e := row[i]
			for i++; i < len(row) && row[i].V == e.V; i++ {
				if w := row[i].W; (w < 0) != (e.W < 0) && e.U != e.V {
					cancelled = append(cancelled, Edge{e.U, e.V, min(math.Abs(w), math.Abs(e.W))})
				}
				e.W += row[i].W
			}
			if e.W != 0 && e.U != e.V {
				edges[kept] = e
				kept++
			}
		}
	}
	return kept, cancelled
}

func (m *merger) groupByRow(edges []Edge, lo, hi int) {
	m.end, m.sorted = memory.Resize(m.end, hi-lo), memory.Resize(m.sorted, len(edges))
	at, sorted := m.end, m.sorted
	clear(at)
	for _, e := range edges {
		at[int(e.U)-lo]++
	}
	parallel.Offsets(at)
	for _, e := range edges {
		sorted[at[int(e.U)-lo]] = e
		at[int(e.U)-lo]++
	}
}

// sortRow sorts by V, stably, in spare space of the same length. Long rows are
// often nearly in order, which merging exploits.
func sortRow(row, spare []Edge) {
	const short = 24
	if len(row) <= short {
		insertionSort(row)
		return
	}
	half := len(row) / 2
	sortRow(row[:half], spare)
	sortRow(row[half:], spare)
	if row[half-1].V <= row[half].V {
		return
	}
	left, right := append(spare[:0], row[:half]...), row[half:]
	for k := 0; len(left) > 0; k++ {
		if len(right) > 0 && right[0].V < left[0].V {
			row[k], right = right[0], right[1:]
		} else {
			row[k], left = left[0], left[1:]
		}
	}
}

func insertionSort(row []Edge) {
	for i := 1; i < len(row); i++ {
		e, j := row[i], i
		for ; j > 0 && row[j-1].V > e.V; j-- {
			row[j] = row[j-1]
		}
		row[j] = e
	}
}

// fillRows writes the sorted edges of the vertices lo to hi-1 into g, from edge at.
func fillRows(g *Graph, lo, hi, at int, edges []Edge) {
	start, to, weight := g.Start[lo:hi], g.To[at:][:len(edges)], g.Weight[at:][:len(edges)]
	clear(start)
	for k, e := range edges {
		start[int(e.U)-lo]++
		to[k], weight[k] = e.V, e.W
	}
	for u, count := range start {
		start[u], at = at, at+count
	}
}

// groundCancelled uses w(x-y)² + w(x+y)² = 2w·x² + 2w·y².
func groundCancelled(g *Graph, cancelled []Edge) *Graph {
	if len(cancelled) == 0 {
		return g
	}
	excess := memory.Make[float64](g.N)
	for _, e := range cancelled {
		excess[e.U] += 2 * e.W
		excess[e.V] += 2 * e.W
	}
	return WithGround(g, excess)
}
