//go:build !noasm

package kernel

import "unsafe"

// assembly returns the NEON routines. It leaves the tiles to Go, since NEON has no instructions for their scattered loads and stores.
func assembly() []instructionSet {
	neon := goSet
	neon.name = "neon"
	neon.single = routines[float32]{
		rowRoutines[float32]{
			products[float32]{laplacianNEONSingle, signedLaplacianNEONSingle}, products[float32]{stencilNEONSingle, signedStencilNEONSingle},
			spmvNEONSingle, multiplyNEONSingle, dotNEON[no, float32],
		},
		rowRoutines[float32]{
			products[float32]{laplacianWideSingle, signedLaplacianWideSingle}, products[float32]{stencilWideSingle, signedStencilWideSingle},
			spmvWideSingle, multiplyWideSingle, dotNEON[yes, float32],
		},
		axpbySingle, accumulateSingle,
	}
	neon.double = routines[float64]{
		rowRoutines[float64]{
			products[float64]{laplacianNEONDouble, signedLaplacianNEONDouble}, products[float64]{stencilNEONDouble, signedStencilNEONDouble},
			spmvNEONDouble, multiplyNEONDouble, dotNEON[no, float64],
		},
		rowRoutines[float64]{
			products[float64]{laplacianWideDouble, signedLaplacianWideDouble}, products[float64]{stencilWideDouble, signedStencilWideDouble},
			spmvWideDouble, multiplyWideDouble, dotNEON[yes, float64],
		},
		axpbyDouble, accumulateDouble,
	}
	return []instructionSet{neon}
}

func dotNEON[Wide flag, T Real](u, v []T) [Width]T {
	var room [Lanes * Width]T
	lanes := room[:Lanes*widthOf[Wide]()]
	size := int(unsafe.Sizeof(room[0]))
	for lane := 0; lane < min(len(u), len(lanes)); lane += 64 / size {
		sums := unsafe.Pointer(&lanes[lane])
		p := unsafe.Pointer(&u[lane])
		q := unsafe.Pointer(&v[lane])
		if size == 4 {
			dotLanesSingle(sums, p, q, len(u)/len(lanes), size*len(lanes))
		} else {
			dotLanesDouble(sums, p, q, len(u)/len(lanes), size*len(lanes))
		}
	}
	return fold(lanes)
}

// dotLanesSingle sets 64 bytes of sums from count runs of u and v, which are stride bytes apart.
//
//go:noescape
func dotLanesSingle(sums, u, v unsafe.Pointer, count, stride int)

//go:noescape
func dotLanesDouble(sums, u, v unsafe.Pointer, count, stride int)

func laplacianNEONSingle(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func signedLaplacianNEONSingle(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func stencilNEONSingle(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func signedStencilNEONSingle(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func spmvNEONSingle(code []int32, weight, x, y, b []float32)
func multiplyNEONSingle(y, u, scale []float32, a float32)
func axpbySingle(y, u, v []float32, a, c [Width]float32)
func accumulateSingle(y []float64, u []float32, a [Width]float64)

func laplacianWideSingle(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func signedLaplacianWideSingle(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func stencilWideSingle(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func signedStencilWideSingle(code []int32, weight, x, y, own, b, scale []float32, omega float32)
func spmvWideSingle(code []int32, weight, x, y, b []float32)
func multiplyWideSingle(y, u, scale []float32, a float32)

func laplacianNEONDouble(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func signedLaplacianNEONDouble(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func stencilNEONDouble(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func signedStencilNEONDouble(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func spmvNEONDouble(code []int32, weight, x, y, b []float64)
func multiplyNEONDouble(y, u, scale []float64, a float64)
func axpbyDouble(y, u, v []float64, a, c [Width]float64)
func accumulateDouble(y []float64, u []float64, a [Width]float64)

func laplacianWideDouble(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func signedLaplacianWideDouble(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func stencilWideDouble(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func signedStencilWideDouble(code []int32, weight, x, y, own, b, scale []float64, omega float64)
func spmvWideDouble(code []int32, weight, x, y, b []float64)
func multiplyWideDouble(y, u, scale []float64, a float64)
