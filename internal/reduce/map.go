package reduce

import (
	"errors"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/certify"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
)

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

// A RightSide is one for the first graph.
type RightSide struct {
	B []float64
	certify.Origin
	// values has the fixed unknowns', or is nil for zeros.
	values []float64
}

// RightSide returns the first graph's right-hand side for b, which it consumes, and the
// values of the fixed unknowns, which are zero if nil. Unless project is set, it refuses
// a b outside the range. What little or much is outside, the solver leaves out.
func (m *Map) RightSide(b, values []float64, project bool) (*RightSide, error) {
	p := m.problem
	if p.Singular > 0 && !project {
		if err := m.checkRange(b); err != nil {
			return nil, err
		}
	}
	if p.Negated {
		negate(m.on, b)
	}
	if p.Boundary == nil && p.Scaling == nil {
		return &RightSide{B: ToFree(m.on, p, b)}, nil
	}
	r := &RightSide{values: values, Origin: certify.Origin{Distortion: m.distortion()}}
	if p.Scaling != nil && !slices.ContainsFunc(values, nonZero) {
		r.Norm = norm(b)
	}
	sources := m.sources(b, m.needsCentring())
	r.values = m.withKnownValues(sources, values)
	m.addCouplings(sources, r.values)
	for _, value := range r.values {
		r.Fixed = max(r.Fixed, math.Abs(value))
	}
	if r.B, r.Low = m.gather(sources); notFinite(r.Fixed) || slices.ContainsFunc(r.B, notFinite) {
		return nil, errors.New("the right-hand side and the fixed values give currents beyond what float64 holds (1.8e308); scale them down")
	}
	return r, nil
}

func norm(x []float64) (norm float64) {
	largest := 0.0
	for _, value := range x {
		largest = max(largest, math.Abs(value))
	}
	for i := 0; i < len(x) && largest > 0; i++ {
		norm += (x[i] / largest) * (x[i] / largest)
	}
	return largest * math.Sqrt(norm)
}

// sources returns b in the rows of the symmetric matrix, and with project in its range.
func (m *Map) sources(b []float64, project bool) []twofold {
	sources, outside := memory.Make[twofold](m.on, len(b)), func(int) float64 { return 0 }
	if project {
		outside = m.nullPart(b, m.leftNull)
	}
	for u, value := range b {
		t := twofold{high: value}.plus(-outside(u))
		if s := m.problem.Scaling; s != nil {
			high := t.high / s.Rows[u]
			t = twofold{high, (math.FMA(-high, s.Rows[u], t.high) + t.low) / s.Rows[u]}
		}
		sources[u] = t
	}
	return sources
}

// withKnownValues adds to the fixed values those that Dirichlet rows give.
func (m *Map) withKnownValues(sources []twofold, values []float64) []float64 {
	p := m.problem
	if p.Scaling == nil || len(p.Scaling.Known) == 0 {
		return values
	}
	all, known := make([]float64, len(p.Boundary.Fixed)), p.Scaling.Known
	copy(all, values)
	for i, u := range p.Boundary.Fixed {
		if len(known) > 0 && known[0] == u {
			all[i], known = sources[u].high, known[1:]
		}
	}
	return all
}

func (m *Map) addCouplings(sources []twofold, values []float64) {
	if values == nil {
		return
	}
	g := m.problem.Boundary.Edges
	for u := range sources {
		to, weight := g.Row(u)
		for k, v := range to {
			if int(v) < len(sources) {
				sources[u] = sources[u].plusProduct(weight[k], valueAt(values, m.anchor[v]))
				sources[v] = sources[v].plusProduct(weight[k], valueAt(values, m.anchor[u]))
			}
		}
	}
}

// gather is ToFree without rounding. A faint edge's coupling may be all that places a cluster with loads of its own.
func (m *Map) gather(sources []twofold) (high, low []float64) {
	p := m.problem
	high, low = memory.Make[float64](m.on, freeVertices(p)), memory.Make[float64](m.on, freeVertices(p))
	for u, source := range sources {
		if v := Vertex(p, int32(u)); v != held {
			sum := twofold{high[v], low[v] + source.low}.plus(source.high)
			sum = twofold{high: sum.high}.plus(sum.low)
			high[v], low[v] = sum.high, sum.low
		}
	}
	flip(m.on, high, p.Flipped)
	if flip(m.on, low, p.Flipped); !slices.ContainsFunc(low, nonZero) {
		low = nil
	}
	return high, low
}

// Guess returns the first graph's x for the user's, which it consumes.
func (m *Map) Guess(x []float64) []float64 {
	for u, factor := range m.columns() {
		x[u] /= factor
	}
	return Restrict(m.on, m.problem, x)
}

// Solution returns the user's solution for r from the first graph's, which it consumes.
func (m *Map) Solution(x []float64, r *RightSide) []float64 {
	x = FromFree(m.on, m.problem, x)
	for u, factor := range m.columns() {
		x[u] *= factor
	}
	if m.needsCentring() {
		inside := m.nullPart(x, m.rightNull)
		for u := range x {
			x[u] -= inside(u)
		}
	}
	for u := 0; r.values != nil && u < len(x); u++ {
		if anchor := m.anchor[u]; anchor >= 0 {
			x[u] = r.values[anchor]
		}
	}
	return x
}

func (m *Map) columns() []float64 {
	if m.problem.Scaling == nil {
		return nil
	}
	return m.problem.Scaling.Columns
}

// distortion is as in a certify.Origin. Centring may double an error, and halve the largest entry.
func (m *Map) distortion() float64 {
	if columns := m.columns(); len(columns) > 0 {
		return 4 * slices.Max(columns) / slices.Min(columns)
	} else if m.needsCentring() && m.problem.Scaling == nil {
		return 4
	}
	return 0
}
