package spectral

import (
	"errors"
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/reduce"
)

// factorsOf returns the factors R and C at each free vertex, where the user's matrix is R·A·C⁻¹. They are nil without a scaling.
func factorsOf(p *format.Problem) (rows, columns []float64) {
	for u := 0; p.Scaling != nil && u < p.Unknowns; u++ {
		if int(reduce.Vertex(p, int32(u))) == len(rows) {
			if rows, columns = append(rows, p.Scaling.Rows[u]), append(columns, 1); p.Scaling.Columns != nil {
				columns[len(columns)-1] = p.Scaling.Columns[u]
			}
		}
	}
	return rows, columns
}

// A similarity makes the user's matrix R·A·C⁻¹ symmetric: it is T·(M^-½·A·M^-½)·T⁻¹, for M = C/R and T = (R·C)^½.
type similarity struct {
	// rootMass and back are the diagonals of M^½ and T, or nil for ones.
	rootMass, back []float64
	// mixed says that the rows' factors differ in sign, which leaves the matrix with eigenvalues of both signs.
	mixed bool
}

// similarityOf is for some free vertices, or with nil for all.
func similarityOf(p *format.Problem, vertices []int32) (s similarity) {
	rows, columns := factorsOf(p)
	if rows != nil && vertices != nil {
		for i, v := range vertices {
			rows[i], columns[i] = rows[v], columns[v]
		}
		rows = rows[:len(vertices)]
	}
	for v, row := range rows {
		r, c := math.Sqrt(math.Abs(row)), math.Sqrt(columns[v])
		s.rootMass, s.back, s.mixed = append(s.rootMass, c/r), append(s.back, r*c), s.mixed || (row < 0) != (rows[0] < 0)
	}
	return s
}

var (
	errMixedRows  = errors.New("its rows are scaled by factors of both signs, so its eigenvalues have both signs too; negate the rows whose diagonal is negative")
	errScaledRows = errors.New("its rows are scaled, which leaves it unsymmetric, and the unit of resistance unknown; give the symmetric Laplacian")
	errSigned     = errors.New("positive entries off the diagonal are not resistors; if they are a graph's weights, say --graph")
)

// CheckNetwork refuses a matrix for which a Network has no answers. Positive entries
// off the diagonal pass where they take dominance away, as a cotangent Laplacian's do.
func CheckNetwork(on *host.Host, c *format.Chain) error {
	const rounding = 1e-12
	rows, columns := factorsOf(c.Problem)
	for v, row := range rows {
		if math.Abs(math.Abs(row)*columns[v]-1) > rounding {
			return errScaledRows
		}
	}
	if c.Problem.Flipped != nil || c.Problem.Shortfall == nil && graph.Survey(on, c.Levels[0].Graph).Signed {
		return errSigned
	}
	return nil
}

// isResistive reports whether the user's matrix is that of the graph, so that more than solves can be used on it.
func (net *Network) isResistive() bool { return net.Chain.Problem.Shortfall == nil && net.null == nil }

// project takes from x, on each singular component, its part along the null vector of a normalized Laplacian.
func (net *Network) project(x []float64) {
	p := net.Chain.Problem
	along, squares := make([]float64, p.Singular+1), make([]float64, p.Singular+1)
	slot := func(v int) int32 {
		if p.Component == nil {
			return int32(p.Singular)
		}
		return p.Component[v] + 1
	}
	for v, z := range net.null {
		along[slot(v)], squares[slot(v)] = along[slot(v)]+z*x[v], squares[slot(v)]+z*z
	}
	for v, z := range net.null {
		if c := slot(v); c > 0 {
			x[v] -= z * along[c] / squares[c]
		}
	}
}

// toGraph takes a right-hand side from the user's matrix Z⁻¹AZ⁻¹ to the graph's A.
func (net *Network) toGraph(b []float64) {
	if net.null != nil {
		net.project(b)
		multiplyEntries(net.On, b, net.null, b)
	}
}

// fromGraph takes a solution back.
func (net *Network) fromGraph(x []float64) {
	if net.null != nil {
		multiplyEntries(net.On, x, net.null, x)
		net.project(x)
	}
}

// energy returns xᵀAx for the user's matrix, and consumes x.
func (net *Network) energy(x []float64) float64 {
	for v, z := range net.null {
		x[v] /= z
	}
	return energy(net.On, net.graph, net.scaled.Problem.Shortfall, x)
}
