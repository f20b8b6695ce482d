package kernel

// A sliceReader decodes the layout that Matrix describes, for one vector, whose values in x are width apart.
type sliceReader[T Real] struct {
	code   []int32
	weight []T
	x      []T
	width  int

	sums, own, repeated, fetched [Lanes]T
}

// A term adds one column of a slice, with weights w and values x, to the rows' sums.
type term[T Real] func(sums, w, own, x *[Lanes]T)

// next adds the terms of the next slice to r.sums.
func (r *sliceReader[T]) next(add term[T]) {
	kind, uniform, varying, grounded, base := low(r.code[0]), high(r.code[0]), low(r.code[1]), high(r.code[1]), int(r.code[2])
	r.code = r.code[headerLen:]
	for column := range uniform + varying + grounded {
		w, x := &r.repeated, &r.fetched
		if column < uniform {
			for lane := range w {
				w[lane] = r.weight[0]
			}
			r.weight = r.weight[1:]
		} else {
			w, r.weight = (*[Lanes]T)(r.weight), r.weight[Lanes:]
		}
		if column < uniform+varying {
			x = r.fetch(kind, base)
		} else {
			clear(x[:])
		}
		add(&r.sums, w, &r.own, x)
	}
}

// fetch returns the values of x for the next column.
func (r *sliceReader[T]) fetch(kind, base int) *[Lanes]T {
	values, x, width, code := &r.fetched, r.x, r.width, r.code
	switch kind {
	case diaSlice:
		if r.code = code[1:]; width == 1 {
			return (*[Lanes]T)(x[code[0]:])
		}
		r.load(values, x, int(code[0]))
	case nearSlice:
		x, r.code = x[base*width:], code[Lanes/2:]
		for k, pair := range code[:Lanes/2] {
			values[2*k], values[2*k+1] = x[low(pair)*width], x[high(pair)*width]
		}
	default:
		r.code = code[Lanes:]
		for lane, i := range code[:Lanes] {
			values[lane] = x[int(i)*width]
		}
	}
	return values
}

// load fills values from a vector's rows from first on.
func (r *sliceReader[T]) load(values *[Lanes]T, vector []T, first int) {
	for lane := range values {
		values[lane] = vector[(first+lane)*r.width]
	}
}
