package tree

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/command/gen"
)

// By the matrix-tree theorem, the grounded Laplacian's determinant is the total weight of the trees.
func TestUniformMatchesTheMatrixTreeTheorem(t *testing.T) {
	const draws = 30000
	// Four junctions, paths in series and in parallel, a loop, and a dangling edge.
	var edges []graph.Edge
	for i, e := range [][2]int32{{0, 1}, {0, 2}, {1, 2}, {1, 3}, {2, 3}, {0, 4}, {4, 3}, {0, 3}, {2, 5}, {5, 6}, {6, 2}, {4, 7}} {
		edges = append(edges, graph.Edge{U: e[0], V: e[1], W: 1 + float64(i%4)/2})
	}
	g := graph.FromEdges(on, 8, true, edges)
	total := mat.Det(dense.Laplacian(g))
	counts, chances := map[string]float64{}, map[string]float64{}
	for seed := range uint64(draws) {
		forest, err := Uniform(on, g, seed)
		if err != nil {
			t.Fatal(err)
		}
		key := fmt.Sprint(forest.Member)
		if counts[key]++; counts[key] > 1 {
			continue
		}
		checkSpans(t, key, g, forest)
		chances[key] = 1 / total
		for k, member := range forest.Member {
			if member {
				chances[key] *= g.Weight[k]
			}
		}
	}
	seen, chiSquared, freedom := 0.0, 0.0, float64(len(counts)-1)
	for key, count := range counts {
		expected := draws * chances[key]
		seen, chiSquared = seen+chances[key], chiSquared+(count-expected)*(count-expected)/expected
	}
	if math.Abs(seen-1) > 1e-9 || chiSquared > freedom+4*math.Sqrt(2*freedom) {
		t.Errorf("the trees seen have the chance %g, and χ² is %g on %g degrees of freedom", seen, chiSquared, freedom)
	}
}

func TestUniformTakesEachEdgeByItsLeverage(t *testing.T) {
	const draws = 3000
	g := gen.Chimera(on, 40, gen.Options{Seed: 3, Decades: 1.5, Pieces: 2})
	inverse, counts := dense.Pseudoinverse(g), make([]float64, g.Edges())
	for seed := range uint64(draws) {
		forest, _ := Uniform(on, g, seed)
		for k, member := range forest.Member {
			if member {
				counts[k]++
			}
		}
	}
	for k, e := range edgesOf(g) {
		p := e.W * dense.Resistance(inverse, int(e.U), int(e.V))
		if math.Abs(counts[k]/draws-p) > 4.5*math.Sqrt(math.Abs(p*(1-p))/draws)+1e-9 {
			t.Errorf("edge %v came up with frequency %g, want %g", e, counts[k]/draws, p)
		}
	}
}

func TestUniformNeedsNoWalkAlongPaths(t *testing.T) {
	for _, g := range []*graph.Graph{graph.FromEdges(on, 0, false), gen.Path(on, 50000), gen.Cycle(on, 50000), geometricPath(1000, 2)} {
		forest, err := uniform(on, g, 1, 0)
		if err != nil {
			t.Fatal(err)
		}
		checkSpans(t, "uniform", g, forest)
	}
}

func TestUniformGivesUpWhenTrapped(t *testing.T) {
	if _, err := uniform(on, gen.New(on, "grid2", 400, gen.Options{Decades: 100}), 1, 1e5); err == nil {
		t.Error("the walks escaped weights over 100 decades")
	}
}
