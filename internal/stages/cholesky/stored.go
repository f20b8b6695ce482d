package cholesky

import (
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// Elimination returns the factor as a stream stores it, with a row for each share. The numbers are not copied.
func (f *Factor) Elimination(on *host.Host) *format.Elimination {
	e := &format.Elimination{
		Order: f.Order,
		Pivot: f.Pivots,
		Start: memory.Raw[int](on, len(f.Order)+1),
		To:    memory.Raw[int32](on, f.Entries),
		Share: f.shares,
	}
	e.Start[len(f.Order)] = f.Entries
	parallel.Range(on, len(f.nodes), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			node := &f.nodes[i]
			start := node.shareStart
			for j := range int(node.width) {
				e.Start[int(node.first)+j] = start
				start += copy(e.To[start:], f.rowsOf(node)[j+1:])
			}
		}
	})
	return e
}

// FromElimination undoes Elimination, for a factor that is only to solve. It returns nil for an elimination
// that is partial or sampled, or whose columns' rows do not ascend through a tree.
func FromElimination(on *host.Host, e *format.Elimination) *Factor {
	if e.Sampled || len(e.Pivot) < len(e.Order) {
		return nil
	}
	s := &Structure{Plan: &Plan{Order: e.Order}}
	supernodeOf := memory.Raw[int32](on, len(e.Order))
	var before []int32
	for k := range int32(len(e.Order)) {
		rows := e.To[e.Start[k]:e.Start[k+1]]
		switch {
		case len(before) > 0 && before[0] == k && slices.Equal(before[1:], rows):
		case slices.IsSorted(rows):
			s.nodes = append(s.nodes, supernode{})
		default:
			return nil
		}
		node := &s.nodes[len(s.nodes)-1]
		node.width++
		node.below = int32(len(rows))
		supernodeOf[k] = int32(len(s.nodes) - 1)
		before = rows
	}
	s.layOut()
	s.rows = memory.Raw[int32](on, s.rowCount)
	for i := range s.nodes {
		node := &s.nodes[i]
		rows := s.rowsOf(node)
		rows[0] = node.first
		copy(rows[1:], e.To[node.shareStart:])
		node.parent = none
		if node.below > 0 {
			node.parent = supernodeOf[rows[node.width]]
		}
	}
	parts := s.partition(solveShares, solveTime)
	if !s.keepsToParts(parts, supernodeOf) {
		return nil
	}
	s.schedule = newSchedule(on, s, parts)
	return &Factor{Structure: s, Pivots: e.Pivot, shares: e.Share}
}

// keepsToParts reports whether each supernode's rows are first its own part's, and then the trunk's.
func (s *Structure) keepsToParts(parts partition, supernodeOf []int32) bool {
	for i := range s.nodes {
		part := parts.of[i]
		for _, row := range s.rowsBelow(&s.nodes[i]) {
			switch other := parts.of[supernodeOf[row]]; {
			case other == trunk:
				part = trunk
			case other != part:
				return false
			}
		}
	}
	return true
}
