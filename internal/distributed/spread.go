package distributed

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/certify"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/mpi"
)

// A spread implements certify.Spread: it is what checks and proofs need beyond a rank's own rows.
type spread struct {
	*Graph
	signed bool
	null   *nullSpace
	forest *forest
	far    carrier[float64]
}

// checked returns the system that solutions on g are held to.
func checked(g *Graph, weights graph.Weights, null *nullSpace, o certify.Options) *certify.System {
	s := &spread{Graph: g, signed: weights.Signed, null: null, far: newCarrier[float64](g.halo)}
	own := &certify.NullSpace{Count: len(null.sizes), Component: null.component}
	if null.count > 0 {
		if own.Spread = s; own.Count == 0 {
			own.Component = slices.Repeat([]int32{-1}, g.Len())
		}
	}
	o.Spanning = &certify.Spanning{Spread: s, Vertices: int(g.Ranges.Total()), Edges: g.Edges()}
	return certify.NewSystem(g.On, g.local, weights, own, g.deficit, o)
}

func (s *spread) Typical(weight float64) float64 {
	all := slices.Sorted(slices.Values(mpi.AllGather(s.Comm, weight)))
	finite, _ := slices.BinarySearch(all, math.Inf(1))
	return all[finite/2]
}

func (s *spread) Means(totals []certify.Sum) []certify.Sum {
	totals = combine(s.null.pool, totals, certify.Sum.Add)
	for c, total := range totals {
		totals[c] = total.Over(s.null.sizes[c])
	}
	return totals
}

// Cross finds the same current at both ends of an edge, to the last bit.
func (s *spread) Cross(x []float64, exact []certify.Sum, sums []float64) (energy float64) {
	far := s.far.receive(x)
	for _, e := range s.cut {
		if out, drop := certify.Current(e.W, x[e.U], far[e.V]); exact == nil {
			sums[e.U] -= out
		} else {
			exact[e.U], energy = exact[e.U].Plus(-out), energy+out*drop
		}
	}
	return energy / 2
}

func (s *spread) Plant(unit float64) (resistances []float64) {
	if !s.signed {
		s.forest, resistances = newForest(s.Graph, unit)
		return resistances
	}
	s.forest, resistances = newForest(s.cover(), unit)
	return s.forest.unweave(int32(s.Len()), resistances)
}

func (s *spread) Route(sums []certify.Sum) certify.Flows { return s.forest.route(sums) }
