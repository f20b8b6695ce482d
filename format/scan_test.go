package format

import (
	"math"
	"math/rand/v2"
	"testing"
)

// Each case plants one odd value among ordinary ones, with faulty ones just outside the slice.
func TestScansMatchTheirGoTwins(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	oddIndices := []int32{0, 9, 10, -1, math.MinInt32, math.MaxInt32}
	oddWeights := []float64{5e-324, math.MaxFloat64, -1, 0, math.Copysign(0, -1), math.Inf(1), math.Inf(-1), math.NaN()}
	for range 20_000 {
		n := random.IntN(20)
		indices, weights := make([]int32, n+2), make([]float64, n+2)
		for i := range indices {
			indices[i], weights[i] = random.Int32N(10), 1+random.Float64()
		}
		indices[random.IntN(n+2)], weights[random.IntN(n+2)] = oddIndices[random.IntN(len(oddIndices))], oddWeights[random.IntN(len(oddWeights))]
		indices[0], indices[n+1], weights[0], weights[n+1] = -1, 99, math.NaN(), 0
		indices, weights = indices[1:n+1], weights[1:n+1]

		rises, inRange := scanIndices(indices, 10)
		if wantRises, wantInRange := scanIndicesGo(indices, 10); rises != wantRises || inRange != wantInRange {
			t.Fatalf("%v: got %d and %t, want %d and %t", indices, rises, inRange, wantRises, wantInRange)
		}
		if got, want := scanWeights(weights), scanWeightsGo(weights); got != want {
			t.Fatalf("%v: got %b, want %b", weights, got, want)
		}
	}
}
