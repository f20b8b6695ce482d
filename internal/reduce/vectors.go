package reduce

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// RangeTolerance is the share of a singular component's ‖b‖₁ that may lie outside the range.
const RangeTolerance = 1e-6

// ToFree adds up b, a vector over the unknowns, at each free vertex of the first graph, and
// changes signs. It works in place if p has no boundary.
func ToFree(on *host.Host, p *format.Problem, b []float64) []float64 {
	if p.Boundary != nil {
		sums := memory.Make[float64](on, freeVertices(p))
		for u, v := range p.Boundary.Vertex {
			if v != held {
				sums[v] += b[u]
			}
		}
		b = sums
	}
	flip(on, b, p.Flipped)
	return b
}

// FromFree is the transpose of ToFree: held unknowns get zero. It consumes x.
func FromFree(on *host.Host, p *format.Problem, x []float64) []float64 {
	flip(on, x, p.Flipped)
	if p.Boundary == nil {
		return x
	}
	spread := memory.Make[float64](on, p.Unknowns)
	for u, v := range p.Boundary.Vertex {
		if v != held {
			spread[u] = x[v]
		}
	}
	return spread
}

// Restrict returns the values that x, a vector over the unknowns, has at the free vertices. It consumes x.
func Restrict(on *host.Host, p *format.Problem, x []float64) []float64 {
	if p.Boundary != nil {
		values := memory.Make[float64](on, freeVertices(p))
		for u, v := range p.Boundary.Vertex {
			if v != held {
				values[v] = x[u]
			}
		}
		x = values
	}
	flip(on, x, p.Flipped)
	return x
}

func flip(on *host.Host, x []float64, flipped []bool) {
	parallel.Range(on, len(flipped), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			if flipped[v] {
				x[v] = -x[v]
			}
		}
	})
}

// A Map carries right-hand sides and solutions between a user's system and its first graph.
type Map struct {
	on      *host.Host
	problem *format.Problem
	names   Namer
	anchor  []int32
}

// NewMap returns the map of p.
func NewMap(on *host.Host, p *format.Problem, names Namer) *Map {
	m := &Map{on: on, problem: p, names: names}
	if p.Boundary != nil {
		m.anchor = anchors(on, p.Boundary)
	}
	return m
}

// RightSide returns the first graph's right-hand side for b, which it consumes, and the
// values of the fixed unknowns, which are zero if nil. Unless project is set, it refuses
// a b outside the range. What little or much is outside, the solver leaves out.
func (m *Map) RightSide(b, values []float64, project bool) ([]float64, error) {
	p := m.problem
	if p.Singular > 0 && !project {
		if err := m.checkRange(b); err != nil {
			return nil, err
		}
	}
	if p.Negated {
		negate(m.on, b)
	}
	if p.Boundary != nil {
		m.center(b)
		m.addCouplings(b, values)
		if slices.ContainsFunc(b, func(x float64) bool { return math.IsInf(x, 0) || math.IsNaN(x) }) {
			return nil, errors.New("the right-hand side and the fixed values give currents beyond what float64 holds (1.8e308); scale them down")
		}
	}
	return ToFree(m.on, p, b), nil
}

func (m *Map) addCouplings(b, values []float64) {
	if values == nil {
		return
	}
	g := m.problem.Boundary.Edges
	for u := range b {
		to, weight := g.Row(u)
		for k, v := range to {
			if int(v) < len(b) {
				b[u] += weight[k] * valueAt(values, m.anchor[v])
				b[v] += weight[k] * valueAt(values, m.anchor[u])
			}
		}
	}
}

// Solution returns the user's solution from the first graph's, which it consumes.
func (m *Map) Solution(x, values []float64) []float64 {
	x = FromFree(m.on, m.problem, x)
	if m.problem.Boundary == nil {
		return x
	}
	m.center(x)
	if values != nil {
		for u, anchor := range m.anchor[:len(x)] {
			if anchor >= 0 {
				x[u] = values[anchor]
			}
		}
	}
	return x
}

// nullVector returns the singular component of an unknown, or -1, and its sign there.
func (m *Map) nullVector(unknown int) (component int32, sign float64) {
	p := m.problem
	v := Vertex(p, int32(unknown))
	if v == held {
		return -1, 0
	}
	if sign = 1; p.Flipped != nil && p.Flipped[v] {
		sign = -1
	}
	if p.Component == nil {
		return 0, sign
	}
	return p.Component[v], sign
}

// A balance sums a vector over one singular component.
type balance struct {
	sum, norm float64
	unknowns  int
}

func (m *Map) balances(x []float64) []balance {
	p := m.problem
	balances := make([]balance, p.Singular)
	if p.Component == nil && p.Flipped == nil && p.Boundary == nil {
		for _, part := range parallel.Map(m.on, len(x), func(lo, hi int) (part balance) {
			for _, value := range x[lo:hi] {
				part.sum, part.norm = part.sum+value, part.norm+math.Abs(value)
			}
			return part
		}) {
			balances[0] = balance{balances[0].sum + part.sum, balances[0].norm + part.norm, len(x)}
		}
		return balances
	}
	for u, value := range x {
		if i, sign := m.nullVector(u); i >= 0 {
			b := &balances[i]
			b.sum, b.norm, b.unknowns = b.sum+sign*value, b.norm+math.Abs(value), b.unknowns+1
		}
	}
	return balances
}

// center makes x orthogonal to the null space. The solver does so too, but counts shorted unknowns as one.
func (m *Map) center(x []float64) {
	if m.problem.Singular == 0 || len(m.problem.Boundary.Shorts) == 0 {
		return
	}
	balances := m.balances(x)
	for u := range x {
		if i, sign := m.nullVector(u); i >= 0 {
			x[u] -= sign * balances[i].sum / float64(balances[i].unknowns)
		}
	}
}

func (m *Map) checkRange(b []float64) error {
	for i, total := range m.balances(b) {
		if math.Abs(total.sum) > RangeTolerance*total.norm {
			first := firstUnknown(m.problem, max(0, slices.Index(m.problem.Component, int32(i))))
			how := "sums"
			if m.problem.Flipped != nil {
				how = "sums, with the signs of the null vector,"
			}
			return fmt.Errorf("there is no solution: b %s to %.6g, not 0, on the component of %s (size %d), which has no ground; balance b, or give --project for the least-squares solution",
				how, total.sum, m.names.Name(first), total.unknowns)
		}
	}
	return nil
}
