package kernel

import "unsafe"

// A flag is a choice that is made at compile time. The two types differ in size, so the compiler
// makes a routine for each, and leaves the other's branches out.
type (
	flag interface{ no | yes }
	no   [0]byte
	yes  [1]byte
)

func is[F flag]() bool { return len(*new(F)) > 0 }

// widthOf returns the number of values in a row.
func widthOf[Wide flag]() int { return 1 + (Width-1)*len(*new(Wide)) }

// perRow takes an array with one number for each row, and returns the numbers that go with the four values from i on.
func perRow[Wide flag, T Real](numbers *T, i int) quad[T] {
	if len(*new(Wide)) > 0 {
		return repeat(*at(numbers, i>>3))
	}
	return *quadAt(numbers, i)
}

// signs is a table from the top byte of a number to its sign, as ±1. A branch on the sign would often be mispredicted.
type signs[T Real] [256]T

func newSigns[T Real]() (s *signs[T]) {
	s = new(signs[T])
	for top := range s {
		s[top] = T(1 - 2*(top>>7))
	}
	return s
}

func (s *signs[T]) of(w *T) T {
	return s[*(*uint8)(unsafe.Add(unsafe.Pointer(w), unsafe.Sizeof(*w)-1))]
}

// A slice holds the operands of a product with the Laplacian for Lanes rows, in the storage that Matrix describes. b and scale may be nil.
type slice[T Real] struct {
	header                      *[headerLen]int32
	weight, x, y, own, b, scale *T
	omega                       T
	signs                       *signs[T]
}

// run computes the slice at the start of code and weight, and returns what follows it in each.
func run[Signed, Wide flag, T Real](s *slice[T], code []int32, weight, x []T) ([]int32, []T) {
	s.header = (*[headerLen]int32)(code)
	s.weight = unsafe.SliceData(weight)
	s.x = &x[int(s.header[2])*widthOf[Wide]()]
	uniform := high(s.header[0])
	varying := low(s.header[1])
	grounded := high(s.header[1])
	codes := uniform + varying
	switch low(s.header[0]) {
	case diaSlice:
		walk[int32, yes, Signed, Wide](s)
	case nearSlice:
		walk[uint16, no, Signed, Wide](s)
		codes *= Lanes / 2
	default:
		walk[int32, no, Signed, Wide](s)
		codes *= Lanes
	}
	return code[headerLen+codes:], weight[uniform+(varying+grounded)*Lanes:]
}

// walk goes through a slice's uniform, varying and ground columns, for four values of y at a time.
// Each entry adds w·(±own - x), where ± is the sign of w.
// It calls nothing that is not inlined, so that the sums stay in registers.
func walk[Index uint16 | int32, Diagonal, Signed, Wide flag, T Real](s *slice[T]) {
	width := widthOf[Wide]()
	weight := s.weight
	signs := s.signs
	uniform := high(s.header[0])
	varying := low(s.header[1])
	grounded := high(s.header[1])
	for v := 0; v < Lanes*width; v += 4 {
		lane := int(uint(v) / uint(width))
		own := *quadAt(s.own, v)
		sum := quad[T]{}
		// A column's index for this lane is indices[k], and the next column's is step further on.
		indices := (*Index)(unsafe.Pointer(s.header))
		x := at(s.x, v-lane*width)
		k := 4*headerLen/int(unsafe.Sizeof(Index(0))) + lane
		step := Lanes
		if is[Diagonal]() {
			x = at(s.x, v)
			k = headerLen
			step = 1
		}
		for place := 0; place < uniform; place, k = place+1, k+step {
			w := at(weight, place)
			own := own // This copy takes the weight's sign.
			var values quad[T]
			if is[Diagonal]() || is[Wide]() {
				values = *quadAt(x, int(*at(indices, k))*width)
			} else {
				values = quad[T]{
					*at(x, int(*at(indices, k))), *at(x, int(*at(indices, k+1))),
					*at(x, int(*at(indices, k+2))), *at(x, int(*at(indices, k+3))),
				}
			}
			if is[Signed]() {
				own = own.times(repeat(signs.of(w)))
			}
			sum = sum.plus(own.minus(values).times(repeat(*w)))
		}
		place := uniform + lane
		for end := place + varying*Lanes; place < end; place, k = place+Lanes, k+step {
			w := at(weight, place)
			own := own // This copy takes the weights' signs.
			var values quad[T]
			if is[Diagonal]() || is[Wide]() {
				values = *quadAt(x, int(*at(indices, k))*width)
			} else {
				values = quad[T]{
					*at(x, int(*at(indices, k))), *at(x, int(*at(indices, k+1))),
					*at(x, int(*at(indices, k+2))), *at(x, int(*at(indices, k+3))),
				}
			}
			if is[Signed]() && is[Wide]() {
				own = own.times(repeat(signs.of(w)))
			} else if is[Signed]() {
				own = own.times(quad[T]{signs.of(w), signs.of(at(w, 1)), signs.of(at(w, 2)), signs.of(at(w, 3))})
			}
			sum = sum.plus(own.minus(values).times(perRow[Wide](w, 0)))
		}
		for end := place + grounded*Lanes; place < end; place += Lanes {
			w := perRow[Wide](at(weight, place), 0)
			if is[Signed]() {
				w = quad[T]{max(w.a, -w.a), max(w.b, -w.b), max(w.c, -w.c), max(w.d, -w.d)}
			}
			sum = sum.plus(own.times(w))
		}
		if s.b != nil {
			sum = quadAt(s.b, v).minus(sum)
		}
		if s.scale != nil {
			sum = sum.times(perRow[Wide](s.scale, v)).times(repeat(s.omega)).plus(own)
		}
		*quadAt(s.y, v) = sum
	}
}

func laplacianGo[Signed, Wide flag, T Real](signs *signs[T]) func(code []int32, weight, x, y, own, b, scale []T, omega T) {
	return func(code []int32, weight, x, y, own, b, scale []T, omega T) {
		s := slice[T]{omega: omega, signs: signs}
		for row, first := 0, 0; first < len(y); row, first = row+Lanes, first+Lanes*widthOf[Wide]() {
			s.y, s.own = &y[first], &own[first]
			if len(b) > 0 {
				s.b = &b[first]
			}
			if len(b) > 0 && len(scale) > 0 {
				s.scale = &scale[row]
			}
			code, weight = run[Signed, Wide](&s, code, weight, x)
		}
	}
}

// spmvGo reuses the Laplacian's code. With own set to zero, that code's b - t is b + Wx.
func spmvGo[Wide flag, T Real](code []int32, weight, x, y, b []T) {
	var zeros [Lanes * Width]T
	s := slice[T]{own: &zeros[0], b: &zeros[0]}
	for first := 0; first < len(y); first += Lanes * widthOf[Wide]() {
		s.y = &y[first]
		if len(b) > 0 {
			s.b = &b[first]
		}
		code, weight = run[no, Wide](&s, code, weight, x)
	}
}
