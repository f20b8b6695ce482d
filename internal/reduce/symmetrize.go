package reduce

import (
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
)

// An Unsymmetric is a matrix with both its triangles.
type Unsymmetric struct {
	// Upper has the negatives of the entries above the diagonal, and Lower those of their mirrors. Either may be zero.
	Upper    *graph.Graph
	Lower    []float64
	Diagonal []float64
	Rounding Rounding
}

// A Symmetrized is a matrix that has been made symmetric, with a positive diagonal.
type Symmetrized struct {
	graph            *graph.Graph
	diagonal, excess []float64
	scaling          *format.Scaling
	// mismatch is the largest relative difference that was left between mirrors.
	mismatch float64
}

// mostMismatch is the most by which mirrors may differ, however few their digits.
const mostMismatch = 1e-4

// AreMirrors reports whether two entries differ by no more than a unit in their last printed
// place, or than the rounding of arithmetic on numbers as large as the lesser diagonal entry.
func (r Rounding) AreMirrors(a, b, diagonal float64) bool { return r.agree(a, b, diagonal, 1) }

// agree is AreMirrors for entries that have been through so many such roundings.
func (r Rounding) agree(a, b, diagonal, roundings float64) bool {
	const arithmetic = 0x1p-48
	size := max(math.Abs(a), math.Abs(b))
	return math.Abs(a-b) <= min(roundings*(2*r.Relative+arithmetic), mostMismatch)*size+arithmetic*diagonal
}

// Symmetrize takes the Dirichlet rows of m for fixed values, and divides the others by factors that make the rest
// symmetric. It returns nil if there are none, and never changes m.
func Symmetrize(on *host.Host, m *Unsymmetric) *Symmetrized {
	known, ok := m.dirichletRows()
	if !ok {
		return nil
	}
	rows, depth := memory.Make[float64](on, len(known)), memory.Make[int32](on, len(known))
	for u, d := range m.Diagonal {
		if rows[u] = math.Copysign(1, d); known[u] {
			rows[u] = d
		}
	}
	if s := m.divided(on, known, rows, depth); s != nil {
		return s
	}
	m.spreadFactors(on, known, rows, depth)
	return m.divided(on, known, rows, depth)
}

// pairs visits each pair of mirrors.
func (m *Unsymmetric) pairs(visit func(k, u, v int, upper, lower float64)) {
	for u := range m.Upper.N {
		for k := m.Upper.Start[u]; k < m.Upper.Start[u+1]; k++ {
			visit(k, u, int(m.Upper.To[k]), m.Upper.Weight[k], m.Lower[k])
		}
	}
}

// dirichletRows marks the rows that have only a diagonal, while their columns have more. It fails if any other lacks one.
func (m *Unsymmetric) dirichletRows() (known []bool, ok bool) {
	known, coupled := make([]bool, m.Upper.N), make([]bool, m.Upper.N)
	m.pairs(func(_, u, v int, upper, lower float64) {
		known[u], known[v] = known[u] || lower != 0, known[v] || upper != 0
		coupled[u], coupled[v] = coupled[u] || upper != 0, coupled[v] || lower != 0
	})
	for u, d := range m.Diagonal {
		if d == 0 && (known[u] || coupled[u]) {
			return nil, false
		}
		known[u] = known[u] && !coupled[u]
	}
	return known, true
}

// spreadFactors finds each row's factor from a neighbour's, breadth first so that few roundings lie between any two.
// Entries that are lost beside their diagonals may be what cancellation left, and say nothing.
func (m *Unsymmetric) spreadFactors(on *host.Host, known []bool, rows []float64, depth []int32) {
	const lost = 0x1p-44
	numbers := memory.Make[float64](on, len(m.Lower))
	m.pairs(func(k, u, v int, upper, lower float64) {
		if upper != 0 && lower != 0 && (math.Abs(upper) > lost*math.Abs(m.Diagonal[u]) || math.Abs(lower) > lost*math.Abs(m.Diagonal[v])) {
			numbers[k] = float64(k + 1)
		}
	})
	arcs := graph.Adjacency[float64](on, graph.Reweighted(on, m.Upper, numbers), m.Upper.N, 1)
	reached, queue := slices.Clone(known), []int32(nil)
	for root := range int32(len(rows)) {
		if reached[root] {
			continue
		}
		reached[root], queue = true, append(queue[:0], root)
		for next := 0; next < len(queue); next++ {
			u := queue[next]
			for _, arc := range arcs.Row(int(u)) {
				if v, k := arc.To, int(arc.W)-1; !reached[v] {
					own, mirror := m.Upper.Weight[k], m.Lower[k]
					if v < u {
						own, mirror = mirror, own
					}
					rows[v], depth[v] = rows[u]*(mirror/own), depth[u]+1
					reached[v], queue = true, append(queue, v)
				}
			}
		}
	}
}

// divided returns m with its rows divided by the given factors, or nil if that is not symmetric with a positive diagonal.
// Each row keeps its own excess to the last digit, whatever the rounding of its weights.
func (m *Unsymmetric) divided(on *host.Host, known []bool, rows []float64, depth []int32) *Symmetrized {
	n, symmetric := len(rows), true
	s := &Symmetrized{diagonal: memory.Make[float64](on, n), excess: memory.Make[float64](on, n), scaling: &format.Scaling{Rows: rows}}
	weight, sums := memory.Make[float64](on, len(m.Lower)), memory.Make[twofold](on, n)
	m.pairs(func(k, u, v int, upper, lower float64) {
		sums[u], sums[v] = sums[u].plus(-math.Abs(upper)), sums[v].plus(-math.Abs(lower))
		upper, lower = upper/rows[u], lower/rows[v]
		if weight[k] = upper + lower; !known[u] && !known[v] {
			lesser := min(m.Diagonal[u]/rows[u], m.Diagonal[v]/rows[v])
			symmetric = symmetric && m.Rounding.agree(upper, lower, lesser, 1+2*math.Sqrt(float64(depth[u]+depth[v])))
			weight[k], s.mismatch = upper+(lower-upper)/2, max(s.mismatch, math.Abs(upper-lower)/lesser)
		}
		s.diagonal[u], s.diagonal[v] = s.diagonal[u]+math.Abs(weight[k]), s.diagonal[v]+math.Abs(weight[k])
	})
	for u, d := range m.Diagonal {
		if known[u] {
			s.scaling.Known = append(s.scaling.Known, int32(u))
			continue
		}
		s.diagonal[u], s.excess[u] = d/rows[u], sums[u].plus(math.Abs(d)).value()/math.Abs(rows[u])
		symmetric = symmetric && (d == 0 || s.diagonal[u] > 0x1p-1000) && !notFinite(s.diagonal[u])
	}
	if !symmetric || slices.ContainsFunc(weight, notFinite) {
		return nil
	}
	s.graph = graph.Reweighted(on, m.Upper, weight)
	return s
}

// adopt makes a symmetrized matrix the system's own.
func (s *System) adopt(m *Symmetrized, names Namer, log Log) (err error) {
	const unremarkable = 1e-12
	scaling := m.scaling
	s.Graph, s.Diagonal, s.exactExcess, s.Problem.Scaling, s.Symmetrized = m.graph, m.diagonal, m.excess, scaling, nil
	if len(scaling.Known) > 0 {
		log.Notice("the matrix has only a diagonal in %d of its rows, whose unknowns are taken as fixed by b", len(scaling.Known))
	}
	if !isSignsAlone(scaling) {
		log.Notice("the rows are scaled to make the matrix symmetric")
	}
	if m.mismatch > unremarkable {
		log.Notice("mirrored entries still differ by %.1g of the diagonal, within the rounding of their printed digits, and their means are taken", m.mismatch)
	}
	for u := range s.Ground {
		s.Ground[u] /= math.Abs(scaling.Rows[u])
	}
	s.Fixed, s.Values, err = WithKnown(s.Problem, s.Fixed, s.Values, names)
	return err
}

// isSignsAlone reports whether a scaling changes no more than the signs of the rows that are not Dirichlet's.
func isSignsAlone(s *format.Scaling) bool {
	known := s.Known
	for u, factor := range s.Rows {
		if len(known) > 0 && int(known[0]) == u {
			known = known[1:]
		} else if math.Abs(factor) != 1 {
			return false
		}
	}
	return s.Columns == nil
}

// WithKnown adds the unknowns of p's Dirichlet rows to those that the user fixed, with values of zero.
func WithKnown(p *format.Problem, fixed []int32, values [][]float64, names Namer) ([]int32, [][]float64, error) {
	if p.Scaling == nil || len(p.Scaling.Known) == 0 {
		return fixed, values, nil
	}
	all := slices.Sorted(slices.Values(slices.Concat(fixed, p.Scaling.Known)))
	columns := make([][]float64, max(1, len(values)))
	for j := range columns {
		columns[j] = make([]float64, len(all))
	}
	for i, u := range fixed {
		if _, twice := slices.BinarySearch(p.Scaling.Known, u); twice {
			return nil, nil, fmt.Errorf("%s is fixed twice, since its row has only a diagonal; give its value in b alone", names.Name(int(u)))
		}
		place, _ := slices.BinarySearch(all, u)
		for j := range values {
			columns[j][place] = values[j][i]
		}
	}
	return all, columns, nil
}
