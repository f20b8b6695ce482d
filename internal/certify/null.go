package certify

import (
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A NullSpace is the singular components of a graph: on each, the constants.
type NullSpace struct {
	// Count is the number of components.
	Count int
	// Component is each free vertex's component, or -1. It is nil if there is none, or one holds them all.
	Component []int32
	// Spread, if not nil, has the rest of the components, of which Count are those that reach this process.
	Spread Spread
}

// IsAny reports whether any process has a component.
func (s *NullSpace) IsAny() bool { return s.Count > 0 || s.Spread != nil }

// Of returns v's component, or -1.
func (s *NullSpace) Of(v int) int {
	if s.Component == nil {
		return s.Count - 1
	}
	return int(s.Component[v])
}

// partial is the total of one component in one span.
type partial struct {
	component, size int
	sum             doubleDouble
}

// means returns minus the mean of scale·x on each component.
func (s *NullSpace) means(on *host.Host, x []float64, scale float64) []doubleDouble {
	if !s.IsAny() {
		return nil
	}
	means, sizes := make([]doubleDouble, s.Count), make([]int32, s.Count)
	for _, parts := range parallel.Map(on, len(x), func(lo, hi int) []partial { return s.totals(x, scale, lo, hi) }) {
		for _, part := range parts {
			means[part.component] = means[part.component].plus(part.sum.hi).plusLow(part.sum)
			sizes[part.component] += int32(part.size)
		}
	}
	if s.Spread != nil {
		means, sizes = s.Spread.Means(means), make([]int32, s.Count)
	}
	for c := range means {
		means[c] = means[c].over(float64(max(1, sizes[c]))).negated()
	}
	return means
}

// totals keeps one total for the component in the middle of the span, which is
// likely the largest, and one for each run of any other.
func (s *NullSpace) totals(x []float64, scale float64, lo, hi int) (parts []partial) {
	if s.Component == nil {
		var sum doubleDouble
		for _, value := range x[lo:hi] {
			sum = sum.plus(float64(value * scale))
		}
		return []partial{{0, hi - lo, sum}}
	}
	main, size, sum := s.Of((lo+hi)/2), 0, doubleDouble{}
	for v := lo; v < hi; v++ {
		c, value := int(s.Component[v]), float64(x[v]*scale)
		switch last := len(parts) - 1; {
		case c < 0:
		case c == main:
			size, sum = size+1, sum.plus(value)
		case last >= 0 && parts[last].component == c:
			parts[last] = partial{c, parts[last].size + 1, parts[last].sum.plus(value)}
		default:
			parts = append(parts, partial{c, 1, doubleDouble{hi: value}})
		}
	}
	if size > 0 {
		parts = append(parts, partial{main, size, sum})
	}
	return parts
}

// shift adds its component's value to each entry of x, the first of which is vertex first's.
func (s *NullSpace) shift(x []float64, first int, values []doubleDouble) {
	if s.Count > 0 && s.Component == nil {
		value := values[0].value()
		for i := range x {
			x[i] += value
		}
	} else if s.Count > 0 {
		for i, c := range s.Component[first:][:len(x)] {
			if c >= 0 {
				x[i] += values[c].value()
			}
		}
	}
}

// Project makes x orthogonal to the null space.
func (s *NullSpace) Project(on *host.Host, x []float64) {
	if means := s.means(on, x, 1); means != nil {
		parallel.Range(on, len(x), func(lo, hi int) { s.shift(x[lo:hi], lo, means) })
	}
}

// NullSpaceOf finds the components that have neither a ground nor a negative edge.
func NullSpaceOf(on *host.Host, g *graph.Graph) *NullSpace {
	component, count := graph.Components(on, g)
	number := make([]int32, count)
	if g.Ground {
		number[component[g.N-1]] = -1
	}
	for k, w := range g.Weight {
		if w < 0 {
			number[component[g.To[k]]] = -1
		}
	}
	null := &NullSpace{}
	for c := range number {
		if number[c] == 0 {
			number[c] = int32(null.Count)
			null.Count++
		}
	}
	if null.Count > 0 && count > 1 {
		null.Component = component[:g.Free()]
		for v, c := range null.Component {
			null.Component[v] = number[c]
		}
	}
	return null
}
