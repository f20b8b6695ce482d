package certify

import "math"

// A Sum is a double-double that knows its own rounding, for checks that add up across processes.
type Sum = doubleDouble

// Plus returns s + x.
func (s doubleDouble) Plus(x float64) Sum { return s.plus(x) }

// Add returns s + t.
func (s doubleDouble) Add(t Sum) Sum { return s.plus(t.hi).plusLow(t) }

// Over returns s/n.
func (s doubleDouble) Over(n float64) Sum { return s.over(n) }

// Negated returns -s.
func (s doubleDouble) Negated() Sum { return s.negated() }

// Value rounds s.
func (s doubleDouble) Value() float64 { return s.value() }

// Bound is at least the magnitude of the exact total, but for one rounding.
func (s doubleDouble) Bound() float64 { return math.Abs(s.value()) + 2*roundoff*s.slack }

// MayBeZero reports whether rounding explains all of s.
func (s doubleDouble) MayBeZero() bool { return math.Abs(s.value()) <= 2*roundoff*s.slack }
