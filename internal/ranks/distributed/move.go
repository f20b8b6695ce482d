package distributed

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/ranks/mpi"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
	"github.com/sddkit/sddkit/internal/solve/precond"
)

// A place is where a vertex is to go: a rank, on which the vertices are in ascending order of key.
// A rank's keys are consecutive, or else all the same, and its vertices then keep their order.
type place struct {
	rank int
	key  int64
}

// move returns g on its first so many ranks, with each vertex in its place, and the plan that
// fetches a vector to there. The graph is nil on the other ranks.
func (g *Graph) move(ranks int, placeOf func(v int) place) (*Graph, *plan) {
	p := newPlan(g.Comm, g.Ranges, g.arrivals(placeOf))
	ranges := Ranges(g.Offsets(len(p.slot)))
	numbers := make([]int64, len(p.slot))
	for i := range numbers {
		numbers[i] = ranges[g.Rank] + int64(i)
	}
	a := g.image(ranges, newCarrier[int64](p).restore(make([]int64, g.Len()), numbers), nil)
	deficit := g.deficit
	if deficit != nil {
		deficit = fetch(p, deficit)
	}
	if a.Comm, a.Ranges = g.First(ranks), ranges[:ranks+1]; a.Comm == nil {
		return nil, p
	}
	h := a.Graph()
	h.deficit = deficit
	return h, p
}

// arrivals returns the present numbers of the vertices that are to be this rank's, in their new order.
func (g *Graph) arrivals(placeOf func(v int) place) []int64 {
	out := make([][][2]int64, g.Size)
	for v := range g.Len() {
		to := placeOf(v)
		out[to.rank] = append(out[to.rank], [2]int64{to.key, g.first() + int64(v)})
	}
	arrived := slices.Concat(mpi.Deliver(g.Comm, out)...)
	numbers, least, most := make([]int64, len(arrived)), int64(math.MaxInt64), int64(0)
	for i, a := range arrived {
		numbers[i], least, most = a[1], min(least, a[0]), max(most, a[0])
	}
	for i := 0; least < most && i < len(arrived); i++ {
		numbers[arrived[i][0]-least] = arrived[i][1]
	}
	return numbers
}

// gather returns g on fewer ranks, each of which takes the vertices of a run of the present ones.
func (g *Graph) gather(ranks int) (*Graph, *plan) {
	return g.move(ranks, func(int) place { return place{rank: g.Rank * ranks / g.Size} })
}

// elsewhere is the solver of a graph that has been moved.
type elsewhere[T kernel.Real] struct {
	carrier[T]
	space krylov.Local[T]
	// next is nil on a rank that has no part of the graph.
	next    krylov.Operator[T]
	in, out kernel.Store[T]
}

// movedPart returns the operator on n values that has next solve for them where the plan fetches them to.
func movedPart[T kernel.Real](parts precond.Parts[T], n int, p *plan, next precond.Part[T]) precond.Part[T] {
	slot := make([]int32, len(p.slot))
	for v, at := range p.slot {
		slot[next.Index(v)] = at
	}
	p.slot = slot
	return precond.Part[T]{N: n, Operator: &elsewhere[T]{carrier: newCarrier[T](p), space: parts.Space(len(slot)), next: next.Operator}}
}

func (e *elsewhere[T]) Apply(z, r kernel.Vectors[T]) {
	in, out := e.space.Fit(&e.in, 1), e.space.Fit(&e.out, 1)
	if e.fetch(in.Values, r.Values); e.next != nil {
		e.next.Apply(out, in)
	}
	e.restore(z.Values, out.Values)
}
