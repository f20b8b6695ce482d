package system

import (
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/comm"
	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/system/null"
)

// A Map carries right-hand sides and solutions between a user's system and its first graph.
// Across ranks its methods are collective, and its vectors have room for the ghosts.
type Map struct {
	on      *host.Host
	problem *format.Problem
	names   Namer
	// ranks shares out the unknowns, and nullGroups are the singular components.
	ranks      Partition
	nullGroups comm.Groups
	anchor     []int32
	// singular says that some rank has a singular component.
	singular bool
	// leftNull is orthogonal to the range of the user's matrix, and rightNull is its null space.
	leftNull, rightNull func() *null.Space
}

// NewMap returns the map of p.
func NewMap(on *host.Host, p *format.Problem, names Namer) *Map {
	return NewSharedMap(on, p, names, Whole{}, comm.Alone{})
}

// NewSharedMap is NewMap for one rank's part of a problem.
func NewSharedMap(on *host.Host, p *format.Problem, names Namer, ranks Partition, nullGroups comm.Groups) *Map {
	m := &Map{on: on, problem: p, names: names, ranks: ranks, nullGroups: nullGroups, singular: comm.Any(ranks, p.Singular > 0)}
	if p.Boundary != nil {
		m.anchor = anchors(on, p.Boundary)
	}
	m.leftNull = sync.OnceValue(m.newLeftNull)
	m.rightNull = sync.OnceValue(m.newRightNull)
	return m
}

// own returns a vector over the unknowns without the ghosts' values.
func (m *Map) own(x []float64) []float64 { return x[:len(x)-m.ranks.Ghosts()] }

// A RightSide is one for the first graph.
type RightSide struct {
	B []float64
	Origin
	// values has the fixed unknowns', or is nil for zeros.
	values []float64
}

// An Origin has what a check needs to know, beyond the first graph's right-hand side, to speak of the user's own.
// The zero value is for one that is the user's own.
type Origin struct {
	// Low, if not nil, is what rounding took from each entry when its terms were added up.
	Low []float64
	// Slack, if not nil, bounds what a scaling has rounded away from each entry, as a dd.Sum's does.
	Slack []float64
	// Fixed is the largest magnitude of the fixed values.
	Fixed float64
	// Distortion, if not zero, is the factor by which giving x least norm can enlarge an entry's relative error.
	Distortion float64
	// Norm, if not zero, is the 2-norm of b in the user's own rows.
	Norm float64
}

// RightSide returns the first graph's right-hand side for b, which it consumes, and the
// values of the fixed unknowns, which are zero if nil. Unless project is set, it refuses
// a b outside the range. What little or much is outside, the solver leaves out.
func (m *Map) RightSide(b, values []float64, project bool) (*RightSide, error) {
	p := m.problem
	if m.singular && !project {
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
	m.ranks.Refresh(b)
	r := &RightSide{Origin: Origin{Distortion: m.distortion()}}
	if p.Scaling != nil && !comm.Any(m.ranks, slices.ContainsFunc(values, nonZero)) {
		r.Norm = m.norm(b)
	}
	sources := m.Sources(b, m.needsCentring())
	r.values = m.withKnownValues(sources, values)
	for _, value := range r.values {
		r.Fixed = max(r.Fixed, math.Abs(value))
	}
	r.Fixed = m.ranks.Max(r.Fixed)
	if comm.Any(m.ranks, IsScaled(p)) {
		r.Slack = m.grossSources(sources, r.values)
	}
	m.eachCoupling(r.values, func(u int, w, value float64) { sources[u] = sources[u].PlusProduct(w, value) })
	r.B, r.Low = m.Gather(sources)
	if notFinite(r.Fixed) || comm.Any(m.ranks, slices.ContainsFunc(r.B, notFinite)) {
		return nil, errors.New("the right-hand side and the fixed values give currents beyond what float64 holds (1.8e308); scale them down")
	}
	return r, nil
}

// norm returns the 2-norm of a vector over the unknowns, whose squares may overflow.
func (m *Map) norm(x []float64) float64 {
	largest, squares := 0.0, 0.0
	for _, value := range m.own(x) {
		largest = max(largest, math.Abs(value))
	}
	if largest = m.ranks.Max(largest); largest == 0 {
		return 0
	}
	for _, value := range m.own(x) {
		squares += (value / largest) * (value / largest)
	}
	return largest * math.Sqrt(m.ranks.Sum(squares))
}

// Sources returns b in the rows of the symmetric matrix, and with project in its range.
func (m *Map) Sources(b []float64, project bool) []dd.Sum {
	sources := memory.Make[dd.Sum](m.on, len(b))
	for u, value := range b {
		sources[u].Hi = value
	}
	if project && m.singular {
		m.leftNull().ProjectExactly(m.on, sources, m.own(b))
	}
	if s := m.problem.Scaling; s != nil {
		for u, factor := range s.Rows {
			sources[u] = sources[u].Over(factor)
		}
	}
	return sources
}

// withKnownValues adds to the fixed values those that Dirichlet rows give.
func (m *Map) withKnownValues(sources []dd.Sum, values []float64) []float64 {
	p := m.problem
	if p.Scaling == nil || len(p.Scaling.Known) == 0 {
		return values
	}
	all, known := make([]float64, len(p.Boundary.Fixed)), p.Scaling.Known
	copy(all, values)
	for i, u := range p.Boundary.Fixed {
		if len(known) > 0 && known[0] == u {
			all[i], known = sources[u].Hi, known[1:]
		}
	}
	return all
}

// eachCoupling visits each unknown's edges to held ones, with the value at the far end.
func (m *Map) eachCoupling(values []float64, visit func(unknown int, weight, value float64)) {
	if values == nil {
		return
	}
	g := m.problem.Boundary.Edges
	graph.EachEdge(m.on, g, func(u, v int, w float64) {
		if v < g.Free() {
			visit(u, w, valueAt(values, m.anchor[v]))
			visit(v, w, valueAt(values, m.anchor[u]))
		}
	})
}

// grossSources adds up the magnitudes of each free vertex's terms.
func (m *Map) grossSources(sources []dd.Sum, values []float64) []float64 {
	gross := zeros(m.on, len(sources))
	for u, source := range sources {
		gross[u] = math.Abs(source.Hi) + source.Slack
	}
	m.eachCoupling(values, func(u int, w, value float64) { gross[u] += 2 * math.Abs(w*value) })
	if b := m.problem.Boundary; b != nil {
		return addAtVertices(b, zeros(m.on, freeVertices(m.problem)), gross)
	}
	return gross
}

// Gather is ToFree without rounding: a faint edge's coupling may be all that places a cluster with loads of its own.
// low is nil for zeros.
func (m *Map) Gather(sources []dd.Sum) (high, low []float64) {
	p := m.problem
	high, low = zeros(m.on, freeVertices(p)), zeros(m.on, freeVertices(p))
	for u, source := range sources {
		if v := Vertex(p, int32(u)); v != Held {
			sum := dd.Sum{Hi: high[v], Lo: low[v]}.Add(source).Normalized()
			high[v], low[v] = sum.Hi, sum.Lo
		}
	}
	flip(m.on, high, p.Flipped)
	flip(m.on, low, p.Flipped)
	if !comm.Any(m.ranks, slices.ContainsFunc(low, nonZero)) {
		return high, nil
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
		m.rightNull().Project(m.on, m.own(x))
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
