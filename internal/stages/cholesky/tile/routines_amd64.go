//go:build !noasm

package tile

import "golang.org/x/sys/cpu"

func assembly() []routines {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return nil
	}
	avx2 := routines{"avx2", multiplyAVX2, forwardAVX2, backwardAVX2, scaleAVX2, addAVX2}
	if !cpu.X86.HasAVX512F {
		return []routines{avx2}
	}
	return []routines{{"avx512", multiplyAVX512, forwardAVX512, backwardAVX512, scaleAVX2, addAVX2}, avx2}
}

func multiplyAVX2(c, a, b []Vector, stride int, adds bool)
func forwardAVX2(x []Vector, rows []int32, width int, shares []float64)
func backwardAVX2(x []Vector, rows []int32, width int, shares []float64)
func scaleAVX2(y, x []Vector, factors []float64)
func addAVX2(y, x []Vector)

func multiplyAVX512(c, a, b []Vector, stride int, adds bool)
func forwardAVX512(x []Vector, rows []int32, width int, shares []float64)
func backwardAVX512(x []Vector, rows []int32, width int, shares []float64)
