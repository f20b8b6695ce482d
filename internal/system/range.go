package system

import (
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/internal/base/comm"
	"github.com/sddkit/sddkit/internal/system/null"
)

// signs returns the null vectors of the symmetric matrix, over the unknowns.
func (m *Map) signs() null.Basis {
	p := m.problem
	basis := null.Basis{Count: p.Singular, Component: p.Component}
	if p.Boundary != nil {
		free := basis
		basis.Component = make([]int32, p.Unknowns)
		for u, v := range p.Boundary.Vertex {
			basis.Component[u] = -1
			if v != Held {
				basis.Component[u] = int32(free.Of(int(v)))
			}
		}
	}
	if p.Flipped != nil || p.Scaling != nil {
		basis.Entries = FromFree(m.on, p, slices.Repeat([]float64{1}, freeVertices(p)))
	}
	return basis
}

func (m *Map) newLeftNull() *null.Space {
	basis := m.signs()
	if s := m.problem.Scaling; s != nil {
		for u, factor := range s.Rows {
			basis.Entries[u] /= factor
		}
	}
	return m.spaceOf(basis)
}

func (m *Map) newRightNull() *null.Space {
	basis := m.signs()
	for u, factor := range m.columns() {
		basis.Entries[u] *= factor
	}
	return m.spaceOf(basis)
}

func (m *Map) spaceOf(basis null.Basis) *null.Space {
	return null.Shared(m.on, basis, m.problem.Unknowns-m.ranks.Ghosts(), m.ranks, m.nullGroups)
}

// needsCentring reports whether the solver's projection is not the user's: it counts shorted unknowns as one, and knows no scaling.
func (m *Map) needsCentring() bool {
	p := m.problem
	return m.singular && (p.Scaling != nil || p.Boundary != nil && comm.Any(m.ranks, len(p.Boundary.Shorts) > 0))
}

// distortion is as in an Origin. Centring may double an error, and halve the largest entry.
func (m *Map) distortion() float64 {
	if !m.needsCentring() {
		return 0
	}
	least, most := 1.0, 1.0
	for _, factor := range m.columns() {
		least, most = min(least, factor), max(most, factor)
	}
	return 4 * m.ranks.Max(most) / comm.Min(m.ranks, least)
}

// checkRange refuses a b for which a singular system has no solution.
func (m *Map) checkRange(b []float64) error {
	p, space := m.problem, m.leftNull()
	imbalance, found := space.Imbalance(m.on, m.own(b), rangeTolerance)
	if !found {
		return m.ranks.Agree(nil)
	}
	first := 0
	for space.Of(first) != imbalance.Component {
		first++
	}
	how, remedy := "sums", "balance b, or give --project for the least-squares solution"
	if p.Scaling != nil {
		how = "sums, weighted by the null vector,"
	} else if p.Flipped != nil {
		how = "sums, with the signs of the null vector,"
	}
	if p.Repaired {
		remedy += ", or --laplacian no if the rows are not meant to sum to zero"
	}
	return m.ranks.Agree(fmt.Errorf("there is no solution: b %s to %.6g, not 0, on the component of %s (size %d), which has no ground; %s",
		how, imbalance.Product, m.names.Name(first), imbalance.Rows, remedy))
}
