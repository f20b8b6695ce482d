//go:build !amd64 || noasm

package cholesky

func axpy4(y, a []float64, stride int, factors *[4]float64) { portableAxpy4(y, a, stride, factors) }

func dot4(x, a []float64, stride int, sums *[4]float64) { portableDot4(x, a, stride, sums) }

func update4(y []float64, n int, a, b []float64, stride, count int) {
	portableUpdate4(y, n, a, b, stride, count)
}
