package kernel

// portable returns the routines in Go.
func portable[T Real]() routines[T] {
	forRows := func(width rowsOf[T]) rowRoutines[T] {
		return rowRoutines[T]{width.flow, width.flow, width.gather, width.multiply, width.dot}
	}
	return routines[T]{forRows(1), forRows(Width), combineGo[T], accumulateGo[T]}
}

// A sliceReader decodes the layout that Matrix describes.
type sliceReader[T Real] struct {
	code   []int32
	weight []T
	// zero is a row of x that stands for the ground.
	zero int32

	repeated [Lanes]T
	index    [Lanes]int32
}

// next calls visit with the weights and the indices of each column of the next slice.
func (r *sliceReader[T]) next(visit func(w *[Lanes]T, index *[Lanes]int32)) {
	kind, uniform, varying, grounded, base := low(r.code[0]), high(r.code[0]), low(r.code[1]), high(r.code[1]), r.code[2]
	r.code = r.code[headerLen:]
	for column := range uniform + varying + grounded {
		w, index := &r.repeated, &r.index
		if column < uniform {
			for lane := range w {
				w[lane] = r.weight[0]
			}
			r.weight = r.weight[1:]
		} else {
			w, r.weight = (*[Lanes]T)(r.weight), r.weight[Lanes:]
		}
		switch {
		case column >= uniform+varying:
			for lane := range index {
				index[lane] = r.zero
			}
		case kind == bandedSlice:
			for lane := range int32(Lanes) {
				index[lane] = r.code[0] + lane
			}
			r.code = r.code[1:]
		case kind == nearSlice:
			for k, pair := range r.code[:Lanes/2] {
				index[2*k], index[2*k+1] = base+int32(low(pair)), base+int32(high(pair))
			}
			r.code = r.code[Lanes/2:]
		default:
			index, r.code = (*[Lanes]int32)(r.code), r.code[Lanes:]
		}
		visit(w, index)
	}
}

// flowOf is the current that leaves a vertex at own along an edge to one at other.
func flowOf[T Real](w, own, other T) T {
	if w < 0 {
		return -w * (own + other)
	}
	return w * (own - other)
}

// rowsOf is a number of values in each row.
type rowsOf[T Real] int

func (n rowsOf[T]) flow(code []int32, weight, x, y, own, b, scale []T, omega T) {
	width := int(n)
	reader := sliceReader[T]{code: code, weight: weight, zero: int32(len(x)/width - 1)}
	var sums, self [Width][Lanes]T
	for row := 0; row*width < len(y); row += Lanes {
		for j := range width {
			for lane := range Lanes {
				sums[j][lane], self[j][lane] = 0, own[(row+lane)*width+j]
			}
		}
		reader.next(func(w *[Lanes]T, index *[Lanes]int32) {
			for j := range width {
				t, self, x := &sums[j], &self[j], x[j:]
				for lane, i := range index {
					t[lane] += flowOf(w[lane], self[lane], x[int(i)*width])
				}
			}
		})
		for j := range width {
			for lane, sum := range &sums[j] {
				switch i := (row+lane)*width + j; {
				case len(b) == 0:
					y[i] = sum
				case len(scale) == 0:
					y[i] = b[i] - sum
				default:
					y[i] = own[i] + omega*(scale[row+lane]*(b[i]-sum))
				}
			}
		}
	}
}

func (n rowsOf[T]) gather(code []int32, weight, x, y, b []T) {
	width := int(n)
	reader := sliceReader[T]{code: code, weight: weight, zero: int32(len(x)/width - 1)}
	var room [Width * Lanes]T
	for sums, at := room[:Lanes*width], 0; at < len(y); at += len(sums) {
		if clear(sums); len(b) > 0 {
			copy(sums, b[at:])
		}
		reader.next(func(w *[Lanes]T, index *[Lanes]int32) {
			for j := range width {
				for lane, i := range index {
					sums[lane*width+j] += w[lane] * x[int(i)*width+j]
				}
			}
		})
		copy(y[at:], sums)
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

func combineGo[T Real](y, u, v []T, a, c [Width]T) {
	u, v = u[:len(y)], v[:len(y)]
	for i := range y {
		y[i] = term(a[uint(i)%Width], u[i]) + term(c[uint(i)%Width], v[i])
	}
}

func accumulateGo[T Real](y []float64, u []T, a [Width]float64) {
	u = u[:len(y)]
	for i := range y {
		y[i] += term(a[uint(i)%Width], float64(u[i]))
	}
}

func term[T Real](factor, x T) T {
	if factor == 0 {
		return 0
	}
	return factor * x
}
