package precond

import (
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
)

// A node is a compiled operator on a graph of n free vertices, with the layout of the vectors that it takes.
type node[T kernel.Real] struct {
	kernel.Layout
	n int
	// bind returns the operator, with vectors of its own in a workspace.
	bind func(*Workspace) krylov.Operator[T]
}

// A link is a level that is compiled as far as it can be without those below it. It holds
// none of the level's graph, which can therefore be collected before the next is made.
type link[T kernel.Real] func(next node[T]) node[T]

// linked joins links from the last up.
func linked[T kernel.Real](links []link[T], last node[T]) node[T] {
	for i := len(links) - 1; i >= 0; i-- {
		last = links[i](last)
		links[i] = nil // What it held can be collected.
	}
	return last
}

// A callee is a bound node, with the vectors through which another operator calls it.
type callee[T kernel.Real] struct {
	krylov.Operator[T]
	space   krylov.Local[T]
	in, out kernel.Store[T]
}

// callee has no operator below the last level.
func (n node[T]) callee(w *Workspace) *callee[T] {
	c := &callee[T]{space: spaceOf[T](w, n.n)}
	if n.bind != nil {
		c.Operator = n.bind(w)
	}
	return c
}

func (c *callee[T]) vectors(width int) (in, out kernel.Vectors[T]) {
	return c.space.Fit(&c.in, width), c.space.Fit(&c.out, width)
}

// inLayout returns the same operator for vectors in another layout.
func (n node[T]) inLayout(on *host.Host, layout kernel.Layout) node[T] {
	if n.Is(layout) {
		return n
	}
	to := kernel.Indices(on, n.n, func(i int) int { return layout.Index(n.Vertex(i)) })
	from := kernel.Indices(on, n.n, func(i int) int { return n.Index(layout.Vertex(i)) })
	return node[T]{layout, n.n, func(w *Workspace) krylov.Operator[T] { return &permuted[T]{n.callee(w), to, from} }}
}

type permuted[T kernel.Real] struct {
	next     *callee[T]
	to, from []int32
}

func (p *permuted[T]) Apply(z, r kernel.Vectors[T]) {
	in, out := p.next.vectors(r.Width)
	p.next.space.Gather(in, 0, r, p.to)
	p.next.Apply(out, in)
	p.next.space.Gather(z, 0, out, p.from)
}
