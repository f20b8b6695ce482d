package spectral

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/chain"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// An operator is SAS for a chain's matrix A and a diagonal S. For the normalized matrix S is
// A's diagonal to the power -½. Otherwise it is a power of two that brings the weights near 1.
type operator struct {
	problem *format.Problem
	solver  *chain.Solver
	rows    *graph.Rows[float64]
	cuts    []int
	// scale is S, and root its inverse.
	scale, root []float64
	// unit turns the operator's eigenvalues into those asked for.
	unit float64
	// null holds the unit null vector of each singular component, on that component.
	null []float64
	// potential is scratch space, with a last entry of zero for the ground.
	potential []float64
}

func newOperator(c *format.Chain, normalized bool, seed uint64) (*operator, error) {
	g := c.Levels[0].Graph
	n := g.Free()
	op := &operator{
		problem: c.Problem, rows: graph.Adjacency[float64](g, n, 1), unit: 1,
		scale: memory.Make[float64](n), root: memory.Make[float64](n), potential: memory.Make[float64](n + 1),
	}
	op.cuts = graph.Balanced(op.rows.Start)
	rootOf := op.rootOfDiagonal
	if !normalized {
		weights := graph.Survey(g)
		typical := math.Ldexp(1, (math.Ilogb(weights.Least)+math.Ilogb(weights.Most))/4)
		rootOf, op.unit = func(int) float64 { return typical }, typical*typical
	}
	parallel.Range(n, func(lo, hi int) {
		for v := lo; v < hi; v++ {
			op.root[v] = rootOf(v)
			op.scale[v] = 1 / op.root[v]
		}
	})
	op.findNull()
	var err error
	op.solver, err = chain.NewSolver(c, chain.Options{Seed: seed})
	return op, err
}

func (op *operator) size() int { return len(op.root) }

func (op *operator) rootOfDiagonal(v int) float64 {
	diagonal := 0.0
	for _, arc := range op.rows.Row(v) {
		diagonal += math.Abs(arc.W)
	}
	if op.problem.Shortfall != nil {
		diagonal -= op.problem.Shortfall[v]
	}
	if diagonal <= 0 {
		return 1
	}
	return math.Sqrt(diagonal)
}

// component returns v's singular component, or -1.
func (op *operator) component(v int) int32 {
	if op.problem.Component == nil {
		return 0
	}
	return op.problem.Component[v]
}

func (op *operator) findNull() {
	if op.problem.Singular == 0 {
		return
	}
	// Dividing by the size first keeps the sums from overflowing.
	shrink := 1 / math.Sqrt(float64(op.size()))
	norms := make([]float64, op.problem.Singular)
	for v, root := range op.root {
		if c := op.component(v); c >= 0 {
			norms[c] += (root * shrink) * (root * shrink)
		}
	}
	for c, square := range norms {
		norms[c] = shrink / math.Sqrt(square)
	}
	op.null = memory.Make[float64](op.size())
	for v, root := range op.root {
		if c := op.component(v); c >= 0 {
			op.null[v] = root * norms[c]
		}
	}
}

// deflate removes the null space from the columns.
func (op *operator) deflate(columns [][]float64) {
	if op.problem.Singular == 0 {
		return
	} else if op.problem.Component == nil {
		removeSpan(columns, [][]float64{op.null})
		return
	}
	parallel.For(len(columns), func(j int) {
		x, along := columns[j], make([]float64, op.problem.Singular+1)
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
	potential, shortfall := op.potential, op.problem.Shortfall
	multiplyEntries(potential[:len(x)], x, op.scale)
	parallel.For(len(op.cuts)-1, func(span int) {
		for u := op.cuts[span]; u < op.cuts[span+1]; u++ {
			here, sum := potential[u], 0.0
			for _, arc := range op.rows.Row(u) {
				if arc.W > 0 {
					sum += arc.W * (here - potential[arc.To])
				} else {
					sum -= arc.W * (here + potential[arc.To])
				}
			}
			if shortfall != nil {
				sum -= shortfall[u] * here
			}
			y[u] = sum * op.scale[u]
		}
	})
}

// divide sets z to about the operator's pseudoinverse times r, give or take a null vector.
func (op *operator) divide(z, r [][]float64, goal chain.Goal) ([]chain.Report, error) {
	for _, column := range r {
		multiplyEntries(column, column, op.root)
	}
	reports, err := op.solver.Solve(z, r, goal)
	for j := range r {
		multiplyEntries(r[j], r[j], op.scale)
		multiplyEntries(z[j], z[j], op.root)
	}
	return reports, err
}
