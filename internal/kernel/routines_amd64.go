//go:build !noasm

package kernel

import "golang.org/x/sys/cpu"

func assembly() (sets []instructionSet) {
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
		sets = append(sets, instructionSet{
			"avx512",
			routines[float32]{flowAVX512Single, gatherAVX512Single, combineAVX512Single, multiplyAVX512Single, accumulateAVX512Single, dotAVX512Single},
			routines[float64]{flowAVX512Double, gatherAVX512Double, combineAVX512Double, multiplyAVX512Double, accumulateAVX512Double, dotAVX512Double},
		})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		sets = append(sets, instructionSet{
			"avx2",
			routines[float32]{flowAVX2Single, gatherAVX2Single, combineAVX2Single, multiplyAVX2Single, accumulateAVX2Single, dotAVX2Single},
			routines[float64]{flowAVX2Double, gatherAVX2Double, combineAVX2Double, multiplyAVX2Double, accumulateAVX2Double, dotAVX2Double},
		})
	}
	return sets
}

func flowAVX512Single(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func gatherAVX512Single(code []int32, weight, x, y, b []float32)
func combineAVX512Single(y, u, v []float32, a, c float32)
func multiplyAVX512Single(y, u, v []float32, a float32)
func accumulateAVX512Single(y []float64, u []float32, a float64)
func dotAVX512Single(u, v []float32) float64

func flowAVX512Double(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func gatherAVX512Double(code []int32, weight, x, y, b []float64)
func combineAVX512Double(y, u, v []float64, a, c float64)
func multiplyAVX512Double(y, u, v []float64, a float64)
func accumulateAVX512Double(y []float64, u []float64, a float64)
func dotAVX512Double(u, v []float64) float64

func flowAVX2Single(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func gatherAVX2Single(code []int32, weight, x, y, b []float32)
func combineAVX2Single(y, u, v []float32, a, c float32)
func multiplyAVX2Single(y, u, v []float32, a float32)
func accumulateAVX2Single(y []float64, u []float32, a float64)
func dotAVX2Single(u, v []float32) float64

func flowAVX2Double(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func gatherAVX2Double(code []int32, weight, x, y, b []float64)
func combineAVX2Double(y, u, v []float64, a, c float64)
func multiplyAVX2Double(y, u, v []float64, a float64)
func accumulateAVX2Double(y []float64, u []float64, a float64)
func dotAVX2Double(u, v []float64) float64
