package kernel

import (
	"slices"
	"unsafe"

	"github.com/sddkit/sddkit/internal/solve/csb"
)

// portable returns the routines in Go. Like their twins in assembly, they check no bounds.
func portable[T Real]() routines[T] {
	signs := newSigns[T]()
	return routines[T]{
		narrow:     portableRows[no](signs),
		wide:       portableRows[yes](signs),
		axpby:      axpbyGo[T],
		accumulate: accumulateGo[T],
	}
}

func portableRows[Wide flag, T Real](signs *signs[T]) rowRoutines[T] {
	return rowRoutines[T]{
		slices:   products[T]{laplacianGo[no, Wide](signs), laplacianGo[yes, Wide](signs)},
		stencil:  products[T]{stencilGo[no, Wide](signs), stencilGo[yes, Wide](signs)},
		spmv:     spmvGo[Wide, T],
		multiply: multiplyGo[Wide, T],
		dot:      dotGo[Wide, T],
	}
}

func multiplyGo[Wide flag, T Real](y, u, scale []T, a T) {
	for i := 0; i < len(y); i += 4 {
		*quadAt(&y[0], i) = perRow[Wide](unsafe.SliceData(scale), i).times(repeat(a)).times(*quadAt(unsafe.SliceData(u), i))
	}
}

// dotGo keeps a sum for each lane, as the assembly does. Only eight sums fit the registers,
// so it makes several passes over each run of values, which is short enough to stay in the first cache.
func dotGo[Wide flag, T Real](u, v []T) (sums [Width]T) {
	const run = 1024
	var room [Lanes * Width]T
	lanes := room[:Lanes*widthOf[Wide]()]
	p := unsafe.SliceData(u)
	q := unsafe.SliceData(v)
	for first := 0; first < len(u); first += run {
		end := min(len(u), first+run)
		for lane := 0; lane < len(lanes); lane += 8 {
			front, back := *quadAt(&room[0], lane), *quadAt(&room[0], lane+4)
			for i := first + lane; i < end; i += len(lanes) {
				front = front.plus(quadAt(p, i).times(*quadAt(q, i)))
				back = back.plus(quadAt(p, i+4).times(*quadAt(q, i+4)))
			}
			*quadAt(&room[0], lane) = front
			*quadAt(&room[0], lane+4) = back
		}
	}
	return fold(lanes)
}

// fold adds the upper half of a dot product's lanes to the lower, until one is left.
func fold[T Real](lanes []T) (sums [Width]T) {
	width := len(lanes) / Lanes
	for half := len(lanes) / 2; half >= width; half /= 2 {
		for k := range half {
			lanes[k] += lanes[half+k]
		}
	}
	copy(sums[:], lanes[:width])
	return sums
}

func divideGo[Wide flag](y, b, u, divisor []float32) {
	for i := 0; i < len(y); i += 4 {
		q := *quadAt(unsafe.SliceData(u), i)
		d := perRow[Wide](unsafe.SliceData(divisor), i)
		q = quad[float32]{q.a / d.a, q.b / d.b, q.c / d.c, q.d / d.d}
		if len(b) > 0 {
			q = q.plus(*quadAt(&b[0], i))
		}
		*quadAt(&y[0], i) = q
	}
}

func axpbyGo[T Real](y, u, v []T, a, c [Width]T) {
	u, v = u[:len(y)], v[:len(y)]
	if slices.Contains(a[:], 0) || slices.Contains(c[:], 0) {
		for i := range y {
			y[i] = scaled(a[uint(i)%Width], u[i]) + scaled(c[uint(i)%Width], v[i])
		}
		return
	}
	for i := 0; i < len(y); i += 4 {
		*quadAt(&y[0], i) = quadAt(&u[0], i).times(*quadAt(&a[0], i&4)).plus(quadAt(&v[0], i).times(*quadAt(&c[0], i&4)))
	}
}

// accumulateGo, unlike its twins in assembly, takes vectors of any length.
func accumulateGo[T Real](y []float64, u []T, a [Width]float64) {
	u = u[:len(y)]
	i := 0
	if !slices.Contains(a[:], 0) {
		for ; i+4 <= len(y); i += 4 {
			*quadAt(&y[0], i) = quadAt(&u[0], i).widened().times(*quadAt(&a[0], i&4)).plus(*quadAt(&y[0], i))
		}
	}
	for ; i < len(y); i++ {
		y[i] += scaled(a[uint(i)%Width], float64(u[i]))
	}
}

// scaled returns factor·x, or zero if the factor is zero, even for an x that is not finite.
func scaled[T Real](factor, x T) T {
	if factor == 0 {
		return 0
	}
	return T(factor * x) //nolint:unconvert // The conversion forbids a fused multiply-add.
}

// stepThrough returns the distance from one edge's entry to the next: 1, or 0 if a single entry serves every edge.
func stepThrough[T any](entries []T) int { return min(1, len(entries)-1) }

// fourfold returns a tile's entries as runs of four, and the step from one run to the next.
func fourfold[T any](entries []T, copies *[4]T) (runs *[4]T, step int) {
	if len(entries) == 1 {
		*copies = [4]T{entries[0], entries[0], entries[0], entries[0]}
		return copies, 0
	}
	return (*[4]T)(entries), 1
}

// A pair is the ends of two edges in one word. The number of loads limits the speed of a pass over a tile, so they are read at once.
type pair uint64

func pairAt(ends *[2]uint16, k int) pair { return *(*pair)(unsafe.Pointer(at(ends, k))) }

// end returns an edge's lower or higher end.
func (p pair) end(edge int, higher bool) int {
	if higher {
		return int(uint32(p>>(32*edge)) >> 16)
	}
	return int(uint16(p >> (32 * edge)))
}

// warm stands in for a prefetch, which Go lacks. If the given number of scattered reads would reach most cache lines
// of bytes, it reads those lines in order first, which is far quicker. Its result only keeps the reads from being optimised away.
//
//go:noinline
func warm(bytes []byte, reads int) (union byte) {
	const line = 64
	for i := 0; i < len(bytes) && 2*reads*line > len(bytes); i += line {
		union |= bytes[i]
	}
	return union
}

func spreadNarrowGo(y, x []float32, ends [][2]uint16, weight []float32, side int) {
	done := len(ends) &^ 3
	if done > 0 && side == csb.Higher {
		spreadFours[yes](&y[0], &x[0], ends[:done], weight)
	} else if done > 0 {
		spreadFours[no](&y[0], &x[0], ends[:done], weight)
	}
	for k := done; k < len(ends); k++ {
		y[ends[k][side&1]] += float32(weight[k*stepThrough(weight)] * x[ends[k][^side&1]])
	}
}

// spreadFours is spread for a multiple of four edges. It adds to their higher ends if Higher is yes, and otherwise to the lower.
func spreadFours[Higher flag](y, x *float32, ends [][2]uint16, weight []float32) {
	var copies [4]float32
	weights, step := fourfold(weight, &copies)
	own := is[Higher]()
	for k, run := 0, 0; k < len(ends); k, run = k+4, run+step {
		p := pairAt(&ends[0], k)
		q := pairAt(&ends[0], k+2)
		w := at(weights, run)
		*at(y, p.end(0, own)) += float32(w[0] * *at(x, p.end(0, !own)))
		*at(y, p.end(1, own)) += float32(w[1] * *at(x, p.end(1, !own)))
		*at(y, q.end(0, own)) += float32(w[2] * *at(x, q.end(0, !own)))
		*at(y, q.end(1, own)) += float32(w[3] * *at(x, q.end(1, !own)))
	}
}

func spreadWideGo(y, x []float32, ends [][2]uint16, weight []float32, side int) {
	sums := unsafe.SliceData(y)
	values := unsafe.SliceData(x)
	step := stepThrough(weight)
	for k := range ends {
		own := at(sums, int(ends[k][side&1])*Width)
		other := at(values, int(ends[k][^side&1])*Width)
		w := repeat(*at(&weight[0], k*step))
		*quadAt(own, 0) = quadAt(other, 0).times(w).plus(*quadAt(own, 0))
		*quadAt(own, 4) = quadAt(other, 4).times(w).plus(*quadAt(own, 4))
	}
}
