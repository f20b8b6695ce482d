package exchange

import (
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A sortedMatrix builds a graph straight from the entries of a symmetric matrix that
// come in the graph's own order, as they do in a lower triangle listed by columns.
// That needs no sorting, and no memory beyond the graph's.
type sortedMatrix struct {
	n, entries int
	graph      *graph.Graph
	diagonal   []float64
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

// key orders entries by their lower index, then their higher. It is negative for a negative index.
func key(a arc) int64 { return int64(min(a.U, a.V))<<32 | int64(uint32(max(a.U, a.V))) }

// A sortedRun describes the entries of one chunk.
type sortedRun struct {
	ascending             bool
	first, last           int64
	entries, edges, sides int
	// reserved says that the run's edges start at the graph's edge at, and that it starts the rows from row on.
	reserved bool
	at, row  int
}

func surveyRun(arcs []arc) sortedRun {
	if len(arcs) == 0 {
		return sortedRun{ascending: true, first: -1, last: -1}
	}
	last, edges, sides := int64(-1), 0, 0
	for _, a := range arcs {
		k := key(a)
		if k <= last {
			return sortedRun{}
		}
		last = k
		edges += oneIf(a.U != a.V) & oneIf(a.W != 0)
		sides |= oneIf(a.U > a.V)*lowerSide | oneIf(a.U < a.V)*upperSide
	}
	return sortedRun{ascending: true, first: key(arcs[0]), last: last, entries: len(arcs), edges: edges, sides: sides}
}

// rows returns how many rows have been started.
func (m *sortedMatrix) rows() int { return int((m.next-1)>>32) + 1 }

// reserve makes room for a run, unless it or an earlier one is out of order.
func (m *sortedMatrix) reserve(on *host.Host, run *sortedRun) bool {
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
	if m.graph == nil {
		m.graph = &graph.Graph{N: m.n, Start: memory.Make[int](on, m.n+1), To: memory.Raw[int32](on, m.entries), Weight: memory.Raw[float64](on, m.entries)}
		m.diagonal = memory.Make[float64](on, m.n)
	}
	run.reserved, run.at, run.row = true, m.edges, m.rows()
	m.edges, m.next, m.sides = m.edges+run.edges, run.last+1, m.sides|run.sides
	return true
}

// fill stores a run. An edge's weight is minus the entry.
func (m *sortedMatrix) fill(run *sortedRun, arcs []arc) {
	start, to, weight, at, row := m.graph.Start, m.graph.To, m.graph.Weight, run.at, run.row
	for _, a := range arcs {
		u, v := min(a.U, a.V), max(a.U, a.V)
		for ; row <= int(u); row++ {
			start[row] = at
		}
		if u == v {
			m.diagonal[u] = a.W
		} else if a.W != 0 {
			to[at], weight[at] = v, -a.W
			at++
		}
	}
}

// close completes the graph.
func (m *sortedMatrix) close() {
	g := m.graph
	for row := m.rows(); row <= m.n; row++ {
		g.Start[row] = m.edges
	}
	g.To, g.Weight = g.To[:m.edges:m.edges], g.Weight[:m.edges:m.edges]
}

// arcs returns the entries again, for a file that proved not to be sorted.
func (m *sortedMatrix) arcs(on *host.Host) [][]arc {
	return parallel.Map(on, m.rows(), func(lo, hi int) []arc {
		arcs := make([]arc, 0, hi-lo+m.graph.Start[hi]-m.graph.Start[lo])
		for u := lo; u < hi; u++ {
			if m.diagonal[u] != 0 {
				arcs = append(arcs, arc{U: int32(u), V: int32(u), W: m.diagonal[u]})
			}
			to, weight := m.graph.Row(u)
			for k, v := range to {
				a := arc{U: v, V: int32(u), W: -weight[k]}
				if m.sides == upperSide {
					a.U, a.V = a.V, a.U
				}
				arcs = append(arcs, a)
			}
		}
		return arcs
	})
}
