package format

import "math"

// Validation spends its time in these two scans, so amd64 has them in assembly too.

// isBelow is 1 if a < b, and 0 otherwise.
func isBelow(a, b int) int { return int(uint(a-b) >> 63) }

// scanIndicesGo counts the indices that exceed the one before, and reports whether
// all are from 0 to n-1.
func scanIndicesGo(indices []int32, n int) (rises int, inRange bool) {
	signs, before := 0, math.MaxInt32
	for _, index := range indices {
		v := int(index)
		signs |= v | (n - 1 - v)
		rises += isBelow(before, v)
		before = v
	}
	return rises, signs >= 0
}

// findings is the set of oddities among some numbers.
type findings int

const (
	negativeWeight findings = 1 << iota
	zeroWeight
	nonFiniteWeight
)

func scanWeightsGo(weights []float64) (found findings) {
	for _, w := range weights {
		if w > 0 && w <= math.MaxFloat64 {
			continue
		}
		if w < 0 {
			found |= negativeWeight
		}
		if w == 0 {
			found |= zeroWeight
		}
		if !(math.Abs(w) <= math.MaxFloat64) {
			found |= nonFiniteWeight
		}
	}
	return found
}
