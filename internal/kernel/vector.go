package kernel

import "github.com/sddkit/sddkit/internal/parallel"

func (m *Machine[T]) runDense(sums ...[]float64) {
	if len(m.y) > 0 {
		m.run(parallel.Blocks(len(m.y[0])-Lanes, vectorBlock), sums...)
	}
}

// span returns block i of a vector that lines up with the result.
func span[T Real](v []T, i, length int) []T {
	lo, hi := parallel.Span(length-Lanes, vectorBlock, i)
	return v[lo:hi]
}

// Dot sets sum to the products of the vectors of u and v.
func (m *Machine[T]) Dot(sum []float64, u, v Vectors[T]) {
	m.operands = operands[T]{op: dot, y: u, x: v}
	m.runDense(sum)
}

// Combine sets y = a·u + c·v, with a and c for each vector. y may be u or v.
func (m *Machine[T]) Combine(y Vectors[T], a []float64, u Vectors[T], c []float64, v Vectors[T]) {
	m.operands = operands[T]{op: combine, y: y, x: u, b: v, first: a, second: c}
	m.runDense()
}

// Scale sets y = omega·scale·x. y may be x.
func (m *Machine[T]) Scale(y, x Vectors[T], scale []T, omega T) {
	m.operands = operands[T]{op: multiply, y: y, x: x, scale: scale, omega: omega}
	m.runDense()
}

// Advance sets x += a·p and r -= c·q, and rr to r's squared norm.
func (m *Machine[T]) Advance(x Vectors[float64], a []float64, p, r Vectors[T], c []float64, q Vectors[T], rr []float64) {
	m.operands = operands[T]{op: advance, wide: x, y: r, x: p, q: q, first: a, second: c}
	m.runDense(rr)
}

func (m *Machine[T]) denseBlock(i, j int) {
	length := len(m.y[j])
	y, x := span(m.y[j], i, length), span(m.x[j], i, length)
	switch m.op {
	case dot:
		m.sums(i, j)[0] = m.dot(y, x)
	case combine:
		m.combine(y, x, span(m.b[j], i, length), T(m.first[j]), T(m.second[j]))
	case multiply:
		m.multiply(y, x, span(m.scale, i, length), m.omega)
	default:
		m.accumulate(span(m.wide[j], i, length), x, m.first[j])
		m.combine(y, y, span(m.q[j], i, length), 1, T(-m.second[j]))
		m.sums(i, j)[0] = m.dot(y, y)
	}
}

// Pick sets y[offset+i] = x[index[i]].
func (m *Machine[T]) Pick(y Vectors[T], offset int, x Vectors[T], index []int32) {
	m.operands = operands[T]{op: pick, y: y, x: x, index: index, offset: offset}
	m.run(parallel.Blocks(len(index), vectorBlock))
}

func (m *Machine[T]) pickBlock(i, j int) {
	lo, hi := parallel.Span(len(m.index), vectorBlock, i)
	x, y := m.x[j], m.y[j][m.offset+lo:m.offset+hi]
	for k, from := range m.index[lo:hi] {
		y[k] = x[from]
	}
}
