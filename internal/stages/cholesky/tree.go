package cholesky

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// A supernode is the columns lo to hi-1 of a factor, each of which has an entry in every later one and in the same further rows.
type supernode struct {
	lo, hi int32
	// rows ascend. The supernode of the first is the parent.
	rows []int32
}

func (s *supernode) width() int { return int(s.hi - s.lo) }

// size is the order of its frontal matrix.
func (s *supernode) size() int { return s.width() + len(s.rows) }

func (s *supernode) entries() int { return s.width()*len(s.rows) + s.width()*(s.width()-1)/2 }

// A tree is the supernodes of a factor, in order.
type tree struct {
	nodes []supernode
	// of has each column's supernode.
	of []int32
	// indefinite lets pivots have either sign.
	indefinite bool
}

// parent returns none for a root.
func (t *tree) parent(s int) int32 {
	if rows := t.nodes[s].rows; len(rows) > 0 {
		return t.of[rows[0]]
	}
	return none
}

// analyse finds the pattern of the factor of a graph in its own order. A column has the rows of its
// own edges and those of its children. Where the column before it has them all, they share a supernode.
func analyse(on *host.Host, g *graph.Graph, most int) (*tree, error) {
	n := int32(g.Free())
	t := &tree{nodes: make([]supernode, 0, n), of: memory.Raw[int32](on, int(n))}
	// These link the supernodes whose first row is a column. Like seen, they count supernodes from 1.
	child, sibling, seen := memory.Make[int32](on, int(n)), memory.Make[int32](on, int(n)+1), memory.Make[int32](on, int(n))
	var sources [][]int32
	var rows []int32
	var arena memory.Arena
	entries := 0
	for k := range n {
		own, _ := g.Row(int(k))
		if last := len(own) - 1; last >= 0 && own[last] == n {
			own = own[:last]
		}
		sources = append(sources[:0], own)
		for c := child[k]; c != 0; c = sibling[c] {
			sources = append(sources, t.nodes[c-1].rows[1:])
		}
		last := int32(len(t.nodes))
		if last > 0 && len(t.nodes[last-1].rows) > 0 {
			node := &t.nodes[last-1]
			if first := node.rows[0]; first == k && areSeen(sources, seen, last) {
				node.hi, node.rows, t.of[k] = k+1, node.rows[1:], last-1
				entries += len(node.rows)
				continue
			} else if first == k {
				sources = append(sources, node.rows[1:])
			} else {
				sibling[last], child[first] = child[first], last
			}
		}
		rows = union(rows[:0], sources, seen, last+1)
		t.nodes, t.of[k] = append(t.nodes, supernode{k, k + 1, memory.Clone(on, &arena, rows)}), last
		if entries += len(rows); entries+len(rows)*(len(rows)-1)/2 > most {
			return nil, errFill(most)
		}
	}
	return t, nil
}

func areSeen(sources [][]int32, seen []int32, stamp int32) bool {
	for _, source := range sources {
		for _, row := range source {
			if seen[row] != stamp {
				return false
			}
		}
	}
	return true
}

func union(rows []int32, sources [][]int32, seen []int32, stamp int32) []int32 {
	for _, source := range sources {
		for _, row := range source {
			if seen[row] != stamp {
				seen[row], rows = stamp, append(rows, row)
			}
		}
	}
	slices.Sort(rows)
	return rows
}

// trunk is the part that has the supernodes with much work below them.
const trunk = 0

// partition cuts the tree, by its own shape alone, into the trunk and some parts made of whole subtrees,
// which threads can take independently. It returns each supernode's part, and each part's supernodes in order.
func (t *tree) partition(work func(*supernode) int) (part []int32, members [][]int32) {
	const shares, leastWork = 10, 1 << 14
	below, total := make([]int, len(t.nodes)), 0
	for s := range t.nodes {
		own := work(&t.nodes[s])
		below[s], total = below[s]+own, total+own
		if p := t.parent(s); p != none {
			below[p] += below[s]
		}
	}
	part = make([]int32, len(t.nodes))
	limit, parts, room := max(leastWork, total/shares), int32(1), 0
	for s := len(t.nodes) - 1; s >= 0; s-- {
		switch p := t.parent(s); {
		case below[s] > limit:
		case p != none && part[p] != trunk:
			part[s] = part[p]
		default:
			if below[s] > room {
				parts, room = parts+1, limit
			}
			part[s], room = parts-1, room-below[s]
		}
	}
	members = make([][]int32, parts)
	for s, p := range part {
		members[p] = append(members[p], int32(s))
	}
	return part, members
}
