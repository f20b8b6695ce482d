package policy

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/stages/elim"
	"github.com/sddkit/sddkit/internal/stages/sample"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

var on = host.New(2)

func bare(g *graph.Graph) *format.Chain { return &format.Chain{Levels: []format.Level{{Graph: g}}} }

func TestGreedyEliminationLeavesASmallSchurComplement(t *testing.T) {
	for seed := range uint64(40) {
		g, j := gen.New(on, "expander", 80, gen.Options{Seed: seed, Decades: 2}), 2+int(seed)
		forest := tree.Star(on, g, seed)
		h := sample.Subgraph(on, g, forest, tree.Stretches(on, g, forest), j, seed)
		factor, rest := elim.Eliminate(on, h, elim.Options{MaxDegree: 2})
		if rest.N > 2*j-2 || rest.Edges() > 3*j-3 {
			t.Errorf("%d edges off the tree leave %d vertices and %d edges", j, rest.N, rest.Edges())
		}
		if rest.N == 0 {
			continue
		}
		gone, a, ordered := len(factor.Pivot), dense.Laplacian(h), mat.NewDense(h.N, h.N, nil)
		ordered.Apply(func(u, v int, _ float64) float64 { return a.At(int(factor.Order[u]), int(factor.Order[v])) }, ordered)
		var solved, schur mat.Dense
		if err := solved.Solve(ordered.Slice(0, gone, 0, gone), ordered.Slice(0, gone, gone, h.N)); err != nil {
			t.Fatal(err)
		}
		schur.Mul(ordered.Slice(gone, h.N, 0, gone), &solved)
		if schur.Sub(ordered.Slice(gone, h.N, gone, h.N), &schur); !mat.EqualApprox(&schur, dense.Laplacian(rest), 1e-10) {
			t.Errorf("seed %d: the remaining graph is not the Schur complement", seed)
		}
	}
}

func TestGoodnessNamesWhatIsMissing(t *testing.T) {
	g := gen.New(on, "grid2", 400, gen.Options{})
	c := bare(g)
	for _, want := range []string{"the last graph has 400 vertices", "level 1 is not followed by exact elimination"} {
		if good, reason := Goodness(c); good || !strings.Contains(reason, want) {
			t.Errorf("the verdict is %q, want %q", reason, want)
		}
		c.Append(&format.Sparsification{Lower: 1, Upper: 1}, g)
	}
}

func TestUnsuitableKappaIsRefused(t *testing.T) {
	for want, o := range map[string]Options{
		"shrink so slowly":        {Method: "paper", Kappa: 1},
		"fails on level 0":        {Method: "paper", Kappa: 1e308},
		"float64; lower it, or l": {Method: "kmp", Kappa: 1e308},
	} {
		if err := Finish(on, bare(gen.New(on, "expander", 1000, gen.Options{Decades: 1})), o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: error %v, want %q", o, err, want)
		}
	}
}
