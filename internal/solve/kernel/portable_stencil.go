package kernel

import (
	"unsafe"

	"github.com/sddkit/sddkit/internal/base/memory"
)

func stencilGo[Signed, Wide flag, T Real](signs *signs[T]) func(code []int32, weight, x, y, own, b, scale []T, omega T) {
	return func(code []int32, weight, x, y, own, b, scale []T, omega T) {
		terms := memory.View[stencilTerm](code[stencilHeaderLen:])
		size := stencilRows * widthOf[Wide]()
		var room [stencilRows * Width]T
		sums := room[:size]
		for first := 0; first < len(y); first += size {
			clear(sums)
			row := first / widthOf[Wide]()
			for k, term := range terms {
				w := &weight[int(term.offset)+row&int(term.mask)]
				if k < int(code[0]) {
					addTerm[Signed, Wide, no](sums, &own[first], &x[int(term.index)*widthOf[Wide]()+first], w, signs)
				} else {
					addTerm[Signed, Wide, yes](sums, &own[first], nil, w, signs)
				}
			}
			for v := 0; v < size; v += 4 {
				sum := *quadAt(&sums[0], v)
				if len(b) > 0 {
					sum = quadAt(&b[0], first+v).minus(sum)
				}
				if len(b) > 0 && len(scale) > 0 {
					sum = sum.times(perRow[Wide](unsafe.SliceData(scale), first+v)).times(repeat(omega)).plus(*quadAt(&own[0], first+v))
				}
				*quadAt(&y[0], first+v) = sum
			}
		}
	}
}

// addTerm adds w·(±own - x) to each of the sums, where ± is the sign of w. The ground has no x.
func addTerm[Signed, Wide, Ground flag, T Real](sums []T, own, x, weight *T, signs *signs[T]) {
	for v := 0; v < len(sums); v += 4 {
		drop := *quadAt(own, v)
		if w := at(weight, v/widthOf[Wide]()); is[Signed]() && is[Wide]() {
			drop = drop.times(repeat(signs.of(w)))
		} else if is[Signed]() {
			drop = drop.times(quad[T]{signs.of(w), signs.of(at(w, 1)), signs.of(at(w, 2)), signs.of(at(w, 3))})
		}
		if !is[Ground]() {
			drop = drop.minus(*quadAt(x, v))
		}
		sum := quadAt(unsafe.SliceData(sums), v)
		*sum = sum.plus(drop.times(perRow[Wide](weight, v)))
	}
}
