//go:build !noasm

package kernel

import "golang.org/x/sys/cpu"

func assembly() []instructionSet {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return nil
	}
	avx2 := instructionSet{
		"avx2",
		routines[float32]{
			rowRoutines[float32]{flowAVX2Single, crossedFlowAVX2Single, gatherAVX2Single, multiplyAVX2Single, dotSingle},
			rowRoutines[float32]{flowWideSingle, crossedFlowWideSingle, gatherWideSingle, multiplyWideSingle, dotWideSingle},
			combineSingle, accumulateSingle,
		},
		routines[float64]{
			rowRoutines[float64]{flowAVX2Double, crossedFlowAVX2Double, gatherAVX2Double, multiplyAVX2Double, dotDouble},
			rowRoutines[float64]{flowWideDouble, crossedFlowWideDouble, gatherWideDouble, multiplyWideDouble, dotWideDouble},
			combineDouble, accumulateDouble,
		},
		tileRoutines{spreadNarrow, divideNarrow}, tileRoutines{spreadWide, divideWide}, listCurrentsAVX2, subtractCurrentsAVX2,
	}
	if !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512DQ {
		return []instructionSet{avx2}
	}
	avx512 := avx2
	avx512.name = "avx512"
	avx512.single.narrow = rowRoutines[float32]{flowAVX512Single, crossedFlowAVX512Single, gatherAVX512Single, multiplyAVX512Single, dotSingle}
	avx512.double.narrow = rowRoutines[float64]{flowAVX512Double, crossedFlowAVX512Double, gatherAVX512Double, multiplyAVX512Double, dotDouble}
	return []instructionSet{avx512, avx2}
}

func flowAVX512Single(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func crossedFlowAVX512Single(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func gatherAVX512Single(code []int32, weight, x, y, b []float32)
func multiplyAVX512Single(y, u, scale []float32, a float32)

func flowAVX2Single(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func crossedFlowAVX2Single(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func gatherAVX2Single(code []int32, weight, x, y, b []float32)
func multiplyAVX2Single(y, u, scale []float32, a float32)

func flowWideSingle(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func crossedFlowWideSingle(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func gatherWideSingle(code []int32, weight, x, y, b []float32)
func multiplyWideSingle(y, u, scale []float32, a float32)

func combineSingle(y, u, v []float32, a, c [Width]float32)
func accumulateSingle(y []float64, u []float32, a [Width]float64)
func dotSingle(u, v []float32) (sums [Width]float32)
func dotWideSingle(u, v []float32) (sums [Width]float32)

func flowAVX512Double(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func crossedFlowAVX512Double(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func gatherAVX512Double(code []int32, weight, x, y, b []float64)
func multiplyAVX512Double(y, u, scale []float64, a float64)

func flowAVX2Double(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func crossedFlowAVX2Double(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func gatherAVX2Double(code []int32, weight, x, y, b []float64)
func multiplyAVX2Double(y, u, scale []float64, a float64)

func flowWideDouble(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func crossedFlowWideDouble(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func gatherWideDouble(code []int32, weight, x, y, b []float64)
func multiplyWideDouble(y, u, scale []float64, a float64)

func combineDouble(y, u, v []float64, a, c [Width]float64)
func accumulateDouble(y []float64, u []float64, a [Width]float64)
func dotDouble(u, v []float64) (sums [Width]float64)
func dotWideDouble(u, v []float64) (sums [Width]float64)

func spreadNarrow(y, x []float32, ends [][2]uint16, weight []float32, side int)
func spreadWide(y, x []float32, ends [][2]uint16, weight []float32, side int)
func divideNarrow(y, b, u, divisor []float32)
func divideWide(y, b, u, divisor []float32)

func listCurrentsAVX2(y, own, others []float64, ends [][2]uint16, weight []float32, rest []uint32, side int, unit float64) (energy float64)
func subtractCurrentsAVX2(y, own, others []float64, ends [][2]uint16, weight []float32, rest []uint32, side int, unit float64) (energy float64)
