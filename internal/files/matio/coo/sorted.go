package coo

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// A Sorted builds a graph straight from the entries of a symmetric matrix that
// come in the graph's own order, as they do in a lower triangle listed by columns.
// That needs no sorting, and no memory beyond the graph's.
type Sorted struct {
	N, Entries int
	Graph      *graph.Graph
	Diagonal   []float64
	// edges and next say how far the graph is taken: next is the least key that may follow.
	edges, seen int
	next        int64
	sides       int
	broken      bool
}

// The triangles in which entries lie, as bits.
const (
	lowerSide = 1 << iota
	upperSide
)

// Key orders entries by their lower index, then their higher. It is negative for a negative index.
func Key(a Entry) int64 { return int64(min(a.U, a.V))<<32 | int64(uint32(max(a.U, a.V))) }

// A sortedRun describes the entries of one chunk.
type sortedRun struct {
	ascending             bool
	first, last           int64
	entries, edges, sides int
	// reserved says that the run's edges start at the graph's edge at, and that it starts the rows from row on.
	reserved bool
	at, row  int
}

func surveyRun(arcs []Entry) sortedRun {
	if len(arcs) == 0 {
		return sortedRun{ascending: true, first: -1, last: -1}
	}
	last, edges, sides := int64(-1), 0, 0
	for _, a := range arcs {
		k := Key(a)
		if k <= last {
			return sortedRun{}
		}
		last = k
		edges += textio.OneIf(a.U != a.V) & textio.OneIf(a.W != 0)
		sides |= textio.OneIf(a.U > a.V)*lowerSide | textio.OneIf(a.U < a.V)*upperSide
	}
	return sortedRun{ascending: true, first: Key(arcs[0]), last: last, entries: len(arcs), edges: edges, sides: sides}
}

// rows returns how many rows have been started.
func (m *Sorted) rows() int { return int((m.next-1)>>32) + 1 }

// reserve makes room for a run, unless it or an earlier one is out of order.
func (m *Sorted) reserve(on *host.Host, run *sortedRun) bool {
	if run.ascending && run.last < 0 {
		return true
	}
	// Rows take memory, so they may not run far ahead of the entries that vouch for the header.
	const rowsAhead, rowsPerEntry = 1 << 16, 16
	m.seen += run.entries
	m.broken = m.broken || int(run.last>>32) > rowsAhead+rowsPerEntry*m.seen
	if m.broken = m.broken || !run.ascending || run.first < m.next || m.sides|run.sides == lowerSide|upperSide; m.broken {
		return false
	}
	if m.Graph == nil {
		m.Graph = &graph.Graph{N: m.N, Start: memory.Make[int](on, m.N+1), To: memory.Raw[int32](on, m.Entries), Weight: memory.Raw[float64](on, m.Entries)}
		m.Diagonal = memory.Make[float64](on, m.N)
	}
	run.reserved, run.at, run.row = true, m.edges, m.rows()
	m.edges, m.next, m.sides = m.edges+run.edges, run.last+1, m.sides|run.sides
	return true
}

// fill stores a run. An edge's weight is minus the entry.
func (m *Sorted) fill(run *sortedRun, arcs []Entry) {
	start, to, weight, at, row := m.Graph.Start, m.Graph.To, m.Graph.Weight, run.at, run.row
	for _, a := range arcs {
		u, v := min(a.U, a.V), max(a.U, a.V)
		for ; row <= int(u); row++ {
			start[row] = at
		}
		if u == v {
			m.Diagonal[u] = a.W
		} else if a.W != 0 {
			to[at], weight[at] = v, -a.W
			at++
		}
	}
}

// close completes the graph.
func (m *Sorted) close() {
	g := m.Graph
	for row := m.rows(); row <= m.N; row++ {
		g.Start[row] = m.edges
	}
	g.To, g.Weight = g.To[:m.edges:m.edges], g.Weight[:m.edges:m.edges]
}

// arcs returns the entries again, for a file that proved not to be sorted.
func (m *Sorted) arcs(on *host.Host) [][]Entry {
	return parallel.Map(on, m.rows(), func(lo, hi int) []Entry {
		arcs := make([]Entry, 0, hi-lo+m.Graph.Start[hi]-m.Graph.Start[lo])
		for u := lo; u < hi; u++ {
			if m.Diagonal[u] != 0 {
				arcs = append(arcs, Entry{U: int32(u), V: int32(u), W: m.Diagonal[u]})
			}
			to, weight := m.Graph.Row(u)
			for k, v := range to {
				a := Entry{U: v, V: int32(u), W: -weight[k]}
				if m.sides == upperSide {
					a.U, a.V = a.V, a.U
				}
				arcs = append(arcs, a)
			}
		}
		return arcs
	})
}
