// Package eigen finds the lowest eigenpairs of a chain's matrix, above its null space.
//
// It has four methods: Davidson's, preconditioned by the chain; block Lanczos on a polynomial filter, or on the
// shifted inverse; and a decomposition at a wide gap in the weights. methods.go says in which order they are tried.
package eigen

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/tall"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// Options say which eigenpairs to find, and how well.
type Options struct {
	Count int
	// Normalized scales the matrix to a unit diagonal.
	Normalized bool
	// Eps is the goal for each pair's Error.
	Eps float64
	// MaxIter is at least 1.
	MaxIter int
	Seed    uint64
	// VectorsOnly accepts an eigenvalue that is too small for float64, and rounds it, to zero if need be.
	VectorsOnly bool
	// OnIteration, unless nil, is called after each iteration with the largest estimated error.
	OnIteration func(iteration int, worst float64)
	// rootMass, unless nil, is the diagonal of M^½, and the matrix is then M^-½·A·M^-½.
	rootMass []float64
}

// A Pair is an eigenvalue λ of a matrix A, and a unit vector x over the free vertices.
type Pair struct {
	Value  float64
	Vector []float64
	// Residual is ‖Ax − λx‖₂.
	Residual float64
	// Error bounds ‖x − λA⁺x‖ / ‖x‖ in A's norm, before x is rounded. Some eigenvalue is that near to λ, relatively.
	Error float64
	// mended lists the entries that mendFaintRows has found to their own precision.
	mended []int32
}

// The ways in which Lowest finds eigenpairs.
const (
	ByChain     = "chain"
	ByInversion = "inversion"
	ByFilter    = "filter"
)

// A Spectrum holds a matrix's lowest eigenpairs above its null space, in ascending order.
type Spectrum struct {
	Pairs      []Pair
	Method     string
	Iterations int
	op         *operator
	// exponent is the power of two by which the values exceed the operator's.
	exponent int
}

// Lowest finds the lowest eigenpairs of c's matrix that are above its null space, each as often as
// it is repeated. It tries the methods that suit the graph until one reaches Eps, and returns the best.
func Lowest(on *host.Host, c *format.Chain, o Options) (*Spectrum, error) {
	if err := checkCount(c, o.Count); err != nil {
		return nil, err
	}
	c, exponent := analysis.Rescaled(on, c)
	if o.Normalized {
		exponent = 0
	}
	s := &search{Options: o, op: newOperator(on, c, o.Normalized, o.rootMass)}
	best, err := s.tryMethods()
	if err != nil {
		return nil, err
	}
	best.Iterations = s.iterations
	best.op = s.op
	best.exponent = exponent + s.op.exponent
	if err := best.clean(o.Eps); err != nil {
		return nil, err
	}
	return best, best.unscale(o.VectorsOnly)
}

func checkCount(c *format.Chain, count int) error {
	n := c.Levels[0].Graph.Free()
	rank := n - c.Problem.Singular
	if count > rank {
		return fmt.Errorf("the matrix has %d eigenvalues above its null space, not %d", rank, count)
	}
	bytes := 8 * float64(count) * float64(columnsPerPair*n+rowsPerPair*min(n, 4*count))
	if bytes > float64(memory.Total()) {
		return fmt.Errorf("%d eigenpairs need about %.3g GB, more memory than there is; ask for fewer", count, bytes/1e9)
	}
	return nil
}

// Worst returns the largest of the pairs' errors.
func (s *Spectrum) Worst() float64 { return worstOf(s.Pairs) }

func worstOf(pairs []Pair) (worst float64) {
	for _, pair := range pairs {
		worst = max(worst, pair.Error)
	}
	return worst
}

func sortByValue(pairs []Pair) {
	slices.SortStableFunc(pairs, func(a, b Pair) int { return cmp.Compare(a.Value, b.Value) })
}

// Potential returns pair j's vector x as values on the vertices: for the normalized
// matrix that is a multiple of D^(-½)x, and otherwise one of x.
func (s *Spectrum) Potential(on *host.Host, j int) []float64 {
	potential := memory.Make[float64](on, s.op.size())
	tall.MultiplyEntries(on, potential, s.Pairs[j].Vector, s.op.scale)
	return potential
}

// Embedding returns a row for each vertex, with its entries in the null vectors and then in the pairs'.
func (s *Spectrum) Embedding() [][]float64 {
	op := s.op
	nullity := op.problem.Singular
	width := nullity + len(s.Pairs)
	entries := memory.Make[float64](op.on, op.size()*width)
	rows := slices.Collect(slices.Chunk(entries, width))
	parallel.Range(op.on, len(rows), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			if nullity > 0 && op.component(v) >= 0 {
				rows[v][op.component(v)] = op.null[v]
			}
			for j, pair := range s.Pairs {
				rows[v][nullity+j] = pair.Vector[v]
			}
		}
	})
	return rows
}
