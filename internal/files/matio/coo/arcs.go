package coo

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/spool"
)

// Arcs are a file's entries in order, once their ends have their final numbers.
type Arcs struct {
	Lists [][]Entry
	// Spilled, if not nil, has them in place of the lists, and Room is where they are sorted.
	Spilled *graph.Source
	Room    *spool.Room
	// IsSample says that they are only a sample, and have lost their directions. Census is then nil if mirrors add up.
	IsSample bool
	Census   *Census
}

// Take consumes l, whose ends must have their final numbers, and any lengths be inverted.
func (l *List) Take() (Arcs, error) {
	lists, folder := l.Lists, l.folder
	l.Lists, l.places, l.folder = nil, nil, nil
	if folder == nil {
		return Arcs{Lists: lists}, nil
	}
	return folder.arcs(lists[0])
}

// Source consumes the arcs.
func (a Arcs) Source() graph.Source {
	if a.Spilled != nil {
		return *a.Spilled
	}
	return graph.ListSource(a.Lists...)
}

// Then returns a's arcs, and then b's.
func (a Arcs) Then(b Arcs) Arcs {
	switch {
	case a.Spilled != nil:
		return Arcs{Spilled: new(a.Source().Then(b.Source())), Room: a.Room}
	case b.Spilled != nil:
		return Arcs{Spilled: new(a.Source().Then(b.Source())), Room: b.Room}
	}
	return Arcs{Lists: append(a.Lists, b.Lists...)}
}

// Renumber replaces each end v by vertex[v].
func (a *Arcs) Renumber(on *host.Host, vertex []int32) {
	(&List{Lists: a.Lists}).Renumber(on, vertex)
	if a.Spilled != nil {
		a.Spilled = new(a.Spilled.Mapped(func(list []Entry) []Entry { return renumber(list, vertex) }))
	}
}

// Diagonal adds up the loops at each of n vertices.
func (a Arcs) Diagonal(on *host.Host, n int) []float64 {
	diagonal := memory.Make[float64](on, n)
	add := func(lists [][]Entry) {
		for _, list := range lists {
			for _, e := range list {
				if e.U == e.V {
					diagonal[e.U] += e.W
				}
			}
		}
	}
	add(a.Lists)
	if a.Spilled != nil {
		for lists := range a.Spilled.Batches(on, a.Room, "finding the diagonal", false) {
			add(lists)
		}
	}
	return diagonal
}

// Graph consumes the arcs, and adds them up whatever their directions, on n vertices of which the last is the ground.
// Those that may cancel are added up in memory.
func (a Arcs) Graph(on *host.Host, n int, mayCancel bool) *graph.Graph {
	if a.Spilled != nil && !mayCancel {
		return graph.Settled(on, graph.FromSource(on, a.Room, n, true, *a.Spilled))
	}
	var arena memory.Arena
	for block := 0; a.Spilled != nil && block < a.Spilled.Blocks; block++ {
		a.Lists = append(a.Lists, memory.Clone(on, &arena, a.Spilled.Read(block, nil)))
	}
	return graph.FromEdges(on, n, true, a.Lists...)
}

// Halves consumes the arcs, on n vertices, drops their loops, and multiplies their weights by sign.
func (a Arcs) Halves(on *host.Host, n int, sign float64) Mirrors {
	if a.Spilled == nil {
		return NewHalves(on, n, a.Lists, sign)
	}
	return newWoven(on, a.Room, n, *a.Spilled, sign)
}
