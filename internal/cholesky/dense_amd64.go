//go:build !noasm

package cholesky

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func axpy4(y, a []float64, stride int, factors *[4]float64) {
	if !hasAVX2 {
		portableAxpy4(y, a, stride, factors)
		return
	}
	axpy4AVX2(y, a[:3*stride-3+len(y)], stride, factors)
}

func dot4(x, a []float64, stride int, sums *[4]float64) {
	if !hasAVX2 {
		portableDot4(x, a, stride, sums)
		return
	}
	dot4AVX2(x, a[:3*stride-3+len(x)], stride, sums)
}

//go:noescape
func axpy4AVX2(y, a []float64, stride int, factors *[4]float64)

//go:noescape
func dot4AVX2(x, a []float64, stride int, sums *[4]float64)
