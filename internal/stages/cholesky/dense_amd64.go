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

func update4(y []float64, n int, a, b []float64, stride, count int) {
	if !hasAVX2 {
		portableUpdate4(y, n, a, b, stride, count)
		return
	}
	_, _, _ = y[4*n+2], a[span(stride, count-1)+n-1], b[span(stride-1, count-1)+3]
	update4AVX2(&y[0], n, &a[0], &b[0], stride, count)
}

//go:noescape
func update4AVX2(y *float64, n int, a, b *float64, stride, count int)

//go:noescape
func axpy4AVX2(y, a []float64, stride int, factors *[4]float64)

//go:noescape
func dot4AVX2(x, a []float64, stride int, sums *[4]float64)
