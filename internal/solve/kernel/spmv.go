package kernel

// runSparse runs an operation over a's blocks. The routines check no bounds, so it first panics if a vector is too short.
func (be *Backend[T]) runSparse(a *Matrix[T]) {
	_ = be.y.Values[:a.rows*be.y.Width]
	_ = be.x.Values[:a.columns*be.y.Width]
	be.blocks = a.blocks
	be.Work += int64(a.Entries * be.y.Width)
	be.run(len(a.blocks))
}

// Product sets y = Ax, where A is the Laplacian whose adjacency is a. It returns the inner products of x with y and with b.
func (be *Backend[T]) Product(y Vectors[T], a *Matrix[T], x, b Vectors[T]) (xy, xb PerVector) {
	be.operands = operands[T]{op: product, y: y, x: x, q: b}
	be.runSparse(a)
	return be.sum(0), be.sum(1)
}

func (be *Backend[T]) productBlock(i int) {
	be.laplacianBlock(i)
	lo, hi := be.blocks[i].lo, be.blocks[i].hi
	own := be.x.rows(lo, hi)
	be.partial[i] = [2][Width]T{be.shaped.dot(own, be.y.rows(lo, hi)), be.shaped.dot(own, be.q.rows(lo, hi))}
}

// Residual sets y = b - Ax. b may be y.
func (be *Backend[T]) Residual(y Vectors[T], a *Matrix[T], x, b Vectors[T]) {
	be.operands = operands[T]{op: laplacian, y: y, x: x, b: b}
	be.runSparse(a)
}

// Relax sets y = x + omega·scale·(b - Ax).
func (be *Backend[T]) Relax(y Vectors[T], a *Matrix[T], x, b Vectors[T], scale []T, omega T) {
	be.operands = operands[T]{op: laplacian, y: y, x: x, b: b, scale: scale, omega: omega}
	be.runSparse(a)
}

func (be *Backend[T]) laplacianBlock(i int) {
	b := &be.blocks[i]
	laplacian := be.shaped.laplacian
	var scale []T
	if be.scale != nil {
		scale = be.scale[b.lo:b.hi]
	}
	if b.signed {
		laplacian = be.shaped.signedLaplacian
	}
	y := be.y.rows(b.lo, b.hi)
	own := be.x.rows(b.lo, b.hi)
	laplacian(b.code, b.weight, be.x.Values, y, own, be.b.rows(b.lo, b.hi), scale, be.omega)
	if len(b.overflow) > 0 {
		for j := range be.y.Width {
			be.laplacianOverflow(b, be.y.Values[j:], be.x.Values[j:])
		}
	}
}

// laplacianOverflow adds the terms of a block's overflow to one vector. That vector's values in y and x are a row apart.
func (be *Backend[T]) laplacianOverflow(b *block[T], y, x []T) {
	arcs := b.arcs
	width := be.y.Width
	for _, t := range b.overflow {
		first := int(t.row) * width
		own := x[first]
		sum := 0.0
		for _, a := range arcs[:t.count] {
			other := x[int(a.To)*width]
			if b.signed {
				sum += float64(currentOf(a.W, own, other))
			} else {
				sum += float64(a.W * (own - other))
			}
		}
		arcs = arcs[t.count:]
		switch {
		case be.b.Values == nil:
			y[first] += T(sum)
		case be.scale == nil:
			y[first] -= T(sum)
		default:
			y[first] -= be.omega * be.scale[t.row] * T(sum)
		}
	}
}

// SpMV sets y = b + Wx. b may be absent, or y.
func (be *Backend[T]) SpMV(y Vectors[T], w *Matrix[T], x, b Vectors[T]) {
	be.operands = operands[T]{op: spmv, y: y, x: x, b: b}
	be.runSparse(w)
}

// Substitute replaces b, in x, by the solution of x = b + Wx.
func (be *Backend[T]) Substitute(x Vectors[T], w *Triangle[T]) {
	be.operands = operands[T]{op: spmv, y: x, x: x, b: x}
	for k := range len(w.levelSets) - 1 {
		blocks := w.blocks[w.levelSets[k]:w.levelSets[k+1]]
		be.runSparse(&Matrix[T]{blocks: blocks, rows: w.rows, columns: w.columns})
	}
	be.Work += int64(w.Entries * x.Width)
}

func (be *Backend[T]) spmvBlock(i int) {
	b := &be.blocks[i]
	width := be.y.Width
	if len(b.code) > 0 {
		be.shaped.spmv(b.code, b.weight, be.x.Values, be.y.rows(b.lo, b.hi), be.b.rows(b.lo, b.hi))
	}
	for j := range width {
		arcs := b.arcs
		x := be.x.Values[j:]
		y := be.y.Values[j:]
		for _, t := range b.overflow {
			sum := float64(y[int(t.row)*width])
			for _, a := range arcs[:t.count] {
				sum += float64(a.W * x[int(a.To)*width])
			}
			y[int(t.row)*width] = T(sum)
			arcs = arcs[t.count:]
		}
	}
}

// currentOf returns the current along an edge of weight w, from a vertex at potential own to one at potential other.
func currentOf[T Real](w, own, other T) T {
	if w < 0 {
		return -w * (own + other)
	}
	return w * (own - other)
}
