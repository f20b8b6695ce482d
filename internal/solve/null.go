package solve

import "github.com/sddkit/sddkit/internal/parallel"

// A NullSpace is the singular components of a graph: on each, the constants.
type NullSpace struct {
	// Count is the number of components.
	Count int
	// Component is each free vertex's component, or -1. It is nil if there is none, or one holds them all.
	Component []int32

	sizes []float64
}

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
	sum             Sum
}

// Means returns minus the mean of scale·x on each component.
func (s *NullSpace) Means(x []float64, scale float64) []Sum {
	if s.Count == 0 {
		return nil
	}
	means := make([]Sum, s.Count)
	s.sizes = append(s.sizes[:0], make([]float64, s.Count)...)
	for _, parts := range parallel.Map(len(x), func(lo, hi int) []partial { return s.totals(x, scale, lo, hi) }) {
		for _, part := range parts {
			means[part.component].AddSum(part.sum)
			s.sizes[part.component] += float64(part.size)
		}
	}
	for c := range means {
		mean := means[c].over(max(1, s.sizes[c]))
		means[c] = mean.negated()
	}
	return means
}

// totals keeps one total for the component in the middle of the span, which is
// likely the largest, and one for each run of any other.
func (s *NullSpace) totals(x []float64, scale float64, lo, hi int) (parts []partial) {
	main := partial{component: s.Of((lo + hi) / 2)}
	for v := lo; v < hi; v++ {
		c := s.Of(v)
		if c < 0 {
			continue
		}
		part := &main
		if c != main.component {
			if len(parts) == 0 || parts[len(parts)-1].component != c {
				parts = append(parts, partial{component: c})
			}
			part = &parts[len(parts)-1]
		}
		part.size++
		part.sum.Add(x[v] * scale)
	}
	if main.size > 0 {
		parts = append(parts, main)
	}
	return parts
}

// Project makes x orthogonal to the null space.
func (s *NullSpace) Project(x []float64) {
	means := s.Means(x, 1)
	if means == nil {
		return
	}
	parallel.Range(len(x), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			if c := s.Of(v); c >= 0 {
				x[v] += means[c].Value()
			}
		}
	})
}
