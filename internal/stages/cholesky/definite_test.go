package cholesky

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/random"
)

// matrixOf returns a dense matrix as a graph and a deficit.
func matrixOf(a *mat.SymDense) Matrix {
	n := a.SymmetricDim()
	var edges []graph.Edge
	deficit := make([]float64, n)
	for u := range n {
		deficit[u] = -a.At(u, u)
		for v := range n {
			if v != u {
				deficit[u] += math.Abs(a.At(u, v))
			}
			if v > u {
				edges = append(edges, graph.Edge{U: int32(u), V: int32(v), W: -a.At(u, v)})
			}
		}
		edges = append(edges, graph.Edge{U: int32(u), V: int32(n), W: max(0, -deficit[u])})
		deficit[u] = max(0, deficit[u])
	}
	return Matrix{Graph: graph.FromEdges(on, n+1, true, edges), Deficit: deficit}
}

// gram returns BᵀB + shift·I, for a sparse B of whole numbers. Without a shift, its rank is at most B's number of rows.
func gram(n, rows int, shift float64, seed uint64) *mat.SymDense {
	r := random.New(seed)
	b := mat.NewDense(n, rows, nil)
	for row := range rows {
		b.Set(row%n, row, 9)
		for range 3 {
			b.Set((row+1+r.IntN(min(n, 40)))%n, row, float64(r.IntN(7)-3))
		}
	}
	a := mat.NewSymDense(n, nil)
	a.SymOuterK(1, b)
	for v := range n {
		a.SetSym(v, v, a.At(v, v)+shift)
	}
	return a
}

// normalEquations returns those of a panel with so many kinds of fixed effect, whose null space has one dimension less.
func normalEquations(n, kinds int, seed uint64) *mat.SymDense {
	r := random.New(seed)
	design := mat.NewDense(n, 12*n, nil)
	for observation := range 12 * n {
		for kind := range kinds {
			design.Set(r.IntN(n/kinds)*kinds+kind, observation, 1)
		}
	}
	a := mat.NewSymDense(n, nil)
	a.SymOuterK(1, design)
	return a
}

func TestDefiniteAndSemidefiniteMatricesGetTheSolutionOfLeastNorm(t *testing.T) {
	for seed := range uint64(24) {
		n, nullity := []int{12, 60, 300}[seed%3], int(seed/3%4)
		a := normalEquations(n, nullity+1, seed)
		if nullity == 0 {
			a = gram(n, n, 0, seed)
		}
		values, vectors := dense.Eigen(a)
		// x is in the range, and so has least norm.
		x := dense.Multiply(vectors.Slice(0, n, nullity, n), dense.Gaussian(n-nullity, seed))
		if values[nullity] < 1e-6 {
			t.Fatalf("seed %d has a larger null space", seed)
		}
		var order []int32
		if seed%2 == 0 {
			order = shuffled(n, seed)
		}
		f := factored(t, on, matrixOf(a), order)
		if miss := floats.Distance(solved(f, dense.Multiply(a, x)), x, 2); !(miss < 1e-9) || len(f.null.found) != nullity || f.HasExactNullVectors() != (nullity > 0) {
			t.Errorf("seed %d: the error is %g, with %d null vectors of %d", seed, miss, len(f.null.found), nullity)
		}
	}
}

func TestAnIndefiniteMatrixFailsAtItsFirstIndefiniteCorner(t *testing.T) {
	for seed := range uint64(12) {
		const n = 80
		a := gram(n, n-1, -math.Pow(10, -float64(seed%6)), seed)
		m := matrixOf(a)
		plan := planned(t, on, m.Graph, nil)
		_, err := plan.Factor(t.Context(), on, m)
		failed, is := errors.AsType[*IndefiniteError](err)
		if !is || !errors.Is(err, ErrIndefinite) {
			t.Fatalf("seed %d: the error is %v", seed, err)
		}
		position := slices.Index(plan.Order, failed.Vertex)
		for size, want := range map[int]bool{position: true, position + 1: false} {
			var rows []int
			for _, v := range plan.Order[:size] {
				rows = append(rows, int(v))
			}
			var corner mat.SymDense
			corner.SubsetSym(a, rows)
			if new(mat.Cholesky).Factorize(&corner) != want {
				t.Errorf("seed %d: the factor fails at position %d, but that the first %d rows are definite is not %v", seed, position, size, want)
			}
		}
	}
}

func TestAZeroPivotWithAColumnIsIndefinite(t *testing.T) {
	m := matrixOf(mat.NewSymDense(3, []float64{1, 1, 0, 1, 1, 1, 0, 1, 1}))
	if _, err := planned(t, on, m.Graph, []int32{0, 1, 2}).Factor(t.Context(), on, m); !errors.Is(err, ErrIndefinite) {
		t.Errorf("the error is %v", err)
	}
}
