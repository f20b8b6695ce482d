//go:build !noasm

package format

// Memory bounds these scans, so SSE2, which every amd64 has, is as good as anything wider.

// scanIndexFours looks at the first 4·fours indices, each beside the one after it.
//
//go:noescape
func scanIndexFours(indices *int32, fours int, last int32) (rises uint32, inRange bool)

//go:noescape
func scanWeightPairs(weights *float64, pairs int) (negative, zero, nonFinite int)

func scanIndices(indices []int32, n int) (rises int, inRange bool) {
	const mostFours = 1 << 29 // So that the count fits.
	fours := min(max(len(indices)-1, 0)/4, mostFours)
	rises, inRange = scanIndicesGo(indices[4*fours:], n)
	if fours == 0 {
		return rises, inRange
	}
	more, alsoInRange := scanIndexFours(&indices[0], fours, int32(n-1))
	return rises + int(more), inRange && alsoInRange
}

func scanWeights(weights []float64) findings {
	pairs := len(weights) / 2
	found := scanWeightsGo(weights[2*pairs:])
	if pairs > 0 {
		negative, zero, nonFinite := scanWeightPairs(&weights[0], pairs)
		found |= negativeWeight*findings(min(negative, 1)) | zeroWeight*findings(min(zero, 1)) | nonFiniteWeight*findings(min(nonFinite, 1))
	}
	return found
}
