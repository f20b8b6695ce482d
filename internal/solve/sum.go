package solve

import "math"

const roundoff = 0x1p-53

// A Sum is a total in two words, hi + lo. It is within roundoff·slack of the exact total.
type Sum struct{ hi, lo, slack float64 }

// Add adds x. Knuth's two-sum finds what hi loses, so only lo is ever rounded.
func (s *Sum) Add(x float64) {
	hi := s.hi + x
	back := hi - s.hi
	s.lo += (s.hi - (hi - back)) + (x - back)
	s.hi = hi
	s.slack += math.Abs(s.lo)
}

// AddSum adds t.
func (s *Sum) AddSum(t Sum) {
	s.Add(t.hi)
	s.lo += t.lo
	s.slack += t.slack + math.Abs(s.lo)
}

// Value returns the total, rounded.
func (s *Sum) Value() float64 { return s.hi + s.lo }

// negated returns minus the total.
func (s *Sum) negated() Sum { return Sum{-s.hi, -s.lo, s.slack} }

// over returns the total divided by n.
func (s *Sum) over(n float64) Sum {
	hi := s.hi / n
	lo := (math.FMA(-hi, n, s.hi) + s.lo) / n
	return Sum{hi, lo, s.slack/n + 3*math.Abs(lo)}
}
