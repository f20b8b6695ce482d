package kernel

// runSparse runs an operation over a's blocks. The routines check no bounds, so it first panics if a vector is too short.
func (be *Backend[T]) runSparse(a *Matrix[T]) {
	_ = be.current.y.Values[:a.rows*be.current.y.Width]
	_ = be.current.x.Values[:a.columns*be.current.y.Width]
	be.current.blocks = a.blocks
	be.Work += int64(a.Entries * be.current.y.Width)
	be.run(len(a.blocks))
}

// Product sets y = Ax, where A is the Laplacian whose adjacency is a. It returns the inner products of x with y and with b.
func (be *Backend[T]) Product(y Vectors[T], a *Matrix[T], x, b Vectors[T]) (xy, xb PerVector) {
	be.current = operation[T]{op: product, y: y, x: x, q: b}
	be.runSparse(a)
	return be.sum(0), be.sum(1)
}

func (o *operation[T]) productBlock(i int) {
	o.laplacianBlock(i)
	lo, hi := o.blocks[i].lo, o.blocks[i].hi
	own := o.x.rows(lo, hi)
	o.partial[i] = [2][Width]T{o.shaped.dot(own, o.y.rows(lo, hi)), o.shaped.dot(own, o.q.rows(lo, hi))}
}

// Residual sets y = b - Ax. b may be y.
func (be *Backend[T]) Residual(y Vectors[T], a *Matrix[T], x, b Vectors[T]) {
	be.current = operation[T]{op: laplacian, y: y, x: x, b: b}
	be.runSparse(a)
}

// Relax sets y = x + omega·scale·(b - Ax).
func (be *Backend[T]) Relax(y Vectors[T], a *Matrix[T], x, b Vectors[T], scale []T, omega T) {
	be.current = operation[T]{op: laplacian, y: y, x: x, b: b, scale: scale, omega: omega}
	be.runSparse(a)
}

func (o *operation[T]) laplacianBlock(i int) {
	b := &o.blocks[i]
	products := &o.shaped.slices
	if b.isStencil {
		products = &o.shaped.stencil
	}
	laplacian := products.plain
	var scale []T
	if o.scale != nil {
		scale = o.scale[b.lo:b.hi]
	}
	if b.signed {
		laplacian = products.signed
	}
	y := o.y.rows(b.lo, b.hi)
	own := o.x.rows(b.lo, b.hi)
	laplacian(b.code, b.weight, o.x.Values, y, own, o.b.rows(b.lo, b.hi), scale, o.omega)
	if len(b.overflow) > 0 {
		for j := range o.y.Width {
			o.laplacianOverflow(b, o.y.Values[j:], o.x.Values[j:])
		}
	}
}

// laplacianOverflow adds the terms of a block's overflow to one vector. That vector's values in y and x are a row apart.
func (o *operation[T]) laplacianOverflow(b *block[T], y, x []T) {
	arcs := b.arcs
	width := o.y.Width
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
		case o.b.Values == nil:
			y[first] += T(sum)
		case o.scale == nil:
			y[first] -= T(sum)
		default:
			y[first] -= o.omega * o.scale[t.row] * T(sum)
		}
	}
}

// SpMV sets y = b + Wx, for a matrix from NewMatrix. b may be absent, or y.
func (be *Backend[T]) SpMV(y Vectors[T], w *Matrix[T], x, b Vectors[T]) {
	be.current = operation[T]{op: spmv, y: y, x: x, b: b}
	be.runSparse(w)
}

// Substitute replaces b, in x, by the solution of x = b + Wx.
func (be *Backend[T]) Substitute(x Vectors[T], w *Triangle[T]) {
	be.current = operation[T]{op: spmv, y: x, x: x, b: x}
	for k := range len(w.levelSets) - 1 {
		blocks := w.blocks[w.levelSets[k]:w.levelSets[k+1]]
		be.runSparse(&Matrix[T]{blocks: blocks, rows: w.rows, columns: w.columns})
	}
	be.Work += int64(w.Entries * x.Width)
}

func (o *operation[T]) spmvBlock(i int) {
	b := &o.blocks[i]
	width := o.y.Width
	if len(b.code) > 0 {
		o.shaped.spmv(b.code, b.weight, o.x.Values, o.y.rows(b.lo, b.hi), o.b.rows(b.lo, b.hi))
	}
	for j := range width {
		arcs := b.arcs
		x := o.x.Values[j:]
		y := o.y.Values[j:]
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
