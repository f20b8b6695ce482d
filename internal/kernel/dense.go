package kernel

import (
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// denseRows returns the number of rows that a dense operation covers.
func (m *Machine[T]) denseRows() int { return len(m.y.Values)/m.y.Width - Lanes }

func (m *Machine[T]) runDense() { m.run(parallel.Blocks(m.denseRows(), vectorBlock)) }

// Dot returns the products of the vectors of u and v.
func (m *Machine[T]) Dot(u, v Vectors[T]) PerVector {
	m.operands = operands[T]{op: dot, y: u, x: v}
	m.runDense()
	return m.sum(0)
}

// Combine sets y = a·u + c·v, where a factor of zero drops even a NaN. y may be u or v.
func (m *Machine[T]) Combine(y Vectors[T], a PerVector, u Vectors[T], c PerVector, v Vectors[T]) {
	m.operands = operands[T]{op: combine, y: y, x: u, b: v, a: factors(y, a, 1), c: factors(y, c, 1)}
	m.runDense()
}

func factors[T Real](v Vectors[T], numbers PerVector, sign T) (all [Width]T) {
	for j, x := range v.Repeated(numbers) {
		all[j] = sign * T(x)
	}
	return all
}

// Scale sets y = omega·scale·x. y may be x.
func (m *Machine[T]) Scale(y, x Vectors[T], scale []T, omega T) {
	m.operands = operands[T]{op: multiply, y: y, x: x, scale: scale, omega: omega}
	m.runDense()
}

// Advance sets x += a·p and r -= c·q, with factors as in Combine, and returns r's squared norms.
func (m *Machine[T]) Advance(x Vectors[float64], a PerVector, p, r Vectors[T], c PerVector, q Vectors[T]) PerVector {
	m.operands = operands[T]{op: advance, total: x, y: r, x: p, q: q, step: r.Repeated(a), a: factors(r, Same(1), 1), c: factors(r, c, -1)}
	m.runDense()
	return m.sum(0)
}

func (m *Machine[T]) denseBlock(i int) {
	lo, hi := parallel.Span(m.denseRows(), vectorBlock, i)
	y, x := m.y.rows(lo, hi), m.x.rows(lo, hi)
	switch m.op {
	case dot:
		m.partial[i][0] = m.shaped.dot(y, x)
	case combine:
		m.combine(y, x, m.b.rows(lo, hi), m.a, m.c)
	case multiply:
		m.shaped.multiply(y, x, m.scale[lo:hi], m.omega)
	default:
		m.accumulate(m.total.rows(lo, hi), x, m.step)
		m.combine(y, y, m.q.rows(lo, hi), m.a, m.c)
		m.partial[i][0] = m.shaped.dot(y, y)
	}
}

// Pick sets row offset+i of y to row index[i] of x.
func (m *Machine[T]) Pick(y Vectors[T], offset int, x Vectors[T], index []int32) {
	m.operands = operands[T]{op: pick, y: y, x: x, index: index, offset: offset}
	m.run(parallel.Blocks(len(index), vectorBlock))
}

func (m *Machine[T]) pickBlock(i int) {
	lo, hi := parallel.Span(len(m.index), vectorBlock, i)
	if y := m.y.rows(m.offset+lo, m.offset+hi); m.y.Width == 1 {
		pickRows(y, m.x.Values, m.index[lo:hi])
	} else {
		pickRows(memory.View[[Width]T](y), memory.View[[Width]T](m.x.Values), m.index[lo:hi])
	}
}

func pickRows[Row any](y, x []Row, index []int32) {
	y = y[:len(index)]
	for k, from := range index {
		y[k] = x[from]
	}
}
