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
	if b.effort == hierarchy.Measured || l.lacksGeometry() {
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
			inflow, there, here := &b[a.Index(int(e.U))], T(e.W*l.scale), T(e.W*l.scale)
			if crossed {
				here, _ = graph.Magnitude(here)
			}
			for j, value := range &own[e.U] {
				inflow[j] += there*far[e.V][j] - here*value
			}
		}
	})
	return extended(l.Graph, vectors, values{})
}
