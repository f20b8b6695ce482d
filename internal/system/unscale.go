package system

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
)

// IsSymmetric reports whether the user's matrix is, but for signs and Dirichlet rows.
func IsSymmetric(p *format.Problem) bool {
	const rounding = 1e-12
	rows, columns := Factors(p)
	for v, row := range rows {
		if columns != nil {
			row *= columns[v]
		}
		if math.Abs(math.Abs(row)-1) > rounding {
			return false
		}
	}
	return true
}

// Unscaled undoes a search, within rounding: it returns the first level that a symmetric and
// definite matrix would have if its rows and columns had not been scaled. It does not change c.
func Unscaled(on *host.Host, c *format.Chain) *format.Chain {
	const rounding = 1e-14
	_, z := Factors(c.Problem)
	if z == nil {
		return c
	}
	d := draftOf(on, c, Options{})
	g := scaledGraph(d.graph, reciprocals(z))
	for v, degree := range graph.WeightedDegrees(on, g) {
		diagonal := d.diagonal[v] / z[v] / z[v]
		if d.excess[v] = diagonal - degree; math.Abs(d.excess[v]) <= rounding*diagonal {
			d.excess[v] = 0
		}
	}
	p, scaling := d.problem, c.Problem.Scaling
	p.Scaling = &format.Scaling{Rows: make([]float64, p.Unknowns), Known: scaling.Known}
	for u, row := range scaling.Rows {
		p.Scaling.Rows[u] = row * scaling.Columns[u]
	}
	if p.Boundary != nil {
		boundary := *p.Boundary
		boundary.Edges = scaledGraph(boundary.Edges, reciprocals(scaling.Columns))
		p.Boundary = &boundary
	}
	g, p.Shortfall = d.grounded(g, d.excess)
	return &format.Chain{Problem: p, Levels: []format.Level{{Graph: g}}}
}

func reciprocals(x []float64) []float64 {
	inverse := make([]float64, len(x))
	for i, value := range x {
		inverse[i] = 1 / value
	}
	return inverse
}
