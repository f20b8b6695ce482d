package certify

import "math"

const roundoff = 0x1p-53

// A doubleDouble is the unevaluated sum hi + lo. It is within roundoff·slack of the exact total.
type doubleDouble struct{ hi, lo, slack float64 }

// plus adds x. Knuth's two-sum finds what hi loses, so only lo is ever rounded.
func (s doubleDouble) plus(x float64) doubleDouble {
	hi := s.hi + x
	back := hi - s.hi
	lo := s.lo + ((s.hi - (hi - back)) + (x - back))
	return doubleDouble{hi, lo, s.slack + math.Abs(lo)}
}

// plusLow adds what plus(t.hi) leaves of t.
func (s doubleDouble) plusLow(t doubleDouble) doubleDouble {
	lo := s.lo + t.lo
	return doubleDouble{s.hi, lo, s.slack + (t.slack + math.Abs(lo))}
}

func (s doubleDouble) value() float64 { return s.hi + s.lo }

func (s doubleDouble) negated() doubleDouble { return doubleDouble{-s.hi, -s.lo, s.slack} }

func (s doubleDouble) over(n float64) doubleDouble {
	hi := s.hi / n
	lo := (math.FMA(-hi, n, s.hi) + s.lo) / n
	return doubleDouble{hi, lo, s.slack/n + 3*math.Abs(lo)}
}

// magnitude bounds that of the exact total, but for a relative roundoff.
func (s doubleDouble) magnitude() float64 { return math.Abs(s.value()) + 2*roundoff*s.slack }
