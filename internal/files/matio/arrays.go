package matio

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/base/sparse"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// A Pattern is where a matrix in compressed sparse rows has its entries, in both triangles.
// A row's may come in any order, and repeated ones add up. It never changes.
type Pattern struct {
	start []int
	index []int32
	// base is the number of the first row in messages, as it was in the arrays.
	base int
}

// NewPattern checks the arrays, and keeps them. If the first offset is 1, both count from 1, and it converts them.
func NewPattern(on *host.Host, start []int, index []int32) (*Pattern, error) {
	n := len(start) - 1
	switch {
	case n < 1:
		return nil, errors.New("the matrix has no rows")
	case n >= format.MaxVertices:
		return nil, fmt.Errorf("the matrix has %d rows, and the limit is %d", n, format.MaxVertices-1)
	}
	base := textio.OneIf(start[0] == 1)
	if start[0] != base || start[n] != len(index)+base || !slices.IsSorted(start) {
		return nil, fmt.Errorf("the rows' offsets must rise from %d by the number of column indices, %d; they go from %d to %d", base, len(index), start[0], start[n])
	}
	if base == 1 {
		decrement(start)
		decrement(index)
	}
	if slices.Contains(parallel.Map(on, len(index), func(lo, hi int) bool {
		return slices.ContainsFunc(index[lo:hi], func(v int32) bool { return uint(v) >= uint(n) })
	}), true) {
		return nil, fmt.Errorf("a column index is not from %d to %d; the matrix must be square, and indices count from %d", base, n-1+base, base)
	}
	return &Pattern{start, index, base}, nil
}

func decrement[I int | int32](numbers []I) {
	for i := range numbers {
		numbers[i]--
	}
}

// Rows converts some that count as the arrays did. They must rise.
func (p *Pattern) Rows(given []int32) ([]int32, error) {
	rows := make([]int32, len(given))
	for i, row := range given {
		if last := len(p.start) - 2 + p.base; int(row) < p.base || int(row) > last {
			return nil, fmt.Errorf("there is no row %d: they go from %d to %d", row, p.base, last)
		}
		if i > 0 && row <= given[i-1] {
			return nil, fmt.Errorf("row %d follows row %d; list each once, in rising order", row, given[i-1])
		}
		rows[i] = row - int32(p.base)
	}
	return rows, nil
}

// System returns the matrix that has the given values, which it neither changes nor keeps. Messages call it name.
func (p *Pattern) System(env textio.Env, name string, values []float64, rounding sparse.Rounding) (*sparse.Matrix, error) {
	source := &textio.Source{Env: env, Name: name}
	if len(values) != len(p.index) {
		return nil, source.Errorf(0, "there are %d values, and the pattern has %d entries", len(values), len(p.index))
	}
	l := &Listing{env: env, name: name, problem: &format.Problem{Unknowns: len(p.start) - 1, FromZero: p.base == 0}, rounding: rounding}
	if l.graph, l.diagonal = p.upperHalf(env.On, values); l.graph == nil {
		c := file{&coo.Matrix{Source: source, Problem: l.problem, Arcs: p.entries(env.On, values), Rounding: rounding}}
		if a, _, found := c.Arcs.Find(env.On, func(a coo.Entry) bool { return !textio.IsFinite(a.W) }); found {
			return nil, source.Errorf(0, "entry %s is %g, which is not a finite number; correct it", pairName(l.problem, a.U, a.V), a.W)
		}
		if err := c.asMatrix(l); err != nil {
			return nil, err
		}
	}
	return l.System(&coo.Options{}), nil
}

func (p *Pattern) entries(on *host.Host, values []float64) *coo.List {
	return &coo.List{Count: len(values), Lists: parallel.Map(on, len(p.start)-1, func(lo, hi int) []coo.Entry {
		entries := memory.Raw[coo.Entry](on, p.start[hi]-p.start[lo])[:0]
		for u := lo; u < hi; u++ {
			for k := p.start[u]; k < p.start[u+1]; k++ {
				entries = append(entries, coo.Entry{U: int32(u), V: p.index[k], W: values[k]})
			}
		}
		return entries
	})}
}

// upperHalf is the quick way, for a finite matrix that is symmetric to the last bit and repeats no entry.
// It compares the triangles by 64-bit checksums, and returns nil for any other matrix.
func (p *Pattern) upperHalf(on *host.Host, values []float64) (*graph.Graph, []float64) {
	n := len(p.start) - 1
	offsets := parallel.Map(on, n, func(lo, hi int) (edges int) {
		for u := lo; u < hi; u++ {
			for k := p.start[u]; k < p.start[u+1]; k++ {
				edges += textio.OneIf(int(p.index[k]) > u) & textio.OneIf(values[k] != 0)
			}
		}
		return edges
	})
	edges := parallel.Offsets(offsets)
	g := &graph.Graph{N: n, Start: memory.Raw[int](on, n+1), To: memory.Raw[int32](on, edges), Weight: memory.Raw[float64](on, edges)}
	g.Start[n] = edges
	diagonal, irregular := memory.Raw[float64](on, n), make([]bool, len(offsets))
	asymmetry := parallel.Sum(on, n, func(lo, hi int) (asymmetry int) {
		asymmetry, irregular[lo/parallel.Grain] = p.fillRows(g, diagonal, values, lo, hi, offsets[lo/parallel.Grain])
		return asymmetry
	})
	if asymmetry != 0 || slices.Contains(irregular, true) {
		return nil, nil
	}
	return g, diagonal
}

// fillRows writes the rows lo to hi-1 from edge at on. It returns their checksum above the diagonal less that below it.
func (p *Pattern) fillRows(g *graph.Graph, diagonal, values []float64, lo, hi, at int) (asymmetry int, irregular bool) {
	const longestUnsorted = 256
	hash := func(u, v int32, value float64) int {
		return int(random.Mix(random.Mix(uint64(u)<<32|uint64(v)) ^ math.Float64bits(value)))
	}
	to, weight, nan := g.To, g.Weight, 0.0
	for u := int32(lo); int(u) < hi; u++ {
		first, own := at, 0.0
		row := values[p.start[u]:p.start[u+1]]
		for k, v := range p.index[p.start[u]:][:len(row)] {
			value := row[k]
			switch nan += value - value; {
			case v == u:
				own += value
			case value == 0:
			case v < u:
				asymmetry -= hash(v, u, value)
			default:
				asymmetry += hash(u, v, value)
				place := at
				for ; place > first && to[place-1] >= v; place-- {
					if to[place-1] == v || at-place > longestUnsorted {
						return 0, true
					}
					to[place], weight[place] = to[place-1], weight[place-1]
				}
				to[place], weight[place], at = v, -value, at+1
			}
		}
		g.Start[u], diagonal[u] = first, own
	}
	return asymmetry, nan != 0
}
