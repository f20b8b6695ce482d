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
	far    bufferedExchange[float64]
}

// A placement takes vectors from the distribution in which a problem was read to the solver's, and back.
type placement struct {
	share *Share
	// moves take the problem's vertices to the solver's, in turn.
	moves []*exchange
}

// in takes a vector of the problem's to the solver's distribution, and drops any values for ghosts.
// A nil vector stands for zeros, and the result is nil only if every rank gave nil.
func (p *placement) in(values []float64) []float64 {
	if !p.share.Any(values != nil) {
		return nil
	}
	if len(values) < p.share.Len() || values == nil {
		values = make([]float64, p.share.Len())
	}
	return moved(p, values)
}

// moved is in, for a vector that every rank has.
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
		values = newBuffered[float64](move).restore(make([]float64, len(move.owned)), values)
	}
	return append(values, make([]float64, p.share.Ghosts())...)
}

// checked returns the system against which solutions are checked. g is its graph in the solver's distribution.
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
	b := &border{Graph: g, signed: weights.Signed, far: newBuffered[float64](g.halo)}
	return certify.NewSystem(g.On, g.local, matrix, certify.Options{Prove: prove, Border: b})
}

// nullSpace returns a problem's null space in the solver's distribution.
func (p *placement) nullSpace(g *Graph, r linsys.Reduced) *null.Space {
	if !g.Any(r.Chain.Problem.Singular > 0) {
		return null.New(g.On, null.Basis{}, g.Len())
	}
	basis, names := p.nullBasis(r)
	return null.Shared(g.On, basis, g.Len(), g.Comm, newGroups(g.Comm, r.NullGroups.(*groups).ranges, names))
}

// nullBasis returns the singular components that a rank has in the solver's distribution, and their global names.
// They may be others than it had before, so each vertex moves with its component's name.
func (p *placement) nullBasis(r linsys.Reduced) (null.Basis, []int64) {
	const regular = -1
	given := null.Basis{Count: r.Chain.Problem.Singular, Component: r.Chain.Problem.Component}
	names := slices.Repeat([]int64{regular}, p.share.Len())
	for v := range names {
		if c := given.Of(v); c >= 0 {
			names[v] = r.NullGroups.(*groups).names[c]
		}
	}
	// The name for regular vertices sorts first, and so has the index 0.
	names, component := Distinct(append(moved(p, names), regular))
	component = component[:len(component)-1]
	basis := null.Basis{Count: len(names) - 1}
	if basis.Count > 1 || basis.Count == 1 && slices.Contains(component, 0) {
		basis.Component = component
		for v := range basis.Component {
			basis.Component[v]--
		}
	}
	return basis, names[1:]
}

func (b *border) Cut() []graph.Edge { return b.cut }

func (b *border) Ghosts(x []float64) []float64 { return b.far.receive(x) }

func (b *border) Plant(unit float64) (certify.Forest, []float64) {
	if !b.signed {
		return newForest(b.Graph, unit)
	}
	f, resistances := newForest(b.cover(), unit)
	return f, f.deinterleave(int32(b.Len()), resistances)
}
