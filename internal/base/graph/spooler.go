package graph

import (
	"iter"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/spool"
)

// A Spooler makes a spooled graph of edges that come in its own order.
type Spooler struct {
	on *host.Host
	// g's Start counts each row's edges, until the end.
	g *Graph
}

// NewSpooler returns one that has had no edges.
func NewSpooler(on *host.Host, room *spool.Room, n int, ground bool) *Spooler {
	return &Spooler{on, &Graph{N: n, Ground: ground, Start: memory.Make[int](on, n+1), Spool: spool.NewEdges(room, room.NewStore())}}
}

// AddEdges appends edges, each from its lower end.
func (s *Spooler) AddEdges(lists [][]Edge) {
	var to []int32
	var weight []float64
	for _, list := range lists {
		for _, e := range list {
			s.g.Start[e.U]++
			to, weight = append(to, e.V), append(weight, e.W)
		}
	}
	s.g.Spool.To.Append(s.on, to)
	s.g.Spool.Weight.Append(s.on, weight)
}

// addBand appends those of a band's own rows.
func (s *Spooler) addBand(b Band) {
	lo, hi := min(b.Lo, b.N), min(b.Hi, b.N)
	for u := lo; u < hi; u++ {
		s.g.Start[u] = b.Start[u+1] - b.Start[u]
	}
	s.g.Spool.To.Append(s.on, b.To[b.Start[lo]:b.Start[hi]])
	s.g.Spool.Weight.Append(s.on, b.Weight[b.Start[lo]:b.Start[hi]])
}

// Graph ends the work.
func (s *Spooler) Graph() *Graph {
	s.g.Spool.To.Flush()
	s.g.Spool.Weight.Flush()
	parallel.Offsets(s.g.Start)
	return s.g
}

// FromBands returns the spooled graph of some bands in their order, of which there is at least one.
func FromBands(on *host.Host, room *spool.Room, bands iter.Seq[Band]) *Graph {
	var s *Spooler
	for b := range bands {
		if s == nil {
			s = NewSpooler(on, room, b.N, b.Ground)
		}
		s.addBand(b)
	}
	return s.Graph()
}
