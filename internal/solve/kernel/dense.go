package kernel

import (
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// denseRows returns the number of rows that a dense operation covers.
func (o *operation[T]) denseRows() int { return len(o.y.Values)/o.y.Width - Lanes }

func (be *Backend[T]) runDense() { be.run(parallel.Blocks(be.current.denseRows(), vectorBlock)) }

// Dot returns the inner product of each vector of u with the same vector of v.
func (be *Backend[T]) Dot(u, v Vectors[T]) PerVector {
	be.current = operation[T]{op: dot, y: u, x: v}
	be.runDense()
	return be.sum(0)
}

// Axpby sets y = a·u + c·v. A term whose factor is zero is left out, even if its vector holds NaN. y may be u or v.
func (be *Backend[T]) Axpby(y Vectors[T], a PerVector, u Vectors[T], c PerVector, v Vectors[T]) {
	be.current = operation[T]{op: axpby, y: y, x: u, b: v, a: factors(y, a, 1), c: factors(y, c, 1)}
	be.runDense()
}

// factors returns sign times each vector's number, in T, laid out as a run of Width values of v.
func factors[T Real](v Vectors[T], numbers PerVector, sign T) (all [Width]T) {
	for j, x := range v.Repeated(numbers) {
		all[j] = sign * T(x)
	}
	return all
}

// Scale sets y = omega·scale·x. y may be x.
func (be *Backend[T]) Scale(y, x Vectors[T], scale []T, omega T) {
	be.current = operation[T]{op: multiply, y: y, x: x, scale: scale, omega: omega}
	be.runDense()
}

// Advance sets x += a·p and r -= c·q, with factors as in Axpby, and returns r's squared norms.
func (be *Backend[T]) Advance(x Vectors[float64], a PerVector, p, r Vectors[T], c PerVector, q Vectors[T]) PerVector {
	be.current = operation[T]{
		op: advance, total: x, y: r, x: p, q: q,
		step: r.Repeated(a), a: factors(r, Same(1), 1), c: factors(r, c, -1),
	}
	be.runDense()
	return be.sum(0)
}

// denseBlock does block i of an operation on vectors alone.
func (o *operation[T]) denseBlock(i int) {
	lo, hi := parallel.Span(o.denseRows(), vectorBlock, i)
	y, x := o.y.rows(lo, hi), o.x.rows(lo, hi)
	switch o.op {
	case dot:
		o.partial[i][0] = o.shaped.dot(y, x)
	case axpby:
		o.axpby(y, x, o.b.rows(lo, hi), o.a, o.c)
	case multiply:
		o.shaped.multiply(y, x, o.scale[lo:hi], o.omega)
	default: // advance
		o.accumulate(o.total.rows(lo, hi), x, o.step)
		o.axpby(y, y, o.q.rows(lo, hi), o.a, o.c)
		o.partial[i][0] = o.shaped.dot(y, y)
	}
}

// Gather sets row offset+i of y to row index[i] of x.
func (be *Backend[T]) Gather(y Vectors[T], offset int, x Vectors[T], index []int32) {
	be.current = operation[T]{op: gather, y: y, x: x, index: index, offset: offset}
	be.run(parallel.Blocks(len(index), vectorBlock))
}

func (o *operation[T]) gatherBlock(i int) {
	lo, hi := parallel.Span(len(o.index), vectorBlock, i)
	y := o.y.rows(o.offset+lo, o.offset+hi)
	if o.y.Width == 1 {
		gatherRows(y, o.x.Values, o.index[lo:hi])
	} else {
		gatherRows(memory.View[[Width]T](y), memory.View[[Width]T](o.x.Values), o.index[lo:hi])
	}
}

func gatherRows[Row any](y, x []Row, index []int32) {
	y = y[:len(index)]
	for k, from := range index {
		y[k] = x[from]
	}
}

// Narrow sets each vector of y to that of b times its scale, rounded to T, and clears x. x may be b.
func (be *Backend[T]) Narrow(y Vectors[T], scales PerVector, b, x Vectors[float64]) {
	scales = b.Repeated(scales)
	parallel.Range(be.On, len(b.Values), func(lo, hi int) {
		narrowed := y.Values[lo:hi]
		scales := scales // The loop reads a local copy, and not the variable that the threads share.
		for i, value := range b.Values[lo:hi] {
			narrowed[i] = T(value * scales[uint(i)%Width])
		}
		clear(x.Values[lo:hi])
	})
}
