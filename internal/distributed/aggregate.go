package distributed

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/coarsen"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/hierarchy"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/random"
)

// aggregates chooses those of a rank's own vertices.
func (b *builder[T]) aggregates(l *level[T]) (step *format.Contraction, groups int) {
	if b.crossed && l.deficit != nil { // A crossed graph's deficit is too small to matter to the choice.
		plain := *l.Graph
		plain.deficit = nil
		l = &level[T]{Graph: &plain, scale: l.scale}
	}
	crossed := b.crossed || b.weights.Signed && l.deficit == nil
	if b.effort == hierarchy.Measured || (b.moved || b.aggregated) && l.lacksGeometry() {
		vectors := l.testVectors(crossed, random.Derive(b.seed(), l.Rank))
		if step, groups = coarsen.GroupByDistance(l.On, l.wholeRows(), vectors, crossed); !l.isStalled(l.Count(groups)) {
			return step, groups
		}
	}
	return coarsen.Group(l.On, l.wholeRows(), crossed)
}

// lacksGeometry reports whether many of an arranged level's edges are still cut, or join vertices that are far apart.
func (l *level[T]) lacksGeometry() bool {
	far := float64(len(l.cut)) / 2
	if l.Len() > cached {
		far += graph.FarShare(l.local) * float64(l.local.Edges())
	}
	return l.Sum(far) > 0.125*float64(l.Edges())
}

func (l *level[T]) isStalled(groups int) bool { return 10*int64(groups) > 7*l.Ranges.Total() }

// testVectors returns those of the rank's vertices, the ground and the ghosts.
func (l *level[T]) testVectors(crossed bool, seed uint64) coarsen.TestVectors[T] {
	type values = [kernel.Width]T
	a, halo, own := l.storedInterior(), newCarrier[values](l.halo), make([]values, l.Len())
	for _, e := range l.cut {
		weight, _ := graph.Magnitude(T(e.W * l.scale))
		addToDiagonal(&a.Inverse[a.Index(int(e.U))], weight)
	}
	vectors := hierarchy.TestVectors(l.On, a, seed, func(b, x []values) {
		for _, v := range l.halo.owned {
			own[v], b[a.Index(int(v))] = x[a.Index(int(v))], values{}
		}
		far := halo.receive(own)
		for _, e := range l.cut {
			there, here := T(e.W*l.scale), T(e.W*l.scale)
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
