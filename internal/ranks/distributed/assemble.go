package distributed

import (
	"iter"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
)

// An Entry is an edge, or an entry of a matrix, by global numbers. Only V may be the Ground.
type Entry = coo.WideEntry

// BatchSize is how many entries a rank should send at a time, which bounds the memory of those on their way.
const BatchSize = 1 << 16

// InRounds calls the collective take on each of this rank's batches, and then on empty ones
// until the other ranks have none left.
func InRounds[T any](comm *mpi.Comm, batches iter.Seq[[]T], take func([]T)) {
	for batch := range batches {
		comm.Any(true)
		take(batch)
	}
	for comm.Any(false) {
		take(nil)
	}
}

// Batched collects the entries that each visits into batches, which are valid until the next.
func Batched(each func(visit func(Entry))) iter.Seq[[]Entry] {
	return func(yield func([]Entry) bool) {
		var batch []Entry
		wanted := true
		each(func(e Entry) {
			batch = append(batch, e)
			if len(batch) == BatchSize {
				wanted = wanted && yield(batch)
				batch = batch[:0]
			}
		})
		if wanted && len(batch) > 0 {
			yield(batch)
		}
	}
}

// An Assembler takes entries from any rank to the owners of both their ends. Entries with the same ends
// arrive in the same order at each, so that they add up to the same bits.
type Assembler struct {
	Team
	Ranges Ranges
	// Diagonal has the sums of the rank's loops, or is nil if there were none.
	Diagonal []float64
	// local has the entries within the rank, by its own numbers. In those of cut, U is the rank's own index, and V the
	// global number of the far end. If the own end was given second, U is its bitwise complement.
	local [][]graph.Edge
	cut   [][]Entry
	// lower and upper say that some entries have had U above V, and below.
	lower, upper bool

	// These buffers are reused from batch to batch.
	in, out  [][]Entry
	own      []graph.Edge
	crossing []Entry
	arena    memory.Arena
}

// NewAssembler returns an assembler for vertices that are shared out as given. It is not collective.
func NewAssembler(t Team, ranges Ranges) *Assembler {
	return &Assembler{Team: t, Ranges: ranges, in: make([][]Entry, t.Size), out: make([][]Entry, t.Size)}
}

// Add takes a batch, which may be empty.
func (a *Assembler) Add(batch []Entry) {
	for rank, sent := range a.out {
		a.out[rank] = sent[:0]
		if cap(sent) > 4*len(sent) {
			a.out[rank] = nil
		}
	}
	a.keep(batch, true)
	for _, entries := range mpi.DeliverInto(a.Comm, a.in, a.out) {
		a.keep(entries, false)
	}
}

// keep stores the entries with both ends on this rank. Any other is queued for its owners if sending is set.
// If not, it has come from that queue, and is stored as an edge to the ground or a cut edge.
func (a *Assembler) keep(entries []Entry, sending bool) {
	first := a.Ranges[a.Rank]
	n := uint64(a.Ranges.Len(a.Rank))
	own := slices.Grow(a.own[:0], len(entries))
	crossing := a.crossing[:0]
	// The sign bits of these record which triangles have entries.
	var lower, upper int64
	for _, e := range entries {
		lower |= e.V - e.U
		upper |= e.U - e.V
		// The index of an end on another rank wraps round to n or more.
		u := uint64(e.U - first)
		v := uint64(e.V - first)
		switch {
		case max(u, v) < n && u != v:
			own = append(own, graph.Edge{U: int32(u), V: int32(v), W: e.W})
		case max(u, v) < n:
			if a.Diagonal == nil {
				a.Diagonal = memory.Make[float64](a.On, int(n))
			}
			a.Diagonal[u] += e.W
		case sending:
			a.send(e)
		case e.V == Ground:
			own = append(own, graph.Edge{U: int32(u), V: int32(n), W: e.W})
		case u < n:
			crossing = append(crossing, Entry{U: int64(u), V: e.V, W: e.W})
		default:
			crossing = append(crossing, Entry{U: ^int64(v), V: e.U, W: e.W})
		}
	}
	a.own = own
	a.crossing = crossing
	a.lower = a.lower || lower < 0
	a.upper = a.upper || upper < 0
	if len(own) > 0 {
		a.local = append(a.local, memory.Clone(a.On, &a.arena, own))
	}
	if len(crossing) > 0 {
		a.cut = append(a.cut, memory.Clone(a.On, &a.arena, crossing))
	}
}

func (a *Assembler) send(e Entry) {
	one := a.Ranges.Owner(e.U)
	other := a.Ranges.Owner(e.V)
	a.out[one] = append(a.out[one], e)
	if e.V != Ground && other != one {
		a.out[other] = append(a.out[other], e)
	}
}

// IsOneSided reports whether all ranks' entries lie in one triangle.
func (a *Assembler) IsOneSided() bool { return !a.Any(a.lower) || !a.Any(a.upper) }

// Lists consumes the assembler, and returns the entries in the direction in which they were given. In local the
// ground follows the rank's own vertices, and in cut the ghosts do. It is not collective.
func (a *Assembler) Lists() (local, cut [][]graph.Edge, ghosts []int64) {
	var far []int64
	set := newNumberSet(len(a.cut), func(i int) []int64 {
		far = memory.Resize(a.On, far, len(a.cut[i]))
		for k, e := range a.cut[i] {
			far[k] = e.V
		}
		return far
	})
	n := int32(a.Ranges.Len(a.Rank))
	for _, entries := range a.cut {
		edges := memory.View[graph.Edge](entries)[:len(entries)] // In place: an edge is smaller than an entry.
		for k, e := range entries {
			ghost := n + set.index(e.V)
			if e.U < 0 {
				edges[k] = graph.Edge{U: ghost, V: int32(^e.U), W: e.W}
			} else {
				edges[k] = graph.Edge{U: int32(e.U), V: ghost, W: e.W}
			}
		}
		cut = append(cut, edges)
	}
	local = a.local
	a.local = nil
	a.cut = nil
	a.in = nil
	a.out = nil
	a.own = nil
	a.crossing = nil
	a.arena = memory.Arena{}
	return local, cut, set.numbers
}

// Join returns the graph that was made of the assembler's lists.
func (a *Assembler) Join(local, cut *graph.Graph, ghosts []int64) *Graph {
	return newGraph(a.Team, a.Ranges, local, cut, ghosts)
}

// Graph consumes the assembler, and returns the graph in which the edges add up. Loops are dropped.
func (a *Assembler) Graph() *Graph {
	local, cut, ghosts := a.Lists()
	n := a.Ranges.Len(a.Rank)
	return a.Join(fromEdges(a.On, n+1, true, 1, local...), fromEdges(a.On, n+len(ghosts)+1, true, 1, cut...), ghosts)
}

// Triangle is Graph for a matrix's entries, which add up as numbers do, and are multiplied by sign.
func (a *Assembler) Triangle(sign float64) *Graph {
	local, cut, ghosts := a.Lists()
	n := a.Ranges.Len(a.Rank)
	return a.Join(fromEdges(a.On, n, false, sign, local...), fromEdges(a.On, n+len(ghosts), false, sign, cut...), ghosts)
}

// renumbered returns an assembler that has g's edges under new numbers, which may be on any rank.
func (g *Graph) renumbered(ranges Ranges, number []int64, change func(Entry) (Entry, bool)) *Assembler {
	a := NewAssembler(g.Team, ranges)
	g.sendTo(a, number, change)
	return a
}

// numbers returns the global numbers of the rank's vertices.
func (g *Graph) numbers() []int64 {
	numbers := make([]int64, g.Len())
	for v := range numbers {
		numbers[v] = g.first() + int64(v)
	}
	return numbers
}

// sendTo adds g's edges to an assembler. If change is not nil, it may alter or drop each.
func (g *Graph) sendTo(a *Assembler, number []int64, change func(Entry) (Entry, bool)) {
	all := extended(g, number, Ground)
	InRounds(g.Comm, Batched(func(visit func(Entry)) {
		g.eachEdge(all, all[g.Len()+1:], func(e Entry) {
			if change == nil {
				visit(e)
			} else if e, kept := change(e); kept {
				visit(e)
			}
		})
	}), a.Add)
}

// coarser returns the next level's graph, given next, which each rank has made of its own part.
// Vertex v has become next's to[v], which may be the ground, and has changed sign if flipped says so.
func (g *Graph) coarser(next *graph.Graph, to []int32, flipped []bool) *Graph {
	n := int32(next.Free())
	ranges := Ranges(g.Offsets(int(n)))
	// Each border vertex sends twice its new global number, plus one if it changed sign.
	border := newBuffered[int64](g.halo)
	for i, v := range g.halo.owned {
		border.atOwner[i] = 2 * Ground
		if to[v] < n {
			border.atOwner[i] = 2 * (ranges[g.Rank] + int64(to[v]))
		}
		if flipped != nil && flipped[v] {
			border.atOwner[i]++
		}
	}
	startTransfer(g.Comm, g.halo.readers, border.atOwner, g.halo.owners, border.atReader)()
	var far []int64
	var cut, grounds []graph.Edge
	for _, e := range g.cut {
		other := border.atReader[e.V]
		isFlipped := flipped != nil && flipped[e.U]
		isOtherFlipped := other&1 != 0
		if isFlipped != isOtherFlipped {
			e.W = -e.W
		}
		e.U = to[e.U]
		switch {
		case e.U == n:
		case other>>1 == Ground:
			grounds = append(grounds, graph.Edge{U: e.U, W: max(e.W, -e.W)})
		default:
			cut = append(cut, e)
			far = append(far, other>>1)
		}
	}
	ghosts, index := Distinct(far)
	for k := range cut {
		cut[k].V = n + index[k]
	}
	for k := range grounds {
		grounds[k].V = n + int32(len(ghosts))
	}
	return newGraph(g.Team, ranges, next, graph.FromEdges(g.On, int(n)+len(ghosts)+1, true, cut, grounds), ghosts)
}
