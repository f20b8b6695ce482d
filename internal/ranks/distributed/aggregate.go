package distributed

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/stages/coarsen"
)

// aggregates groups a rank's own vertices. No aggregate spans two ranks.
func (b *builder[T]) aggregates(l *level[T], move policy.Move) (step *format.Contraction, count int) {
	if b.system.Crossed && l.deficit != nil { // A crossed graph's deficit is too small to matter to the choice.
		plain := *l.Graph
		plain.deficit = nil
		l = &level[T]{Graph: &plain, scale: l.scale}
	}
	crossed := b.system.Weights.Signed && l.deficit == nil
	if move == policy.AggregateByDistance {
		vectors := l.testVectors(crossed, random.Derive(b.seed(), l.Rank))
		return coarsen.GroupByDistance(l.On, l.wholeRows(), vectors, crossed)
	}
	return coarsen.Group(l.On, l.wholeRows(), crossed)
}

// testVectors returns smoothed random vectors for algebraic distances, on the rank's vertices, the ground and the ghosts.
// The smoother works on the edges within the rank, and takes the currents of the cut edges as its right-hand side.
func (l *level[T]) testVectors(crossed bool, seed uint64) coarsen.TestVectors[T] {
	type values = [kernel.Width]T
	a := l.storedInterior()
	halo := newBuffered[values](l.halo)
	own := make([]values, l.Len())
	for _, e := range l.cut {
		weight, _ := graph.Magnitude(T(e.W * l.scale))
		addToDiagonal(&a.Inverse[a.Index(int(e.U))], weight)
	}
	vectors := policy.TestVectors(l.On, a, seed, func(b, x []values) {
		for _, v := range l.halo.owned {
			own[v] = x[a.Index(int(v))]
			b[a.Index(int(v))] = values{}
		}
		far := halo.receive(own)
		for _, e := range l.cut {
			there := T(e.W * l.scale)
			here := T(e.W * l.scale)
			if crossed {
				here, _ = graph.Magnitude(here)
			}
			addCurrents(&b[a.Index(int(e.U))], there, &far[e.V], here, &own[e.U])
		}
	})
	return extended(l.Graph, vectors, values{})
}

// addCurrents adds a·u - c·v to sums. It is written out, since the compiler unrolls no loop.
func addCurrents[T kernel.Real](sums *[kernel.Width]T, a T, u *[kernel.Width]T, c T, v *[kernel.Width]T) {
	sums[0], sums[1], sums[2], sums[3] = sums[0]+a*u[0]-c*v[0], sums[1]+a*u[1]-c*v[1], sums[2]+a*u[2]-c*v[2], sums[3]+a*u[3]-c*v[3]
	sums[4], sums[5], sums[6], sums[7] = sums[4]+a*u[4]-c*v[4], sums[5]+a*u[5]-c*v[5], sums[6]+a*u[6]-c*v[6], sums[7]+a*u[7]-c*v[7]
}
