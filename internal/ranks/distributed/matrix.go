package distributed

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
	"github.com/sddkit/sddkit/internal/solve/precond"
)

// A space is the krylov.Space of single vectors that are spread over ranks. It does not embed the
// local one, so that a new method with a sum cannot be inherited without its all-reduce.
type space[T kernel.Real] struct {
	local krylov.Local[T]
	comm  *mpi.Comm
}

func (s space[T]) Fit(store *kernel.Store[T], width int) kernel.Vectors[T] {
	return s.local.Fit(store, width)
}

func (s space[T]) Scrub() { s.local.Scrub() }

func (s space[T]) Dot(u, v kernel.Vectors[T]) kernel.PerVector {
	return kernel.PerVector{s.comm.Sum(s.local.Dot(u, v)[0])}
}

func (s space[T]) Axpby(y kernel.Vectors[T], a kernel.PerVector, u kernel.Vectors[T], c kernel.PerVector, v kernel.Vectors[T]) {
	s.local.Axpby(y, a, u, c, v)
}

func (s space[T]) Advance(x kernel.Vectors[float64], a kernel.PerVector, p, r kernel.Vectors[T], c kernel.PerVector, q kernel.Vectors[T]) kernel.PerVector {
	return kernel.PerVector{s.comm.Sum(s.local.Advance(x, a, p, r, c, q)[0])}
}

func (s space[T]) Narrow(y kernel.Vectors[T], scales kernel.PerVector, b, x kernel.Vectors[float64]) {
	s.local.Narrow(y, scales, b, x)
}

// A matrix is a rank's rows of a graph. Its products exchange the halo.
type matrix[T kernel.Real] struct {
	precond.Relaxer[T]
	space space[T]
	// stored gives the vectors' layout, and the inverse of the whole diagonal.
	stored *kernel.Laplacian[T]
}

// newMatrix stores a level. If the cut is small, products overlap the halo exchange with the interior's arithmetic.
func newMatrix[T kernel.Real](parts precond.Parts[T], l *level[T]) *matrix[T] {
	m := &matrix[T]{space: space[T]{parts.Space(l.Len()), l.Comm}}
	if 2*len(l.cut) > l.Len() {
		m.stored, m.Relaxer = newMergedRows(parts, m.space, l.Graph, l.wholeRows())
	} else {
		m.stored = l.storedInterior()
		m.Relaxer = newSplitRows(parts, m.space, l.Graph, m.stored, l.scale)
	}
	return m
}

// A vectorHalo is the halo exchange of vectors in a kernel's layout.
type vectorHalo[T kernel.Real] struct {
	space[T]
	*exchange
	// sent has the indices of the values that other ranks want.
	sent []int32
	out  kernel.Vectors[T]
}

func newVectorHalo[T kernel.Real](s space[T], g *Graph, layout kernel.Layout) vectorHalo[T] {
	sent := kernel.Indices(g.On, len(g.halo.owned), func(i int) int { return layout.Index(int(g.halo.owned[i])) })
	return vectorHalo[T]{s, g.halo, sent, kernel.Single(kernel.NewVector[T](g.On, len(sent)))}
}

func (h *vectorHalo[T]) start(ghosts []T, x kernel.Vectors[T]) (wait func()) {
	h.local.Gather(h.out, 0, x, h.sent)
	return startTransfer(h.space.comm, h.readers, h.out.Values, h.owners, ghosts)
}

// totals adds up a product's two inner products over the ranks.
func (h *vectorHalo[T]) totals(xy, xb float64) (kernel.PerVector, kernel.PerVector) {
	sums := []float64{xy, xb}
	h.space.comm.Reduce(mpi.Sum, sums)
	return kernel.PerVector{sums[0]}, kernel.PerVector{sums[1]}
}

// mergedRows keeps each row's inner and cut entries together. It waits for the halo, and multiplies x extended by the ghosts' values.
type mergedRows[T kernel.Real] struct {
	vectorHalo[T]
	precond.Relaxer[T]
	extended kernel.Vectors[T]
}

// newMergedRows takes rows that are numbered as withCut's are.
func newMergedRows[T kernel.Real](parts precond.Parts[T], s space[T], g *Graph, rows *graph.Rows[T]) (*kernel.Laplacian[T], *mergedRows[T]) {
	n := g.Len()
	order := kernel.SliceOrder(g.On, rows.Start)
	a := &kernel.Laplacian[T]{Layout: kernel.NewLayout(g.On, order), N: n, Inverse: kernel.NewVector[T](g.On, n)}
	columns := kernel.Length(n) + len(g.ghosts)
	position := kernel.Indices(g.On, n+1+len(g.ghosts), func(v int) int {
		if v < n {
			return a.Index(v)
		}
		return kernel.Length(n) + v - n - 1
	})
	position[n] = int32(columns)
	order = kernel.Indices(g.On, n, a.Vertex)
	a.Matrix = kernel.NewMatrix(g.On, kernel.Source[T]{Rows: rows, Columns: columns, Order: order, Position: position, Inverse: a.Inverse, Plain: g.deficit != nil})
	return a, &mergedRows[T]{newVectorHalo(s, g, a.Layout), parts.Matrix(a), kernel.Single(kernel.NewVector[T](g.On, columns))}
}

func (m *mergedRows[T]) extend(x kernel.Vectors[T]) kernel.Vectors[T] {
	own := kernel.Length(m.local.N)
	wait := m.start(m.extended.Values[own:], x)
	copy(m.extended.Values[:own], x.Values)
	wait()
	return m.extended
}

func (m *mergedRows[T]) Product(y, x, b kernel.Vectors[T]) (xy, xb kernel.PerVector) {
	xy, xb = m.Relaxer.Product(y, m.extend(x), b)
	return m.totals(xy[0], xb[0])
}

func (m *mergedRows[T]) Residual(y, x, b kernel.Vectors[T]) { m.Relaxer.Residual(y, m.extend(x), b) }

func (m *mergedRows[T]) Relax(y, x, b kernel.Vectors[T], omega T) {
	m.Relaxer.Relax(y, m.extend(x), b, omega)
}

// splitRows keeps the inner and the cut entries apart. It multiplies the inner ones while the halo travels,
// and then adds the currents of the cut edges.
type splitRows[T kernel.Real] struct {
	vectorHalo[T]
	interior precond.Relaxer[T]
	inverse  []T
	// border has the indices of cut's rows in a vector.
	border []int32
	// cut has a row for each border vertex. It multiplies near, which has the border's values and then the ghosts', into currents.
	cut            *kernel.Matrix[T]
	near, currents kernel.Vectors[T]
}

// newSplitRows adds g's cut edges, times scale, to the stored edges within the rank.
func newSplitRows[T kernel.Real](parts precond.Parts[T], s space[T], g *Graph, a *kernel.Laplacian[T], scale float64) *splitRows[T] {
	m := &splitRows[T]{vectorHalo: newVectorHalo(s, g, a.Layout), interior: parts.Matrix(a), inverse: a.Inverse}
	vertices, rows := borderRows[T](g, scale)
	columns := len(vertices) + len(g.ghosts)
	m.cut = kernel.NewMatrix(g.On, kernel.Source[T]{Rows: rows, Columns: columns, Plain: g.deficit != nil})
	m.border = kernel.Indices(g.On, len(vertices), func(i int) int { return a.Index(int(vertices[i])) })
	for i, at := range m.border {
		volume, _ := graph.Weigh(rows.Row(i))
		addToDiagonal(&a.Inverse[at], volume)
	}
	m.near = kernel.Single(kernel.NewVector[T](g.On, columns))
	m.currents = kernel.Single(kernel.NewVector[T](g.On, len(vertices)))
	return m
}

// addToDiagonal adds a weight to a diagonal entry that is stored as its inverse. An inverse of zero stands for zero.
func addToDiagonal[T kernel.Real](inverse *T, weight T) {
	if *inverse != 0 {
		weight += 1 / *inverse
	}
	if weight > 0 {
		*inverse = 1 / weight
	}
}

// borderRows returns the vertices that have cut edges, and a row of those for each. The ghosts are numbered after the rows.
func borderRows[T kernel.Real](g *Graph, scale float64) (vertices []int32, rows *graph.Rows[T]) {
	rows = &graph.Rows[T]{Arcs: make([]graph.Arc[T], len(g.cut))}
	for k, e := range g.cut {
		if k == 0 || e.U != g.cut[k-1].U {
			vertices = append(vertices, e.U)
			rows.Start = append(rows.Start, k)
		}
	}
	rows.Start = append(rows.Start, len(g.cut))
	for k, e := range g.cut {
		rows.Arcs[k] = graph.Arc[T]{To: int32(len(vertices)) + e.V, W: T(e.W * scale)}
	}
	return vertices, rows
}

// apply calls interior while the halo of x travels, and returns the current that leaves each border vertex by its cut edges.
func (m *splitRows[T]) apply(x kernel.Vectors[T], interior func()) []T {
	backend := m.local.Backend
	wait := m.start(m.near.Values[len(m.border):], x)
	interior()
	backend.Gather(m.near, 0, x, m.border)
	wait()
	backend.Residual(m.currents, m.cut, m.near, kernel.Vectors[T]{})
	return m.currents.Values[:len(m.border)]
}

func (m *splitRows[T]) Product(y, x, b kernel.Vectors[T]) (xy, xb kernel.PerVector) {
	across := 0.0
	for i, current := range m.apply(x, func() { xy, xb = m.interior.Product(y, x, b) }) {
		y.Values[m.border[i]] += current
		across += float64(m.near.Values[i]) * float64(current)
	}
	return m.totals(xy[0]+across, xb[0])
}

func (m *splitRows[T]) Residual(y, x, b kernel.Vectors[T]) {
	sign := T(-1)
	if b.Values == nil {
		sign = 1
	}
	for i, current := range m.apply(x, func() { m.interior.Residual(y, x, b) }) {
		y.Values[m.border[i]] += sign * current
	}
}

func (m *splitRows[T]) Scale(y, b kernel.Vectors[T], omega T) { m.interior.Scale(y, b, omega) }

func (m *splitRows[T]) Relax(y, x, b kernel.Vectors[T], omega T) {
	for i, current := range m.apply(x, func() { m.interior.Relax(y, x, b, omega) }) {
		v := m.border[i]
		y.Values[v] -= omega * m.inverse[v] * current
	}
}

// part labels an operator with the layout of the matrix's vectors.
func (m *matrix[T]) part(operator krylov.Operator[T]) precond.Part[T] {
	return precond.Part[T]{Layout: m.stored.Layout, N: m.stored.N, Operator: operator}
}

// storedInterior puts the edges within the rank in SELL.
func (l *level[T]) storedInterior() *kernel.Laplacian[T] {
	layout := kernel.NewLayout(l.On, kernel.SliceOrder(l.On, l.rows().Start))
	return kernel.NewLaplacianIn(l.On, l.rows(), layout, l.deficit != nil)
}
