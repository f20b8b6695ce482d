package distributed

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/solve/certify"
	"github.com/sddkit/sddkit/internal/solve/linsys"
	"github.com/sddkit/sddkit/internal/system"
	"github.com/sddkit/sddkit/internal/system/null"
)

// A border implements certify.Border: it is what checks and proofs need beyond a rank's own rows.
type border struct {
	*Graph
	signed bool
	far    carrier[float64]
}

// A placement takes the vectors of a rank's part of a problem to the vertices that the solver has given the rank.
type placement struct {
	share *Share
	// moves take the problem's vertices to the solver's, in turn.
	moves []*plan
}

// in returns a vector of the problem's, which may have values for the ghosts too, on the solver's vertices. It is nil if it is on all ranks.
func (p *placement) in(values []float64) []float64 {
	if !p.share.Any(values != nil) {
		return nil
	}
	if len(values) < p.share.Len() || values == nil {
		values = make([]float64, p.share.Len())
	}
	return moved(p, values)
}

func moved[T any](p *placement, values []T) []T {
	values = values[:p.share.Len()]
	for _, move := range p.moves {
		values = fetch(move, values)
	}
	return values
}

// out undoes in, and gives the ghosts zeros.
func (p *placement) out(values []float64) []float64 {
	for _, move := range slices.Backward(p.moves) {
		values = newCarrier[float64](move).restore(make([]float64, len(move.owned)), values)
	}
	return append(values, make([]float64, p.share.Ghosts())...)
}

// checked returns the system that solutions are held to, given its graph on the solver's vertices.
func (p *placement) checked(g *Graph, weights graph.Weights, r linsys.Reduced, prove bool) *certify.System {
	problem := r.Chain.Problem
	rows, _ := system.Factors(problem)
	matrix := certify.Matrix{
		Weights:   weights,
		Null:      p.nullSpace(g, r),
		Deficit:   g.deficit,
		Remainder: p.in(problem.Remainder),
		Skew:      p.in(problem.Skew),
		Rows:      p.in(rows),
		Columns:   p.in(system.SignedColumns(g.On, problem)),
	}
	b := &border{Graph: g, signed: weights.Signed, far: newCarrier[float64](g.halo)}
	return certify.NewSystem(g.On, g.local, matrix, certify.Options{Prove: prove, Border: b})
}

// nullSpace returns a problem's, on the solver's vertices.
func (p *placement) nullSpace(g *Graph, r linsys.Reduced) *null.Space {
	const regular = -1
	problem := r.Chain.Problem
	if !g.Any(problem.Singular > 0) {
		return null.New(g.On, null.Basis{}, g.Len())
	}
	given, singular := null.Basis{Count: problem.Singular, Component: problem.Component}, r.NullGroups.(*groups)
	names := make([]int64, p.share.Len())
	for v := range names {
		names[v] = regular
		if c := given.Of(v); c >= 0 {
			names[v] = singular.names[c]
		}
	}
	names, component := Distinct(append(moved(p, names), regular))
	basis := null.Basis{Count: len(names) - 1}
	if basis.Count > 1 || basis.Count == 1 && slices.Contains(component[:g.Len()], 0) {
		basis.Component = component[:g.Len()]
		for v := range basis.Component {
			basis.Component[v]--
		}
	}
	return null.Shared(g.On, basis, g.Len(), g.Comm, newGroups(g.Comm, singular.ranges, names[1:]))
}

func (b *border) Cut() []graph.Edge { return b.cut }

func (b *border) Ghosts(x []float64) []float64 { return b.far.receive(x) }

func (b *border) Plant(unit float64) (certify.Forest, []float64) {
	if !b.signed {
		return newForest(b.Graph, unit)
	}
	f, resistances := newForest(b.cover(), unit)
	return f, f.unweave(int32(b.Len()), resistances)
}
