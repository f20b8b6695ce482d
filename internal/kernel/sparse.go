package kernel

// runSparse checks the lengths that the routines rely on.
func (m *Machine[T]) runSparse(a *Matrix[T]) {
	_, _ = m.y.Values[:a.rows*m.y.Width], m.x.Values[:a.columns*m.y.Width]
	m.blocks = a.blocks
	m.Work += int64(a.Entries * m.y.Width)
	m.run(len(a.blocks))
}

// Product sets y = Ax, for the graph A whose adjacency is a. It returns the products of x with y and with b.
func (m *Machine[T]) Product(y Vectors[T], a *Matrix[T], x, b Vectors[T]) (xy, xb PerVector) {
	m.operands = operands[T]{op: product, y: y, x: x, q: b}
	m.runSparse(a)
	return m.sum(0), m.sum(1)
}

func (m *Machine[T]) productBlock(i int) {
	m.flowBlock(i)
	lo, hi := m.blocks[i].lo, m.blocks[i].hi
	own := m.x.rows(lo, hi)
	m.partial[i] = [2][Width]T{m.shaped.dot(own, m.y.rows(lo, hi)), m.shaped.dot(own, m.q.rows(lo, hi))}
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

func (m *Machine[T]) flowBlock(i int) {
	b, flow := &m.blocks[i], m.shaped.flow
	var scale []T
	if m.scale != nil {
		scale = m.scale[b.lo:b.hi]
	}
	if b.crossed {
		flow = m.shaped.crossedFlow
	}
	flow(b.code, b.weight, m.x.Values, m.y.rows(b.lo, b.hi), m.x.rows(b.lo, b.hi), m.b.rows(b.lo, b.hi), scale, m.omega)
	if len(b.tails) > 0 {
		for j := range m.y.Width {
			m.flowTails(b, m.y.Values[j:], m.x.Values[j:])
		}
	}
}

// flowTails takes a vector whose values are a row apart.
func (m *Machine[T]) flowTails(b *block[T], y, x []T) {
	arcs, width := b.arcs, m.y.Width
	for _, t := range b.tails {
		at := int(t.row) * width
		own, sum := x[at], 0.0
		for _, a := range arcs[:t.count] {
			sum += float64(flowOf(a.W, own, x[int(a.To)*width]))
		}
		switch arcs = arcs[t.count:]; {
		case m.b.Values == nil:
			y[at] += T(sum)
		case m.scale == nil:
			y[at] -= T(sum)
		default:
			y[at] -= m.omega * m.scale[t.row] * T(sum)
		}
	}
}

// Gather sets y = b + Wx. b may be absent, or y.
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
	m.Work += int64(w.Entries * x.Width)
}

func (m *Machine[T]) gatherBlock(i int) {
	b, width := &m.blocks[i], m.y.Width
	if len(b.code) > 0 {
		m.shaped.gather(b.code, b.weight, m.x.Values, m.y.rows(b.lo, b.hi), m.b.rows(b.lo, b.hi))
	}
	for j := range width {
		arcs, x, y := b.arcs, m.x.Values[j:], m.y.Values[j:]
		for _, t := range b.tails {
			sum := float64(y[int(t.row)*width])
			for _, a := range arcs[:t.count] {
				sum += float64(a.W * x[int(a.To)*width])
			}
			y[int(t.row)*width], arcs = T(sum), arcs[t.count:]
		}
	}
}
