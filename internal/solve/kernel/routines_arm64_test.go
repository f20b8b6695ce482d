//go:build !noasm

package kernel

import (
	"slices"
	"testing"
)

// One vector suffices, since blocks are tested to have the bits of single vectors.
func TestNEONHasTheBitsOfItsTwin(t *testing.T) {
	testTwins(t, &available[0].single, &goSet.single)
	testTwins(t, &available[0].double, &goSet.double)
}

func testTwins[T Real](t *testing.T, neon, twin *routines[T]) {
	eachChain(t, func(shape string, n int, everything chain[T]) {
		results := func(r *routines[T]) ([4]PerVector, []T, []float64) {
			x, total := guarded[T](t, n, 1, 1), guarded[float64](t, n, 1, 5)
			return everything(&Backend[T]{On: on, routines: r}, x, guarded[T](t, n, 1, 2), total, someFactors), x.Values, total.Values
		}
		sums, x, total := results(neon)
		wantSums, wantX, wantTotal := results(twin)
		if sums != wantSums || !slices.Equal(x, wantX) || !slices.Equal(total, wantTotal) {
			t.Errorf("%s: the sums are %v in NEON and %v in Go, or the vectors differ", shape, sums, wantSums)
		}
	})
}
