// Package dd has double-double sums, which keep about 32 digits and know how much they have lost.
// They are for totals in which large terms cancel: residuals, row sums and the currents at a vertex.
package dd

import "math"

// Roundoff is the most by which float64 rounds a number, relative to the number.
const Roundoff = 0x1p-53

// A Sum is the unevaluated sum Hi + Lo. It is within Roundoff·Slack of the exact total.
type Sum struct{ Hi, Lo, Slack float64 }

// Plus adds x. Knuth's two-sum finds what Hi loses, so only Lo is ever rounded.
func (s Sum) Plus(x float64) Sum {
	hi := s.Hi + x
	added := hi - s.Hi
	lo := s.Lo + ((s.Hi - (hi - added)) + (x - added))
	return Sum{hi, lo, s.Slack + math.Abs(lo)}
}

// PlusSmall adds an x that is no larger than the rounding of Hi.
func (s Sum) PlusSmall(x float64) Sum {
	lo := s.Lo + x
	return Sum{s.Hi, lo, s.Slack + math.Abs(lo)}
}

// PlusProduct adds a·b without rounding it.
func (s Sum) PlusProduct(a, b float64) Sum {
	product := float64(a * b) // The conversion keeps a compiler from fusing it with the sum.
	return s.Plus(product).PlusSmall(math.FMA(a, b, -product))
}

// Add adds another sum.
func (s Sum) Add(t Sum) Sum {
	s = s.Plus(t.Hi)
	s.Lo += t.Lo
	s.Slack += t.Slack + math.Abs(s.Lo)
	return s
}

// Negated returns -s.
func (s Sum) Negated() Sum { return Sum{-s.Hi, -s.Lo, s.Slack} }

// Over returns s/n.
func (s Sum) Over(n float64) Sum {
	hi := s.Hi / n
	lo := (math.FMA(-hi, n, s.Hi) + s.Lo) / n
	return Sum{hi, lo, s.Slack/math.Abs(n) + 3*math.Abs(lo)}
}

// Normalized returns the same sum with Hi rounded to nearest, and the rest in Lo.
func (s Sum) Normalized() Sum {
	t := Sum{Hi: s.Hi}.Plus(s.Lo)
	t.Slack = s.Slack
	return t
}

// Value rounds s to a float64.
func (s Sum) Value() float64 { return s.Hi + s.Lo }

// Magnitude bounds that of the exact total, but for one relative roundoff.
func (s Sum) Magnitude() float64 { return math.Abs(s.Value()) + 2*Roundoff*s.Slack }
