package kernel

import "unsafe"

// A quad is four values. It is a struct because the compiler keeps a struct's fields in registers, but not an array's elements.
// Its operations are small enough to be inlined, and stand in for vector instructions.
type quad[T Real] struct{ a, b, c, d T }

// at returns &p[i] without a bounds check. The result must lie within p's array.
func at[T any](p *T, i int) *T { return (*T)(unsafe.Add(unsafe.Pointer(p), i*int(unsafe.Sizeof(*p)))) }

// quadAt returns the four values from p[i] on, unchecked.
func quadAt[T Real](p *T, i int) *quad[T] {
	return (*quad[T])(unsafe.Add(unsafe.Pointer(p), i*int(unsafe.Sizeof(*p))))
}

func repeat[T Real](x T) quad[T] { return quad[T]{x, x, x, x} }

func (q quad[T]) plus(r quad[T]) quad[T]  { return quad[T]{q.a + r.a, q.b + r.b, q.c + r.c, q.d + r.d} }
func (q quad[T]) minus(r quad[T]) quad[T] { return quad[T]{q.a - r.a, q.b - r.b, q.c - r.c, q.d - r.d} }

// times rounds its products. Otherwise a compiler might fuse them with a sum for one vector, and not for a block.
func (q quad[T]) times(r quad[T]) quad[T] {
	return quad[T]{T(q.a * r.a), T(q.b * r.b), T(q.c * r.c), T(q.d * r.d)} //nolint:unconvert // The conversions forbid fused multiply-adds.
}

func (q quad[T]) widened() quad[float64] {
	return quad[float64]{float64(q.a), float64(q.b), float64(q.c), float64(q.d)}
}
