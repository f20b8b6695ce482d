package kernel

// portable returns the routines in Go.
func portable[T Real]() routines[T] {
	forRows := func(width rowsOf[T]) rowRoutines[T] {
		return rowRoutines[T]{width.laplacian(addCurrents), width.laplacian(addSignedCurrents), width.spmv, width.multiply, width.dot}
	}
	return routines[T]{forRows(1), forRows(Width), axpbyGo[T], accumulateGo[T]}
}

func addProducts[T Real](sums, w, _, x *[Lanes]T) {
	for lane := range sums {
		sums[lane] += w[lane] * x[lane]
	}
}

func addCurrents[T Real](sums, w, own, x *[Lanes]T) {
	for lane := range sums {
		sums[lane] += w[lane] * (own[lane] - x[lane])
	}
}

func addSignedCurrents[T Real](sums, w, own, x *[Lanes]T) {
	for lane := range sums {
		sums[lane] += currentOf(w[lane], own[lane], x[lane])
	}
}

// currentOf is the current that leaves a vertex at own along an edge to one at other.
func currentOf[T Real](w, own, other T) T {
	if w < 0 {
		return -w * (own + other)
	}
	return w * (own - other)
}

// rowsOf is a number of values in each row.
type rowsOf[T Real] int

func (n rowsOf[T]) laplacian(add term[T]) func(code []int32, weight, x, y, own, b, scale []T, omega T) {
	return func(code []int32, weight, x, y, own, b, scale []T, omega T) {
		for j, width := 0, int(n); j < width; j++ {
			r := &sliceReader[T]{code: code, weight: weight, x: x[j:], width: width}
			for row := 0; row*width < len(y); row += Lanes {
				r.load(&r.own, own[j:], row)
				clear(r.sums[:])
				r.next(add)
				for lane, sum := range &r.sums {
					switch i := (row+lane)*width + j; {
					case len(b) == 0:
						y[i] = sum
					case len(scale) == 0:
						y[i] = b[i] - sum
					default:
						y[i] = r.own[lane] + omega*(scale[row+lane]*(b[i]-sum))
					}
				}
			}
		}
	}
}

func (n rowsOf[T]) spmv(code []int32, weight, x, y, b []T) {
	for j, width := 0, int(n); j < width; j++ {
		r := &sliceReader[T]{code: code, weight: weight, x: x[j:], width: width}
		for row := 0; row*width < len(y); row += Lanes {
			if clear(r.sums[:]); len(b) > 0 {
				r.load(&r.sums, b[j:], row)
			}
			r.next(addProducts)
			for lane, sum := range &r.sums {
				y[(row+lane)*width+j] = sum
			}
		}
	}
}

func (n rowsOf[T]) multiply(y, u, scale []T, a T) {
	for j := range int(n) {
		for row, i := 0, j; i < len(y); row, i = row+1, i+int(n) {
			y[i] = a * scale[row] * u[i]
		}
	}
}

func (n rowsOf[T]) dot(u, v []T) (sums [Width]T) {
	var room [Lanes * Width]T
	lanes := room[:Lanes*n]
	for at := 0; at < len(u); at += len(lanes) {
		u, v := u[at:][:len(lanes)], v[at:][:len(lanes)]
		for k := range lanes {
			lanes[k] += u[k] * v[k]
		}
	}
	for half := len(lanes) / 2; half >= int(n); half /= 2 {
		for k := range half {
			lanes[k] += lanes[half+k]
		}
	}
	return [Width]T(room[:])
}

func axpbyGo[T Real](y, u, v []T, a, c [Width]T) {
	u, v = u[:len(y)], v[:len(y)]
	for i := range y {
		y[i] = scaled(a[uint(i)%Width], u[i]) + scaled(c[uint(i)%Width], v[i])
	}
}

func accumulateGo[T Real](y []float64, u []T, a [Width]float64) {
	u = u[:len(y)]
	for i := range y {
		y[i] += scaled(a[uint(i)%Width], float64(u[i]))
	}
}

func scaled[T Real](factor, x T) T {
	if factor == 0 {
		return 0
	}
	return factor * x
}

func portableTiles(width int) tileRoutines {
	spread := func(y, x []float32, ends [][2]uint16, weight []float32, side int) {
		for j := range width {
			y, x := y[j:], x[j:]
			for k := range ends {
				y[int(ends[k][side&1])*width] += weight[min(k, len(weight)-1)] * x[int(ends[k][^side&1])*width]
			}
		}
	}
	divide := func(y, b, u, divisor []float32) {
		for j := range width {
			for row, i := 0, j; i < len(y); row, i = row+1, i+width {
				if y[i] = u[i] / divisor[row]; len(b) > 0 {
					y[i] += b[i]
				}
			}
		}
	}
	return tileRoutines{spread, divide}
}
