package elim

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/random"
)

type arc = graph.Arc[float64]

// A node is a vertex of a block. Its adjacency list may hold parallel arcs, and arcs to vertices that have been eliminated.
type node struct {
	// The list has size arcs from start in the block's arena, where there is space for room.
	start      int
	size, room int32
	// degree decides when the vertex is looked at. It counts parallel arcs when sampling,
	// and is otherwise a lower bound on the number of neighbours.
	degree int32
	// touched is the last sweep that eliminated a neighbour.
	touched int32
	// ground is the weight of the edge to the ground, which is not in the list.
	ground float64
}

// A block holds the adjacency lists of the vertices lo to lo+len(nodes)-1 while one thread eliminates among them.
type block struct {
	*phase
	lo     int
	nodes  []node
	frozen []bool
	gone   []bool
	arena  []arc
	random random.Source

	// edges are those that no list holds: both their ends are frozen, or outside the block.
	edges  []graph.Edge
	factor columns

	// sweep is the number of the sweep in progress.
	sweep int32
	// waiting lists the nodes that may yet be eliminated, and changed those that lost a neighbour in this sweep.
	waiting, changed []int32
	// retry is a copy of the last sweep's changed.
	retry []int32
	// table is the hash table of mergeByTable.
	table []int32
	// star has the arcs of the vertex that is being eliminated.
	star []arc
	// tail is sampleClique's space for running sums.
	tail []float64
}

// start makes an empty list for each vertex that is not frozen.
func (b *block) start(p *phase, lo, hi int, source random.Source) {
	b.phase = p
	b.lo = lo
	b.random = source
	b.sweep = 0
	b.nodes = memory.Resize(b.on, b.nodes, hi-lo)
	b.frozen = p.frozen[lo:hi]
	b.gone = p.gone[lo:hi]
	b.waiting = memory.Resize(b.on, b.waiting, hi-lo)[:0]
	b.factor.reset()
	at := 0
	for i, degree := range p.degrees[lo:hi] {
		b.nodes[i] = node{start: at}
		if !b.frozen[i] {
			b.nodes[i].room = int32(degree) + int32(degree)/2 + 2
			at += int(b.nodes[i].room)
			b.waiting = append(b.waiting, int32(i))
		}
	}
	b.arena = memory.Resize(b.on, b.arena, at+at/2)[:at]
}

// load fills the lists from the vertices' own rows, and from the edges that frozen rows sent, which are in b.edges.
// The U of those has the blocks' offset added.
func (b *block) load(offset int32) {
	for _, e := range b.edges {
		b.push(int(e.U-offset)-b.lo, arc{To: e.V, W: e.W})
	}
	b.edges = b.edges[:0]
	for _, i := range b.waiting {
		u := int32(b.lo) + i
		to, weight := b.graph.Row(int(u))
		for k, v := range to {
			if int(v) == b.free {
				b.nodes[i].ground = weight[k]
			} else {
				b.join(u, v, weight[k])
			}
		}
		b.nodes[i].degree = b.nodes[i].size
	}
}

// local returns v's index in the block, and whether it has one.
func (b *block) local(v int32) (int, bool) {
	i := int(v) - b.lo
	return i, uint(i) < uint(len(b.nodes))
}

// listed returns v's index, and whether the block keeps a list for it.
func (b *block) listed(v int32) (int, bool) {
	i := int(v) - b.lo
	return i, uint(i) < uint(len(b.frozen)) && !b.frozen[i]
}

// countLeft returns 0 for a vertex that this block has eliminated, and 1 for any other.
func (b *block) countLeft(v int32) int {
	if i := int(v) - b.lo; uint(i) < uint(len(b.gone)) {
		return 1 - int(memory.View[uint8](b.gone)[i]) // A branch on that could not be predicted.
	}
	return 1
}

func (b *block) list(i int) []arc {
	n := &b.nodes[i]
	return b.arena[n.start : n.start+int(n.size)]
}

func (b *block) addGround(v int32, w float64) {
	if i, ok := b.local(v); ok {
		b.nodes[i].ground += w
	} else {
		b.edges = append(b.edges, graph.Edge{U: v, V: int32(b.free), W: w})
	}
}

// join adds an edge. A weight that has underflowed to zero becomes the least float64, so that no component falls apart.
func (b *block) join(u, v int32, w float64) {
	if w == 0 {
		w = math.Copysign(math.SmallestNonzeroFloat64, w)
	}
	i, uListed := b.listed(u)
	j, vListed := b.listed(v)
	if uListed {
		b.push(i, arc{To: v, W: w})
	}
	if vListed {
		b.push(j, arc{To: u, W: w})
	}
	if !uListed && !vListed {
		b.edges = append(b.edges, graph.Edge{U: u, V: v, W: w})
	}
}

// push appends an arc to node i's list.
func (b *block) push(i int, a arc) {
	n := &b.nodes[i]
	if n.size == n.room {
		b.makeRoom(i)
	}
	b.arena[n.start+int(n.size)] = a
	n.size++
	if b.Sample {
		n.degree++
	}
}

// makeRoom compacts node i's full list. Unless that frees over a quarter of it, it moves the list to a space twice as large.
func (b *block) makeRoom(i int) {
	n := &b.nodes[i]
	if b.Sample {
		b.dropGone(i)
	} else {
		b.tidy(i)
	}
	if n.size <= n.room-n.room/4-1 {
		return
	}
	list := b.list(i)
	start := len(b.arena)
	n.room = int32(min(2*int(n.room), math.MaxInt32))
	end := start + int(n.room)
	if end > cap(b.arena) {
		b.arena = append(memory.Raw[arc](b.on, 2*end)[:0], b.arena...)
	}
	b.arena = b.arena[:start+int(n.room)]
	n.start = start
	copy(b.arena[start:], list)
}

// dropGone removes the arcs to eliminated vertices from node i's list, and returns the list.
func (b *block) dropGone(i int) []arc {
	list := b.list(i)
	size := 0
	for _, a := range list {
		list[size] = a
		size += b.countLeft(a.To)
	}
	b.nodes[i].size = int32(size)
	return list[:size]
}

// tidy leaves node i's list with one arc to each neighbour, or two if they differ in
// sign: those cancel in the matrix but not on its diagonal.
func (b *block) tidy(i int) []arc {
	list := b.dropGone(i)
	if len(list) > mostSearched {
		list = b.mergeByTable(list)
	} else {
		list = mergeBySearch(list)
	}
	b.nodes[i].size = int32(len(list))
	if !b.Sample {
		b.nodes[i].degree = int32(len(list))
	}
	return list
}

func parallelArcs(a, b arc) bool { return a.To == b.To && (a.W < 0) == (b.W < 0) }

// mergeBySearch adds up the parallel arcs of a short list, in place.
func mergeBySearch(list []arc) []arc {
	size := 0
	for _, a := range list {
		k := 0
		for k < size && !parallelArcs(list[k], a) {
			k++
		}
		if k < size {
			list[k].W += a.W
		} else {
			list[size] = a
			size++
		}
	}
	return list[:size]
}

// mergeByTable does the same for a long list, by a hash table with linear probing.
// A slot holds one more than an arc's index, or zero if it is empty.
func (b *block) mergeByTable(list []arc) []arc {
	slots := 32
	for slots < 3*len(list) {
		slots *= 2
	}
	b.table = memory.Resize(b.on, b.table, slots)
	table := b.table
	size := int32(0)
	clear(table)
	for _, a := range list {
		slot := int(uint64(a.To)*0x9e3779b97f4a7c15>>32) & (slots - 1)
		for table[slot] != 0 && !parallelArcs(list[table[slot]-1], a) {
			slot = (slot + 1) & (slots - 1)
		}
		k := table[slot]
		if k != 0 {
			list[k-1].W += a.W
		} else {
			list[size] = a
			size++
			table[slot] = size
		}
	}
	return list[:size]
}

// remainingEdges returns the edges that this block contributes to the next graph.
func (b *block) remainingEdges() []graph.Edge {
	for i, n := range b.nodes {
		v := int32(b.lo + i)
		if b.gone[i] {
			continue
		}
		for _, a := range b.list(i) {
			// An edge that is in the lists of both its ends is taken from the lower one.
			j, listed := b.listed(a.To)
			if !listed || (j > i && !b.gone[j]) {
				b.edges = append(b.edges, graph.Edge{U: v, V: a.To, W: a.W})
			}
		}
		if n.ground != 0 {
			b.edges = append(b.edges, graph.Edge{U: v, V: int32(b.free), W: n.ground})
		}
	}
	return b.edges
}
