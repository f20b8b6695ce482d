package null

import (
	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// isConstant reports whether the one null vector is all ones, as a connected Laplacian's is.
func (b *Basis) isConstant() bool { return b.Count == 1 && b.Component == nil && b.Entries == nil }

// products returns the inner product of scale·x with each null vector.
func (s *Space) products(on *host.Host, x []float64, scale float64) []dd.Sum {
	return s.totals(on, func(row int) float64 { return x[row] * scale }, func(lo, hi int) (sum dd.Sum) {
		for _, value := range x[lo:hi] {
			sum = sum.Plus(float64(value * scale))
		}
		return sum
	})
}

// A partial is the total of one component in one span of rows.
type partial struct {
	component int
	sum       dd.Sum
}

// totals returns the inner product of each null vector with the vector that value gives. If the basis is
// constant, that is a plain sum, which total finds for a span of rows in less time. A nil total counts the rows.
func (s *Space) totals(on *host.Host, value func(row int) float64, total func(lo, hi int) dd.Sum) []dd.Sum {
	if !s.anywhere {
		return nil
	}
	spans := parallel.Map(on, s.rows, func(lo, hi int) []partial {
		switch {
		case !s.isConstant():
			return s.partials(value, lo, hi)
		case total == nil:
			return []partial{{sum: dd.Sum{Hi: float64(hi - lo)}}}
		}
		return []partial{{sum: total(lo, hi)}}
	})
	totals := make([]dd.Sum, s.Count)
	for _, parts := range spans {
		for _, part := range parts {
			totals[part.component] = totals[part.component].Add(part.sum)
		}
	}
	s.groups.Totals(totals)
	return totals
}

// partials keeps one total for the component in the middle of the span, which is likely the largest.
// It finds the others' in a small table, and starts a new one where another component has taken the slot.
func (s *Space) partials(value func(row int) float64, lo, hi int) []partial {
	const slots = 512
	var recent [slots]int32
	middle := partial{component: s.Of((lo + hi) / 2)}
	parts := []partial{middle}
	for row := lo; row < hi; row++ {
		c := s.Of(row)
		if c < 0 {
			continue
		}
		term := float64(value(row) * s.entry(row))
		switch slot := &recent[uint(c)%slots]; c {
		case middle.component:
			middle.sum = middle.sum.Plus(term)
		case parts[*slot].component:
			parts[*slot].sum = parts[*slot].sum.Plus(term)
		default:
			*slot = int32(len(parts))
			parts = append(parts, partial{c, dd.Sum{Hi: term}})
		}
	}
	if middle.component < 0 {
		return parts[1:]
	}
	parts[0] = middle
	return parts
}
