package cholesky

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/stages/cholesky/tile"
)

// ErrUnresolved says that float64 cannot tell some eigenvalues from zero, or find their sizes.
var ErrUnresolved = errors.New("the matrix is too near to singular for float64")

// A Gaussian is what a factor says of the normal distribution that has B = R·A·C⁻¹ for its precision,
// where A is the factor's matrix, and R and C are diagonal. Only the draws need B to be symmetric.
type Gaussian struct {
	factor *Factor
	// rows and columns are the diagonals of R and C, by position.
	rows, columns []float64
}

// NewGaussian takes the matrix that was factored, and the diagonals of R and C, which are nil for ones.
// It refuses a matrix whose rounding would leave the results in doubt.
func (f *Factor) NewGaussian(on *host.Host, m Matrix, rows, columns []float64) (*Gaussian, error) {
	isScaled := rows != nil || columns != nil
	isNullSpaceKnown := f.Nullity() == f.null.singular+len(f.null.found) && !f.null.isDoubtful && (f.null.found == nil || !isScaled)
	if !isNullSpaceKnown || !(f.Rounding(on, m) <= mostRounding) {
		return nil, ErrUnresolved
	}
	return &Gaussian{factor: f, rows: f.byPosition(rows), columns: f.byPosition(columns)}, nil
}

// Nullity returns the number of zero pivots.
func (f *Factor) Nullity() (zeros int) {
	for _, pivot := range f.Pivots {
		if reciprocal(pivot) == 0 {
			zeros++
		}
	}
	return zeros
}

// Rounding estimates the relative error of the inverse, and the absolute error of the log-determinant. A
// factor that subtracts has those of a rounded diagonal, and the draws' variances say how much that matters.
func (f *Factor) Rounding(on *host.Host, m Matrix) float64 {
	if m.Deficit == nil && !graph.Survey(on, m.Graph).Signed {
		return 0
	}
	w := f.NewWorkspace(on, 1)
	draws := w.Vectors(tile.Size)
	source := random.New(1)
	for i := range draws {
		draws[i] = source.NormFloat64()
	}
	w.Colour()
	diagonal := diagonal(on, m, graph.Identity(on, len(f.Order)), m.Graph, 1)
	trace := 0.0
	for i, value := range draws {
		trace += diagonal[f.Order[i/tile.Size]] * value * value / tile.Size
	}
	return dd.Roundoff * trace
}

// LogDet returns the logarithm of the product of the magnitudes of B's eigenvalues, without the zeros.
// By the matrix-tree theorem, a singular component has its pivots' product times its null vector's squared length.
func (g *Gaussian) LogDet(on *host.Host) float64 {
	f := g.factor
	total := dd.Sum{Hi: f.null.logVolume}
	for _, part := range parallel.Map(on, len(f.Pivots), func(lo, hi int) (sum dd.Sum) {
		for k := lo; k < hi; k++ {
			sum = sum.Plus(math.Log(cmp.Or(f.Pivots[k], 1)) - math.Log(g.ratio(k)))
		}
		return sum
	}) {
		total = total.Add(part)
	}
	for _, squares := range f.componentSums(g.ratio) {
		total = total.Plus(math.Log(squares))
	}
	return total.Value()
}

// ratio is the factor by which B's inverse exceeds A's on the diagonal.
func (g *Gaussian) ratio(k int) float64 { return math.Abs(g.columns[k] / g.rows[k]) }

// Variances returns the diagonal of B's pseudoinverse, by vertex.
//
// With the zero pivots struck out, the factor gives a generalized inverse G. The pseudoinverse is P·G·Q, where P
// projects off B's null vectors, which are the columns of C on the singular components, and Q off its transpose's.
func (g *Gaussian) Variances(ctx context.Context, on *host.Host) ([]float64, error) {
	f := g.factor
	selection, err := f.Inverse(ctx, on)
	if err != nil {
		return nil, err
	}
	variances := selection.Diagonal
	floats.Mul(variances, g.columns)
	floats.Div(variances, g.rows)
	w := f.NewWorkspace(on, 1)
	if f.null.singular > 0 {
		right := g.onSingular(g.columns)
		left := g.onSingular(floats.DivTo(make([]float64, len(variances)), f.byPosition(nil), g.rows))
		g.takeProjection(w, variances, left, right)
	}
	for _, z := range f.null.found {
		g.takeProjection(w, variances, z, z)
	}
	return f.byVertex(variances), nil
}

// onSingular returns values that are normalized on each singular component, and zero elsewhere.
func (g *Gaussian) onSingular(values []float64) []float64 {
	f := g.factor
	squares := f.componentSums(func(k int) float64 { return values[k] * values[k] })
	unit := make([]float64, len(values))
	for k, v := range f.Order {
		if c := f.null.componentOf(v); c >= 0 {
			unit[k] = values[k] / math.Sqrt(squares[c])
		}
	}
	return unit
}

// takeProjection takes a pair of unit null vectors' terms off G's diagonal: left∘(P·G·left) and right∘(Gᵀ·right).
func (g *Gaussian) takeProjection(w *Workspace, diagonal, left, right []float64) {
	x := w.Vectors(1)
	floats.DivTo(x, left, g.rows)
	w.substitute()
	floats.Mul(x, g.columns)
	g.project(x)
	for k := range diagonal {
		diagonal[k] -= left[k] * x[k]
	}
	floats.MulTo(x, right, g.columns)
	w.substitute()
	for k := range diagonal {
		diagonal[k] -= right[k] * x[k] / g.rows[k]
	}
}

// project multiplies by P.
func (g *Gaussian) project(x []float64) {
	if g.factor.null.singular > 0 {
		for k, coefficient := range g.factor.along(g.columns, x) {
			x[k] -= coefficient * g.columns[k]
		}
	}
	removeAlong(g.factor.null.found, x, 0, 1)
}

// Draw turns each column of independent standard normal numbers, one for each vertex, into a draw. B must be symmetric.
func (g *Gaussian) Draw(ctx context.Context, on *host.Host, columns [][]float64) error {
	f := g.factor
	w := f.NewWorkspace(on, 1)
	for block := range slices.Chunk(columns, tile.Size) {
		if err := ctx.Err(); err != nil {
			return err
		}
		width := tile.Size
		if len(block) == 1 {
			width = 1
		}
		values := w.Vectors(width)
		for j, noise := range block {
			for k, value := range noise {
				values[k*width+j] = value
			}
		}
		w.Colour()
		parallel.For(on, len(block), func(j int) {
			x := make([]float64, len(f.Order))
			for k := range x {
				x[k] = values[k*width+j] * math.Copysign(math.Sqrt(g.ratio(k)), g.columns[k])
			}
			g.project(x)
			copy(block[j], f.byVertex(x))
		})
	}
	return nil
}
