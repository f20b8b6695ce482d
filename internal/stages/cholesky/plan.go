// Package cholesky factors a symmetric matrix completely, as L·D·Lᵀ. It is for factors with much fill, which
// package elim, with its lists of neighbours, makes too slowly.
//
// Analyse chooses an order and says what the factor will cost, before any arithmetic. A Plan then factors by the
// multifrontal method. A Factor solves, and gives the determinant and some entries of the inverse.
package cholesky

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/stages/cholesky/tile"
	"github.com/sddkit/sddkit/internal/stages/ordering"
)

const none = -1

// A supernode is a run of columns that have an entry in each other's later rows, and in the same further rows.
type supernode struct {
	first, width int32
	// below counts the further rows. They are all in the front of the parent, which is none for a root.
	below, parent int32
	// Its rows start at rowStart among all the supernodes', and its shares at shareStart.
	rowStart, shareStart int
}

// size is the order of its frontal matrix.
func (s *supernode) size() int { return int(s.width + s.below) }

func (s *supernode) entries() int { return tile.Entries(int(s.width), s.size()) }

// column returns its column j, out of values that are laid out as a factor's shares are.
func (s *supernode) column(values []float64, j int) []float64 {
	return values[s.shareStart+tile.Entries(j, s.size()):][:s.size()-j-1]
}

// time models the nanoseconds that one thread takes to factor it.
func (s *supernode) time() float64 {
	width, below := float64(s.width), float64(s.below)
	products := width * (below*below + below*width + width*width/3) / 2
	return frontTime + productTime*products + entryTime*float64(s.entries()) + assemblyTime*below*below/2
}

// A Plan is an order of elimination, with the sizes of its factor's supernodes. It never changes.
type Plan struct {
	// Order lists the free vertices. A vertex's index here is its position.
	Order []int32
	// Entries counts those of L below the diagonal.
	Entries int
	// Time is a model of the nanoseconds that the factor takes on one thread. It depends on the pattern alone.
	Time  float64
	nodes []supernode
	// rowCount is the total size of the supernodes.
	rowCount int
	// firstCost is that of the minimum degree order.
	firstCost cost
}

// SolveTime is a model of the nanoseconds that one thread takes to solve for each of many vectors.
func (p *Plan) SolveTime() float64 {
	return blockEntryTime*float64(p.Entries) + blockRowTime*float64(p.rowCount)
}

// planFor takes an order of a pattern. number, unless it is nil, has each unknown's vertex in that.
func planFor(on *host.Host, pattern *ordering.Pattern, number []int32, order ordering.Tree) *Plan {
	t := newEliminationTree(on, pattern, order)
	p := new(Plan)
	supernodeOf := p.addSupernodes(on, t, t.amalgamate(on))
	// Each vertex's unknowns go to the next free places in its supernode.
	next := memory.Raw[int32](on, len(p.nodes))
	for s := range p.nodes {
		next[s] = p.nodes[s].first
	}
	place := memory.Raw[int32](on, len(t.order))
	for k, v := range t.order {
		place[v] = next[supernodeOf[k]]
		next[supernodeOf[k]] += pattern.Weight[v]
	}
	if number == nil {
		p.Order = graph.Inverse(on, place)[:len(place)]
		return p
	}
	p.Order = memory.Raw[int32](on, len(number))
	for unknown, v := range number {
		p.Order[place[v]] = int32(unknown)
		place[v]++
	}
	return p
}

// amalgamate merges children into their parents wherever that stores few zeros (Ashcraft and Grimes, 1989).
// It reports which are merged, and adds their widths to their parents'.
func (t *eliminationTree) amalgamate(on *host.Host) (merged []bool) {
	n := int32(len(t.order))
	merged = memory.Make[bool](on, int(n))
	zeros := memory.Make[int](on, int(n))
	tryMerge := func(child, parent int32) {
		missing := int(t.width[parent] + t.below[parent] - t.below[child])
		total := zeros[child] + zeros[parent] + int(t.width[child])*missing
		width := t.width[child] + t.width[parent]
		entries := tile.Entries(int(width), int(width+t.below[parent]))
		if missing == 0 || total <= freeZeros+entries/entriesPerZero {
			merged[child] = true
			zeros[parent] = total
			t.width[parent] = width
		}
	}
	// The children of the vertices still to come wait on a stack. The one with the most rows has the first chance.
	var waiting []int32
	for k := range n {
		first := len(waiting)
		for first > 0 && t.parent[waiting[first-1]] == k {
			first--
		}
		children := waiting[first:]
		for i, child := range children {
			if t.below[child] > t.below[children[0]] {
				children[0], children[i] = child, children[0]
			}
		}
		for _, child := range children {
			tryMerge(child, k)
		}
		waiting = append(waiting[:first], k)
	}
	return merged
}

// addSupernodes makes one of each vertex that is not merged, and returns every vertex's.
func (p *Plan) addSupernodes(on *host.Host, t *eliminationTree, merged []bool) []int32 {
	n := len(t.order)
	count := int32(0)
	for _, isMerged := range merged {
		if !isMerged {
			count++
		}
	}
	p.nodes = memory.Raw[supernode](on, int(count))
	supernodeOf := memory.Raw[int32](on, n+1)
	supernodeOf[n] = none
	for k := n - 1; k >= 0; k-- {
		parent := supernodeOf[t.parent[k]]
		if merged[k] {
			supernodeOf[k] = parent
			continue
		}
		count--
		supernodeOf[k] = count
		p.nodes[count] = supernode{width: t.width[k], below: t.below[k], parent: parent}
	}
	p.layOut()
	return supernodeOf
}

// layOut gives each supernode its place, and adds up their costs.
func (p *Plan) layOut() {
	first := int32(0)
	for s := range p.nodes {
		node := &p.nodes[s]
		node.first = first
		node.rowStart = p.rowCount
		node.shareStart = p.Entries
		first += node.width
		p.rowCount += node.size()
		p.Entries += node.entries()
		p.Time += node.time()
	}
}
