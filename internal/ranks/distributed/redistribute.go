package distributed

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/ranks/mpi"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
	"github.com/sddkit/sddkit/internal/solve/precond"
)

// A destination is a vertex's new rank, and a key by which it is sorted there.
// A rank's keys are consecutive, or else all the same, and its vertices then keep their order.
type destination struct {
	rank int
	key  int64
}

// move redistributes g over its first so many ranks. It returns the new graph, which is nil
// on the other ranks, and the exchange that takes a vector to the new distribution.
func (g *Graph) move(ranks int, destinationOf func(v int) destination) (*Graph, *exchange) {
	p := newExchange(g.Comm, g.Ranges, g.arrivals(destinationOf))
	ranges := Ranges(g.Offsets(len(p.slot)))
	numbers := make([]int64, len(p.slot))
	for i := range numbers {
		numbers[i] = ranges[g.Rank] + int64(i)
	}
	a := g.renumbered(ranges, newBuffered[int64](p).restore(make([]int64, g.Len()), numbers), nil)
	deficit := g.deficit
	if deficit != nil {
		deficit = fetch(p, deficit)
	}
	a.Comm = g.First(ranks)
	a.Ranges = ranges[:ranks+1]
	if a.Comm == nil {
		return nil, p
	}
	h := a.Graph()
	h.deficit = deficit
	return h, p
}

// arrivals returns the present numbers of the vertices that are to be this rank's, in their new order.
func (g *Graph) arrivals(destinationOf func(v int) destination) []int64 {
	type arrival struct{ key, number int64 }
	out := make([][]arrival, g.Size)
	for v := range g.Len() {
		to := destinationOf(v)
		out[to.rank] = append(out[to.rank], arrival{to.key, g.first() + int64(v)})
	}
	arrived := slices.Concat(mpi.Deliver(g.Comm, out)...)
	numbers := make([]int64, len(arrived))
	least := int64(math.MaxInt64)
	most := int64(0)
	for i, a := range arrived {
		numbers[i] = a.number
		least = min(least, a.key)
		most = max(most, a.key)
	}
	if least < most {
		for _, a := range arrived {
			numbers[a.key-least] = a.number
		}
	}
	return numbers
}

// gather returns g on fewer ranks, each of which takes the vertices of a run of the present ones.
func (g *Graph) gather(ranks int) (*Graph, *exchange) {
	return g.move(ranks, func(int) destination { return destination{rank: g.Rank * ranks / g.Size} })
}

// redistributed is the solver of a graph that has been moved. It moves each residual there, and the correction back.
type redistributed[T kernel.Real] struct {
	bufferedExchange[T]
	space krylov.Local[T]
	// next is nil on a rank that has no part of the graph.
	next    krylov.Operator[T]
	in, out kernel.Store[T]
}

// movedPart returns the operator on this rank's n values that moves them by p, and has next solve for them.
func movedPart[T kernel.Real](parts precond.Parts[T], n int, p *exchange, next precond.Part[T]) precond.Part[T] {
	slot := make([]int32, len(p.slot))
	for v, at := range p.slot {
		slot[next.Index(v)] = at
	}
	p.slot = slot
	return precond.Part[T]{N: n, Operator: &redistributed[T]{bufferedExchange: newBuffered[T](p), space: parts.Space(len(slot)), next: next.Operator}}
}

func (e *redistributed[T]) Apply(z, r kernel.Vectors[T]) {
	in := e.space.Fit(&e.in, 1)
	out := e.space.Fit(&e.out, 1)
	e.fetch(in.Values, r.Values)
	if e.next != nil {
		e.next.Apply(out, in)
	}
	e.restore(z.Values, out.Values)
}
