package cholesky

import (
	"context"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/stages/cholesky/tile"
)

// This is the multifrontal method (Duff and Reid, 1983). Each supernode adds up its own edges and its children's
// updates in a dense front, eliminates its columns there, and leaves an update for its parent. Threads take whole
// subtrees, and then share each front of the trunk. No number depends on which thread computes it.

// A factorization is what the threads share.
type factorization struct {
	ctx context.Context
	on  *host.Host
	*Factor
	// graph is in the plan's order. Its weights count times scale.
	graph  *graph.Graph
	scale  float64
	pivots *pivoting
	parts  partition
	// updates holds each supernode's until its parent has taken it.
	updates [][]tile.Vector
	// parity is that of each supernode's depth in the tree.
	parity []uint8
}

func (f *factorization) run() error {
	f.parts = f.partition(partsPerThread*f.on.Threads(), (*supernode).time)
	f.updates = make([][]tile.Vector, len(f.nodes))
	f.parity = memory.Make[uint8](f.on, len(f.nodes))
	for s := len(f.nodes) - 1; s >= 0; s-- {
		if parent := f.nodes[s].parent; parent != none {
			f.parity[s] = 1 - f.parity[parent]
		}
	}
	parallel.ForWith(f.on, f.parts.parts(), func(w *worker, i int) { w.factorPart(f, i+1) })
	new(worker).factorPart(f, trunk)
	return f.ctx.Err()
}

// A worker factors one front at a time.
type worker struct {
	*factorization
	// isShared says that all the threads help with the front in hand.
	isShared bool
	node     *supernode
	front    front
	// place has each position's row in the front, and places those of a child's rows.
	place, places []int32
	scatter       scatter
	chunk         chunk
	// A subtree's updates lie on two stacks, by their parity, so that a parent's never overlaps its children's.
	stacks [2]stack
	// lasting is memory for the updates that the trunk will take.
	lasting []tile.Vector
}

func (w *worker) factorPart(f *factorization, part int) {
	w.factorization = f
	w.place = memory.Resize(f.on, w.place, len(f.Order))
	for _, s := range f.parts.members[part] {
		if w.ctx.Err() != nil {
			return
		}
		w.node = &f.nodes[s]
		w.isShared = part == trunk && f.on.Threads() > 1 && w.node.size() >= leastSharedSize
		w.openFront(s)
		w.addOwnEdges()
		w.addChildren(s, true)
		w.eliminate()
		w.addChildren(s, false)
		w.releaseChildren(s)
	}
}

// isStacked reports whether a supernode's update is taken within its own subtree.
func (f *factorization) isStacked(s int32) bool {
	parent := f.nodes[s].parent
	return parent != none && f.parts.of[parent] != trunk
}

// openFront makes an empty panel, and finds room for the update.
func (w *worker) openFront(s int32) {
	panel := w.front.panel
	w.front = shapeOf(w.node)
	f := &w.front
	f.panel = memory.Resize(w.on, panel, f.panelStart(f.strips()))
	w.eachGroup(0, f.strips(), (*worker).clearStrips)
	if f.below == 0 {
		return
	}
	all, used := f.updateSize()
	switch {
	case w.isStacked(s):
		f.update = w.stacks[w.parity[s]].push(w.on, all, used)
	case all > lastingBatch/4:
		f.update = memory.Raw[tile.Vector](w.on, all)
	default:
		if len(w.lasting) < all {
			w.lasting = memory.Raw[tile.Vector](w.on, lastingBatch)
		}
		f.update = w.lasting[:all]
		w.lasting = w.lasting[used:]
	}
	w.updates[s] = f.update[:used]
}

func (w *worker) clearStrips(lo, hi int) {
	clear(w.front.panel[w.front.panelStart(lo):w.front.panelStart(hi)])
}

func (w *worker) releaseChildren(s int32) {
	for c := w.child[s]; c != none; c = w.sibling[c] {
		if w.isStacked(c) {
			w.stacks[w.parity[c]].top -= len(w.updates[c])
		}
		w.updates[c] = nil
	}
}

// eachGroup does some work on the strips lo to hi-1, in groups. The last come first, since they are the longest.
func (w *worker) eachGroup(lo, hi int, work func(w *worker, lo, hi int)) {
	if !w.isShared {
		for ; lo < hi; lo += groupStrips {
			work(w, lo, min(hi, lo+groupStrips))
		}
		return
	}
	w.shareGroups(lo, hi, work)
}

func (w *worker) shareGroups(lo, hi int, work func(w *worker, lo, hi int)) {
	size := max(1, min(groupStrips, (hi-lo)/(groupsPerThread*w.on.Threads())))
	parallel.For(w.on, parallel.Blocks(hi-lo, size), func(group int) {
		end := hi - group*size
		work(w, max(lo, end-size), end)
	})
}

// addOwnEdges also sets the places of the front's rows.
func (w *worker) addOwnEdges() {
	f := &w.front
	first := int(w.node.first)
	for j := range f.width {
		w.place[first+j] = int32(j)
	}
	for i, row := range w.rowsBelow(w.node) {
		w.place[row] = int32(f.firstBelow() + i)
	}
	values := memory.View[float64](f.panel)
	ground := f.panelRow(f.firstBelow() + f.below)
	for j := range f.width {
		column := j * tile.Size
		to, weight := w.graph.Row(first + j)
		for i, v := range to {
			if int(v) < len(w.place) {
				values[f.panelRow(int(w.place[v]))+column] = weight[i] * w.scale
			}
		}
		if w.pivots.bySums {
			values[ground+column] = w.pivots.start[first+j]
		} else {
			values[f.panelRow(j)+column] = -w.pivots.start[first+j]
		}
	}
}

// addChildren adds the part of their updates that falls in the panel, or else the rest.
func (w *worker) addChildren(s int32, intoPanel bool) {
	f := &w.front
	end := w.node.first + w.node.width
	for c := w.child[s]; c != none; c = w.sibling[c] {
		rows := w.rowsBelow(&w.nodes[c])
		if !intoPanel && rows[len(rows)-1] < end {
			continue
		}
		w.places = w.places[:0]
		for _, row := range rows {
			w.places = append(w.places, w.place[row])
		}
		w.places = append(w.places, int32(f.firstBelow()+f.below))
		w.scatter.from = w.updates[c]
		w.scatter.aim(f, w.places, intoPanel)
		if len(rows) < leastSharedSize {
			w.scatter.addStrips(0, strips(len(w.places)))
		} else {
			w.eachGroup(0, strips(len(w.places)), func(w *worker, lo, hi int) { w.scatter.addStrips(lo, hi) })
		}
	}
}

// A stack hands out memory that is given back in the opposite order.
type stack struct {
	memory []tile.Vector
	top    int
}

// push returns all vectors, of which only the first used are kept from the next push.
// When the stack grows, what it has handed out stays where it is.
func (s *stack) push(on *host.Host, all, used int) []tile.Vector {
	if len(s.memory) < s.top+all {
		s.memory = memory.Raw[tile.Vector](on, (s.top+all)*3/2)
	}
	s.top += used
	return s.memory[s.top-used:][:all]
}
