//go:build !amd64 || noasm

package format

func scanIndices(indices []int32, n int) (rises int, inRange bool) { return scanIndicesGo(indices, n) }

func scanWeights(weights []float64) findings { return scanWeightsGo(weights) }
