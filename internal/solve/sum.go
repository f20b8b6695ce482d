package solve

import "math"

const roundoff = 0x1p-53

// A Sum is a total in two words, hi + lo. It is within roundoff·slack of the exact total.
type Sum struct{ hi, lo, slack float64 }

// plus adds x. Knuth's two-sum finds what hi loses, so only lo is ever rounded.
func (s Sum) plus(x float64) Sum {
	hi := s.hi + x
	back := hi - s.hi
	lo := s.lo + ((s.hi - (hi - back)) + (x - back))
	return Sum{hi, lo, s.slack + math.Abs(lo)}
}

// plusLow adds what plus(t.hi) leaves of t.
func (s Sum) plusLow(t Sum) Sum {
	lo := s.lo + t.lo
	return Sum{s.hi, lo, s.slack + (t.slack + math.Abs(lo))}
}

func (s Sum) value() float64 { return s.hi + s.lo }

func (s Sum) negated() Sum { return Sum{-s.hi, -s.lo, s.slack} }

func (s Sum) over(n float64) Sum {
	hi := s.hi / n
	lo := (math.FMA(-hi, n, s.hi) + s.lo) / n
	return Sum{hi, lo, s.slack/n + 3*math.Abs(lo)}
}
