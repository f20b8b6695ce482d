package kernel

// runSparse checks the lengths that the routines rely on.
func (m *Machine[T]) runSparse(a *Matrix[T], sums ...[]float64) {
	for j := range m.y {
		_, _ = m.y[j][:a.rows], m.x[j][:a.columns]
	}
	m.blocks = a.blocks
	m.Work += int64(a.Entries * len(m.y))
	m.run(len(a.blocks), sums...)
}

// Product sets y = Ax, for the graph A whose adjacency is a. It sets xy and xb to the products of x with y and b.
func (m *Machine[T]) Product(y Vectors[T], a *Matrix[T], x, b Vectors[T], xy, xb []float64) {
	m.operands = operands[T]{op: product, y: y, x: x, q: b}
	m.runSparse(a, xy, xb)
}

func (m *Machine[T]) productBlock(i, j int) {
	m.flowBlock(i, j)
	b := &m.blocks[i]
	own, sums := m.x[j][b.lo:b.hi], m.sums(i, j)
	sums[0], sums[1] = m.dot(own, m.y[j][b.lo:b.hi]), m.dot(own, m.q[j][b.lo:b.hi])
}

// Residual sets y = b - Ax. b may be y.
func (m *Machine[T]) Residual(y Vectors[T], a *Matrix[T], x, b Vectors[T]) {
	m.operands = operands[T]{op: flow, y: y, x: x, b: b}
	m.runSparse(a)
}

// Relax sets y = x + omega·scale·(b - Ax).
func (m *Machine[T]) Relax(y Vectors[T], a *Matrix[T], x, b Vectors[T], scale []T, omega T) {
	m.operands = operands[T]{op: flow, y: y, x: x, b: b, scale: scale, omega: omega}
	m.runSparse(a)
}

func (m *Machine[T]) flowBlock(i, j int) {
	b, x, y := &m.blocks[i], m.x[j], m.y[j]
	var load, scale []T
	if m.b != nil {
		load = m.b[j][b.lo:b.hi]
	}
	if m.scale != nil {
		scale = m.scale[b.lo:b.hi]
	}
	m.flow(b.code, b.weight, x, y[b.lo:b.hi], x[b.lo:b.hi], load, scale, m.omega)
	arcs := b.arcs
	for _, t := range b.tails {
		own, sum := x[t.row], 0.0
		for _, a := range arcs[:t.count] {
			sum += float64(flowOf(a.W, own, x[a.To]))
		}
		switch arcs = arcs[t.count:]; {
		case load == nil:
			y[t.row] += T(sum)
		case scale == nil:
			y[t.row] -= T(sum)
		default:
			y[t.row] -= m.omega * m.scale[t.row] * T(sum)
		}
	}
}

// Gather sets y = b + Wx. b may be nil or y.
func (m *Machine[T]) Gather(y Vectors[T], w *Matrix[T], x, b Vectors[T]) {
	m.operands = operands[T]{op: gather, y: y, x: x, b: b}
	m.runSparse(w)
}

// Substitute replaces b, in x, by the solution of x = b + Wx.
func (m *Machine[T]) Substitute(x Vectors[T], w *Triangle[T]) {
	m.operands = operands[T]{op: gather, y: x, x: x, b: x}
	for k := range len(w.waves) - 1 {
		m.runSparse(&Matrix[T]{blocks: w.blocks[w.waves[k]:w.waves[k+1]], rows: w.rows, columns: w.columns})
	}
	m.Work += int64(w.Entries * len(x))
}

func (m *Machine[T]) gatherBlock(i, j int) {
	b, x, y := &m.blocks[i], m.x[j], m.y[j]
	var load []T
	if m.b != nil {
		load = m.b[j][b.lo:b.hi]
	}
	if len(b.code) > 0 {
		m.gather(b.code, b.weight, x, y[b.lo:b.hi], load)
	}
	arcs := b.arcs
	for _, t := range b.tails {
		sum := float64(y[t.row])
		for _, a := range arcs[:t.count] {
			sum += float64(a.W * x[a.To])
		}
		y[t.row], arcs = T(sum), arcs[t.count:]
	}
}
