package eigen

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/analysis/tall"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/refine"
)

// An operator is the symmetric matrix M^-½·A·M^-½, for a chain's matrix A and a diagonal M of masses. Those are
// A's diagonal for the normalized matrix, and otherwise as given, or ones. They include a power of two that keeps the numbers in range.
type operator struct {
	on      *host.Host
	problem *format.Problem
	chain   *format.Chain
	weights graph.Weights
	matrix  *kernel.Laplacian[float64]
	backend *kernel.Backend[float64]
	// rootDiagonal is the square root of A's diagonal, or 1 where that is zero.
	rootDiagonal []float64
	// root is the diagonal of M^½, and scale that of its inverse. A vector times scale is a potential.
	root, scale []float64
	// exponent turns the operator's eigenvalues into those asked for, which are 2^exponent times as large.
	exponent int
	// top bounds the eigenvalues.
	top float64
	// null holds the unit null vector of each singular component, on that component.
	null []float64
	// potential and current are scratch space, in the matrix's layout.
	potential, current kernel.Store[float64]
}

func newOperator(on *host.Host, c *format.Chain, normalized bool, rootMass []float64) *operator {
	g := c.Levels[0].Graph
	rows := graph.Adjacency[float64](on, g, g.Free(), 1)
	op := &operator{
		on:           on,
		chain:        c,
		problem:      c.Problem,
		weights:      graph.Survey(on, g),
		matrix:       kernel.NewLaplacian(on, rows),
		backend:      kernel.NewBackend[float64](on),
		rootDiagonal: rootDiagonal(on, rows, c.Problem.Shortfall),
		scale:        memory.Make[float64](on, g.Free()),
	}
	op.chooseRoot(normalized, rootMass)
	for v, root := range op.root {
		op.scale[v] = 1 / root
		// Gershgorin's bound on the graph's own matrix, which a shortfall only lowers.
		degree, _ := graph.Weigh(rows.Row(v))
		if c.Problem.Shortfall != nil {
			degree -= min(0, c.Problem.Shortfall[v])
		}
		op.top = max(op.top, 2*(degree/root)/root)
	}
	op.findNull()
	return op
}

// chooseRoot sets root, with a power of two that puts the middle of the spectrum near 1.
func (op *operator) chooseRoot(normalized bool, rootMass []float64) {
	least := math.Ilogb(op.weights.Least)
	most := math.Ilogb(op.weights.Most)
	power := 0
	switch {
	case normalized:
		rootMass = op.rootDiagonal
		if most-least > moderateSpan {
			power = (least - most) / 4
		}
	case rootMass != nil:
		ratios := floats.DivTo(make([]float64, len(rootMass)), op.rootDiagonal, rootMass)
		power = (math.Ilogb(slices.Min(ratios)) + math.Ilogb(slices.Max(ratios))) / 2
	default:
		rootMass = slices.Repeat([]float64{1}, len(op.rootDiagonal))
		power = (least + most) / 4
	}
	op.root = floats.ScaleTo(memory.Raw[float64](op.on, len(rootMass)), math.Ldexp(1, power), rootMass)
	op.exponent = 2 * power
}

// isGraph reports whether the matrix is a Laplacian of positive weights, with or without a ground.
// Its factors then need no subtraction, and keep every digit of the smallest eigenvalues.
func (op *operator) isGraph() bool { return !op.weights.Signed && op.problem.Shortfall == nil }

func (op *operator) graph() *graph.Graph { return op.chain.Levels[0].Graph }

func (op *operator) size() int { return len(op.root) }

func (op *operator) rank() int { return op.size() - op.problem.Singular }

func rootDiagonal(on *host.Host, rows *graph.Rows[float64], shortfall []float64) []float64 {
	root := memory.Make[float64](on, rows.Len())
	parallel.Range(on, len(root), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			diagonal, _ := graph.Weigh(rows.Row(v))
			if shortfall != nil {
				diagonal -= shortfall[v]
			}
			root[v] = 1
			if diagonal > 0 {
				root[v] = math.Sqrt(diagonal)
			}
		}
	})
	return root
}

// component returns v's singular component, or -1.
func (op *operator) component(v int) int32 {
	if op.problem.Component == nil {
		return 0
	}
	return op.problem.Component[v]
}

// findNull sets null. On each singular component it is a multiple of root, which is a constant potential.
func (op *operator) findNull() {
	if op.problem.Singular == 0 {
		return
	}
	// Dividing by each component's largest entry keeps the squares in range.
	largest := make([]float64, op.problem.Singular)
	for v, root := range op.root {
		if c := op.component(v); c >= 0 {
			largest[c] = max(largest[c], root)
		}
	}
	op.null = memory.Make[float64](op.on, op.size())
	squares := make([]float64, op.problem.Singular)
	for v, root := range op.root {
		if c := op.component(v); c >= 0 {
			op.null[v] = root / largest[c]
			squares[c] += op.null[v] * op.null[v]
		}
	}
	for v := range op.null {
		if c := op.component(v); c >= 0 {
			op.null[v] /= math.Sqrt(squares[c])
		}
	}
}

// deflate removes the null space from the columns.
func (op *operator) deflate(columns [][]float64) {
	if op.problem.Singular == 0 {
		return
	}
	if op.problem.Component == nil {
		tall.RemoveSpan(op.on, columns, [][]float64{op.null})
		return
	}
	parallel.For(op.on, len(columns), func(j int) {
		x := columns[j]
		// The first entry is for the vertices outside the singular components, where null is zero.
		along := make([]float64, op.problem.Singular+1)
		for v, c := range op.problem.Component {
			along[c+1] += op.null[v] * x[v]
		}
		for v, c := range op.problem.Component {
			x[v] -= op.null[v] * along[c+1]
		}
	})
}

// multiply sets y to the operator times x. It adds up flows, which loses nothing to a smooth x.
func (op *operator) multiply(y, x []float64) {
	layout := &op.matrix.Layout
	scale := op.scale
	shortfall := op.problem.Shortfall
	potential := op.backend.Fit(&op.potential, len(x), 1).Values
	current := op.backend.Fit(&op.current, len(x), 1).Values
	parallel.Range(op.on, len(x), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			potential[layout.Index(v)] = x[v] * scale[v]
		}
	})
	op.backend.Residual(op.current.Vectors, op.matrix.Matrix, op.potential.Vectors, kernel.Vectors[float64]{})
	parallel.Range(op.on, len(x), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			i := layout.Index(v)
			y[v] = current[i] * scale[v]
			if shortfall != nil {
				y[v] -= shortfall[v] * potential[i] * scale[v]
			}
		}
	})
}

// solve sets z to about the operator's pseudoinverse times r, give or take a null vector.
func (op *operator) solve(solver *refine.Workspace, z, r [][]float64, goal refine.Goal) ([]refine.Report, error) {
	for _, column := range r {
		tall.MultiplyEntries(op.on, column, column, op.root)
	}
	reports, err := solver.Solve(context.Background(), z, r, goal)
	for j := range r {
		tall.MultiplyEntries(op.on, r[j], r[j], op.scale)
		tall.MultiplyEntries(op.on, z[j], z[j], op.root)
	}
	return reports, err
}
