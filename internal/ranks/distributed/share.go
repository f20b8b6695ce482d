package distributed

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/system"
)

// A Share says which rows a rank has, and which ghosts follow them. It implements system.Partition.
type Share struct {
	Team
	Ranges Ranges
	// ghosts has their global numbers, in ascending order, and halo fetches their values.
	ghosts []int64
	halo   *exchange
}

// NewShare returns the share of the rank's own rows and the given ghosts.
func NewShare(t Team, ranges Ranges, ghosts []int64) *Share {
	return &Share{Team: t, Ranges: ranges, ghosts: ghosts, halo: newExchange(t.Comm, ranges, ghosts)}
}

// Len returns the number of the rank's own rows.
func (s *Share) Len() int { return s.Ranges.Len(s.Comm.Rank) }

// Global returns the number among all ranks' of one of this rank's rows or ghosts.
func (s *Share) Global(row int) int64 {
	if row >= s.Len() {
		return s.ghosts[row-s.Len()]
	}
	return s.Ranges[s.Rank()] + int64(row)
}

// Rank implements system.Partition.
func (s *Share) Rank() int { return s.Comm.Rank }

// IsShared implements system.Partition.
func (s *Share) IsShared() bool { return s.Size > 1 }

// Ghosts implements system.Partition.
func (s *Share) Ghosts() int { return len(s.ghosts) }

// Refresh implements system.Partition.
func (s *Share) Refresh(values []float64) { copy(values[s.Len():], fetch(s.halo, values)) }

// Extend returns the values of the rank's own rows, followed by the ghosts'.
func Extend[T any](s *Share, values []T) []T {
	return append(append([]T{}, values...), fetch(s.halo, values)...)
}

// Without implements system.Partition.
func (s *Share) Without(number []int32) system.Partition {
	left := 0
	for _, v := range number[:s.Len()] {
		left = max(left, int(v)+1)
	}
	ranges := Ranges(s.Offsets(left))
	global := make([]int64, s.Len())
	for u, v := range number[:s.Len()] {
		global[u] = ranges[s.Rank()] + int64(v)
	}
	var ghosts []int64
	for i, ghost := range fetch(s.halo, global) {
		if number[s.Len()+i] >= 0 {
			ghosts = append(ghosts, ghost)
		}
	}
	return NewShare(s.Team, ranges, ghosts)
}

// Flatten returns g in the form that system.Partition describes: one graph on the rank's own vertices, then the ghosts, then any ground.
func (g *Graph) Flatten() (*graph.Graph, *Share) {
	n := g.Len()
	ghosts := len(g.ghosts)
	edges := g.local.Edges() + len(g.cut)
	flat := &graph.Graph{N: n + ghosts, Start: memory.Raw[int](g.On, n+ghosts+2)[:1]}
	flat.Start[0] = 0
	flat.To = memory.Raw[int32](g.On, edges)[:0]
	flat.Weight = memory.Raw[float64](g.On, edges)[:0]
	add := func(v int32, w float64) {
		flat.To = append(flat.To, v)
		flat.Weight = append(flat.Weight, w)
	}
	cut := g.cut
	for u := range n {
		to, weight := g.local.Row(u)
		inner := len(graph.FreeRow(g.local, u))
		flat.To = append(flat.To, to[:inner]...)
		flat.Weight = append(flat.Weight, weight[:inner]...)
		for ; len(cut) > 0 && int(cut[0].U) == u; cut = cut[1:] {
			add(int32(n)+cut[0].V, cut[0].W)
		}
		if inner < len(to) {
			flat.Ground = true
			add(int32(n+ghosts), weight[inner])
		}
		flat.Start = append(flat.Start, len(flat.To))
	}
	if flat.Ground {
		flat.N++
	}
	for len(flat.Start) <= flat.N {
		flat.Start = append(flat.Start, len(flat.To))
	}
	return flat, &Share{Team: g.Team, Ranges: g.Ranges, ghosts: g.ghosts, halo: g.halo}
}

// Split undoes Flatten.
func (s *Share) Split(flat *graph.Graph) *Graph {
	n := s.Len()
	local := &graph.Graph{N: n + 1, Ground: true, Start: memory.Raw[int](s.On, n+2)}
	local.To = memory.Raw[int32](s.On, flat.Edges())[:0]
	local.Weight = memory.Raw[float64](s.On, flat.Edges())[:0]
	g := &Graph{Team: s.Team, Ranges: s.Ranges, local: local, ghosts: s.ghosts, halo: s.halo}
	for u := range n {
		local.Start[u] = len(local.To)
		to, weight := flat.Row(u)
		for k, v := range to {
			if int(v) >= n && int(v) < flat.Free() {
				g.cut = append(g.cut, graph.Edge{U: int32(u), V: v - int32(n), W: weight[k]})
			} else {
				local.To = append(local.To, min(v, int32(n)))
				local.Weight = append(local.Weight, weight[k])
			}
		}
	}
	local.Start[n] = len(local.To)
	local.Start[n+1] = len(local.To)
	if len(g.cut) > len(local.To)/4 { // Let go of the room that the cut edges left.
		local.To = slices.Clone(local.To)
		local.Weight = slices.Clone(local.Weight)
	}
	return g
}

// Add consumes two graphs on the same vertices, and returns their sum.
func (g *Graph) Add(h *Graph) *Graph {
	if g.Edges() == 0 {
		return h
	}
	a := NewAssembler(g.Team, g.Ranges)
	g.sendTo(a, g.numbers(), nil)
	h.sendTo(a, h.numbers(), nil)
	return a.Graph()
}
