package null

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// runEnd returns the first row after lo that is in another component, or else hi.
func (b *Basis) runEnd(lo, hi int) int {
	if b.Component == nil {
		return hi
	}
	for i, c := range b.Component[lo:hi] {
		if c != b.Component[lo] {
			return lo + i
		}
	}
	return hi
}

// products returns the inner product of scale·x with each null vector.
func (s *Space) products(on *host.Host, x []float64, scale float64) []dd.Sum {
	return s.totals(on, func(lo, hi int) (sum dd.Sum) {
		if s.Entries == nil {
			return scaledSum(x[lo:hi], scale)
		}
		for row := lo; row < hi; row++ {
			sum = sum.Plus(float64(x[row] * scale * s.Entries[row]))
		}
		return sum
	})
}

// scaledSum keeps two sums, since each addition must wait for the last.
func scaledSum(x []float64, scale float64) (sum dd.Sum) {
	if len(x) > 8 {
		var odd dd.Sum
		for ; len(x) >= 2; x = x[2:] {
			sum, odd = sum.Plus(float64(x[0]*scale)), odd.Plus(float64(x[1]*scale))
		}
		sum = sum.Add(odd)
	}
	for _, value := range x {
		sum = sum.Plus(float64(value * scale))
	}
	return sum
}

// magnitudes adds up those of the terms in x's product with each null vector.
func (s *Space) magnitudes(on *host.Host, x []float64) []float64 {
	return values(s.totals(on, func(lo, hi int) (sum dd.Sum) {
		for i, value := range x[lo:hi] {
			sum.Hi += math.Abs(value * s.entry(lo+i))
		}
		return sum
	}))
}

// count returns each component's number of rows.
func (s *Space) count(on *host.Host) []float64 {
	return values(s.totals(on, func(lo, hi int) dd.Sum { return dd.Sum{Hi: float64(hi - lo)} }))
}

// A partial is the total of one component in one span of rows.
type partial struct {
	component int
	sum       dd.Sum
}

// totals adds up, for each component, what total gives for the runs of its consecutive rows.
func (s *Space) totals(on *host.Host, total func(lo, hi int) dd.Sum) []dd.Sum {
	if !s.anywhere {
		return nil
	}
	totals := make([]dd.Sum, s.Count)
	for _, parts := range parallel.Map(on, s.rows, func(lo, hi int) []partial { return s.partials(total, lo, hi) }) {
		for _, part := range parts {
			totals[part.component] = totals[part.component].Add(part.sum)
		}
	}
	s.groups.Totals(totals)
	return totals
}

// partials finds each run's component in a small table, and starts a new total where another component has taken the slot.
func (s *Space) partials(total func(lo, hi int) dd.Sum, lo, hi int) (parts []partial) {
	const slots = 512
	var recent [slots]int32
	var end int
	for ; lo < hi; lo = end {
		end = s.runEnd(lo, hi)
		c := s.Of(lo)
		if c < 0 {
			continue
		}
		if slot := &recent[uint(c)%slots]; len(parts) > 0 && parts[*slot].component == c {
			parts[*slot].sum = parts[*slot].sum.Add(total(lo, end))
		} else {
			*slot = int32(len(parts))
			parts = append(parts, partial{c, total(lo, end)})
		}
	}
	return parts
}
