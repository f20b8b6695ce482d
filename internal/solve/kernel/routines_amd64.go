//go:build !noasm

package kernel

import "golang.org/x/sys/cpu"

// assembly returns the instruction sets that this processor has, the fastest first.
func assembly() []instructionSet {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return nil
	}
	avx2 := instructionSet{
		"avx2",
		routines[float32]{
			rowRoutines[float32]{
				products[float32]{laplacianAVX2Single, signedLaplacianAVX2Single}, products[float32]{stencilAVX2Single, signedStencilAVX2Single},
				spmvAVX2Single, multiplyAVX2Single, dotSingle,
			},
			rowRoutines[float32]{
				products[float32]{laplacianWideSingle, signedLaplacianWideSingle}, products[float32]{stencilWideSingle, signedStencilWideSingle},
				spmvWideSingle, multiplyWideSingle, dotWideSingle,
			},
			axpbySingle, accumulateSingle,
		},
		routines[float64]{
			rowRoutines[float64]{
				products[float64]{laplacianAVX2Double, signedLaplacianAVX2Double}, products[float64]{stencilAVX2Double, signedStencilAVX2Double},
				spmvAVX2Double, multiplyAVX2Double, dotDouble,
			},
			rowRoutines[float64]{
				products[float64]{laplacianWideDouble, signedLaplacianWideDouble}, products[float64]{stencilWideDouble, signedStencilWideDouble},
				spmvWideDouble, multiplyWideDouble, dotWideDouble,
			},
			axpbyDouble, accumulateDouble,
		},
		tileRoutines{spreadNarrow, divideNarrow}, tileRoutines{spreadWide, divideWide}, listCurrentsAVX2, subtractCurrentsAVX2,
	}
	if !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512DQ {
		return []instructionSet{avx2}
	}
	avx512 := avx2
	avx512.name = "avx512"
	avx512.single.narrow = rowRoutines[float32]{
		products[float32]{laplacianAVX512Single, signedLaplacianAVX512Single}, products[float32]{stencilAVX512Single, signedStencilAVX512Single},
		spmvAVX512Single, multiplyAVX512Single, dotSingle,
	}
	avx512.double.narrow = rowRoutines[float64]{
		products[float64]{laplacianAVX512Double, signedLaplacianAVX512Double}, products[float64]{stencilAVX512Double, signedStencilAVX512Double},
		spmvAVX512Double, multiplyAVX512Double, dotDouble,
	}
	return []instructionSet{avx512, avx2}
}

func laplacianAVX512Single(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func signedLaplacianAVX512Single(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func stencilAVX512Single(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func signedStencilAVX512Single(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func spmvAVX512Single(code []int32, weight, x, y, b []float32)
func multiplyAVX512Single(y, u, scale []float32, a float32)

func laplacianAVX2Single(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func signedLaplacianAVX2Single(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func stencilAVX2Single(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func signedStencilAVX2Single(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func spmvAVX2Single(code []int32, weight, x, y, b []float32)
func multiplyAVX2Single(y, u, scale []float32, a float32)

func laplacianWideSingle(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func signedLaplacianWideSingle(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func stencilWideSingle(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func signedStencilWideSingle(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func spmvWideSingle(code []int32, weight, x, y, b []float32)
func multiplyWideSingle(y, u, scale []float32, a float32)

func axpbySingle(y, u, v []float32, a, c [Width]float32)
func accumulateSingle(y []float64, u []float32, a [Width]float64)
func dotSingle(u, v []float32) (sums [Width]float32)
func dotWideSingle(u, v []float32) (sums [Width]float32)

func laplacianAVX512Double(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func signedLaplacianAVX512Double(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func stencilAVX512Double(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func signedStencilAVX512Double(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func spmvAVX512Double(code []int32, weight, x, y, b []float64)
func multiplyAVX512Double(y, u, scale []float64, a float64)

func laplacianAVX2Double(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func signedLaplacianAVX2Double(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func stencilAVX2Double(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func signedStencilAVX2Double(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func spmvAVX2Double(code []int32, weight, x, y, b []float64)
func multiplyAVX2Double(y, u, scale []float64, a float64)

func laplacianWideDouble(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func signedLaplacianWideDouble(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func stencilWideDouble(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func signedStencilWideDouble(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func spmvWideDouble(code []int32, weight, x, y, b []float64)
func multiplyWideDouble(y, u, scale []float64, a float64)

func axpbyDouble(y, u, v []float64, a, c [Width]float64)
func accumulateDouble(y []float64, u []float64, a [Width]float64)
func dotDouble(u, v []float64) (sums [Width]float64)
func dotWideDouble(u, v []float64) (sums [Width]float64)

func spreadNarrow(y, x []float32, ends [][2]uint16, weight []float32, side int)
func spreadWide(y, x []float32, ends [][2]uint16, weight []float32, side int)
func divideNarrow(y, b, u, divisor []float32)
func divideWide(y, b, u, divisor []float32)

func listCurrentsAVX2(y, own, others []float64, ends [][2]uint16, weight []float32, rest []uint32, side int, unit float64) (energy float64)
func subtractCurrentsAVX2(y, own, others []float64, ends [][2]uint16, weight []float32, rest []uint32, side int, unit float64) (energy float64)
