package cholesky

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/stages/ordering"
)

// An eliminationTree says what an order's factor would be like, at a cost near that of reading the pattern.
// A vertex's parent has a column with all of its rows. All its slices go by position in the order.
type eliminationTree struct {
	// order has each subtree's vertices together, with its root last.
	order []int32
	// parent is len(order) for a root.
	parent []int32
	// width counts the unknowns that a vertex stands for, and below those of the later rows in its columns.
	width, below []int32
}

// newEliminationTree finds whatever of the shape has not come with the order.
func newEliminationTree(on *host.Host, p *ordering.Pattern, given ordering.Tree) *eliminationTree {
	t := &eliminationTree{order: given.Order, parent: given.Parent, below: given.Below}
	if t.parent == nil {
		t.parent = parents(on, p, t.order)
	}
	descendants := t.postorder(on)
	t.width = memory.Raw[int32](on, len(t.order))
	for k, v := range t.order {
		t.width[k] = p.Weight[v]
	}
	if t.below == nil {
		t.countColumns(on, p, descendants)
	}
	return t
}

// parents is Liu's algorithm (1986). Each vertex adopts the roots of its earlier neighbours' subtrees.
func parents(on *host.Host, p *ordering.Pattern, order []int32) []int32 {
	n := int32(len(order))
	position := graph.Inverse(on, order)
	parent := memory.Raw[int32](on, len(order))
	ancestor := memory.Raw[int32](on, len(order))
	for k := range n {
		parent[k] = n
		ancestor[k] = n
		for _, u := range p.Row(order[k]) {
			for i := position[u]; i < k; {
				next := ancestor[i]
				ancestor[i] = k
				if next == n {
					parent[i] = k
				}
				i = next
			}
		}
	}
	return parent
}

// postorder makes each subtree consecutive, which leaves the fill as it is. It returns each position's number of descendants.
func (t *eliminationTree) postorder(on *host.Host) []int32 {
	n := len(t.order)
	// An entry is first a number of descendants, and then where those that are not yet placed end.
	end := memory.Make[int32](on, n+1)
	for k, parent := range t.parent {
		end[parent] += end[k] + 1
	}
	place := memory.Raw[int32](on, n+1)
	place[n] = int32(n)
	order := memory.Raw[int32](on, n)
	parent := memory.Raw[int32](on, n)
	descendants := memory.Raw[int32](on, n)
	for k := n - 1; k >= 0; k-- {
		own := end[t.parent[k]] - 1
		place[k] = own
		order[own] = t.order[k]
		parent[own] = place[t.parent[k]]
		descendants[own] = end[k]
		end[t.parent[k]] = own - end[k]
		end[k] = own
	}
	t.order = order
	t.parent = parent
	if t.below != nil {
		below := end[:n]
		for k, rows := range t.below {
			below[place[k]] = rows
		}
		t.below = below
	}
	return descendants
}

// countColumns is the algorithm of Gilbert, Ng and Peyton (1994). The columns that have a row form a subtree.
// The row's width is added at each of its leaves, and taken off where two of their paths meet and above its
// root. The sum over a column's descendants is then the width of all its rows.
func (t *eliminationTree) countColumns(on *host.Host, p *ordering.Pattern, descendants []int32) {
	n := int32(len(t.order))
	position := graph.Inverse(on, t.order)
	count := memory.Make[int32](on, len(t.order)+1)
	// last is one more than each row's latest column so far. ancestor leads from a finished column to an unfinished one.
	last := memory.Make[int32](on, len(t.order))
	ancestor := graph.Identity(on, len(t.order)+1)
	for k := range n {
		firstDescendant := k - descendants[k]
		for _, u := range p.Row(t.order[k]) {
			row := position[u]
			if row < k {
				continue
			}
			previous := last[row] - 1
			last[row] = k + 1
			if isLeaf := previous < firstDescendant; isLeaf {
				count[k] += t.width[row]
				if previous >= 0 {
					count[unfinished(ancestor, previous)] -= t.width[row]
				}
			}
		}
		if descendants[k] > 0 {
			count[k] -= t.width[k]
		}
		count[t.parent[k]] += count[k]
		ancestor[k] = t.parent[k]
	}
	t.below = count[:n]
}

// unfinished returns the root of k's set, and halves the path to it.
func unfinished(ancestor []int32, k int32) int32 {
	for ancestor[k] != k {
		ancestor[k] = ancestor[ancestor[k]]
		k = ancestor[k]
	}
	return k
}
