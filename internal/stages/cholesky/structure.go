package cholesky

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A Structure is all of a factor but its numbers. It never changes, and factors of other weights can share it.
type Structure struct {
	*Plan
	// rows has each supernode's positions, in ascending order: its own, and then those below.
	rows []int32
	// child and sibling link the supernodes that have one parent, from the last to the first.
	child, sibling []int32
	schedule       schedule
}

func (s *Structure) rowsOf(node *supernode) []int32 { return s.rows[node.rowStart:][:node.size()] }

func (s *Structure) rowsBelow(node *supernode) []int32 { return s.rowsOf(node)[node.width:] }

// newStructure finds the rows for a graph that is in the plan's order.
func newStructure(on *host.Host, p *Plan, ordered *graph.Graph) *Structure {
	s := &Structure{Plan: p, rows: memory.Raw[int32](on, p.rowCount)}
	s.linkChildren(on)
	parts := p.partition(solveShares, solveTime)
	var scratch parallel.Scratch[[]int32]
	findRows := func(seen *[]int32, part int) {
		if *seen == nil {
			*seen = memory.Make[int32](on, len(p.Order))
		}
		for _, index := range parts.members[part] {
			s.findRows(index, ordered, *seen)
		}
	}
	parallel.ForUsing(on, &scratch, parts.parts(), func(seen *[]int32, i int) { findRows(seen, i+1) })
	parallel.ForUsing(on, &scratch, 1, func(seen *[]int32, _ int) { findRows(seen, trunk) })
	s.schedule = newSchedule(on, s, parts)
	return s
}

func (s *Structure) linkChildren(on *host.Host) {
	s.child = memory.Raw[int32](on, len(s.nodes))
	s.sibling = memory.Raw[int32](on, len(s.nodes))
	for i := range s.child {
		s.child[i] = none
	}
	for i := range s.nodes {
		if parent := s.nodes[i].parent; parent != none {
			s.sibling[i] = s.child[parent]
			s.child[parent] = int32(i)
		}
	}
}

// findRows gives a supernode those of its children and of its own edges. seen marks them with one more than its index.
func (s *Structure) findRows(index int32, g *graph.Graph, seen []int32) {
	node := &s.nodes[index]
	end := node.first + node.width
	rows := s.rowsOf(node)[:0]
	for k := node.first; k < end; k++ {
		rows = append(rows, k)
	}
	add := func(candidates []int32) {
		for _, row := range candidates {
			if row >= end && int(row) < len(seen) && seen[row] != index+1 {
				seen[row] = index + 1
				rows = append(rows, row)
			}
		}
	}
	for c := s.child[index]; c != none && len(rows) < node.size(); c = s.sibling[c] {
		add(s.rowsBelow(&s.nodes[c]))
	}
	if len(rows) < node.size() {
		add(g.To[g.Start[node.first]:g.Start[end]])
	}
	slices.Sort(rows[node.width:])
}

// covers reports whether there is an entry for each edge between the free vertices of a graph in the plan's order.
func (s *Structure) covers(on *host.Host, g *graph.Graph) bool {
	return parallel.Sum(on, len(s.nodes), func(lo, hi int) int {
		for i := lo; i < hi; i++ {
			node := &s.nodes[i]
			end := node.first + node.width
			for _, v := range g.To[g.Start[node.first]:g.Start[end]] {
				if v < end || int(v) == g.Free() {
					continue
				}
				if _, found := slices.BinarySearch(s.rowsBelow(node), v); !found {
					return 1
				}
			}
		}
		return 0
	}) == 0
}
