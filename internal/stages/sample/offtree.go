package sample

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
)

// OffTree is IncrementalSparsify as its authors revised it in "A nearly-m log n time solver for SDD linear systems".
// The tree is scaled up by kappa ≥ 1 and kept whole. Each other edge is kept with a chance that follows its stretch
// over the scaled tree, and its weight is divided by that chance.
//
// No weight grows by more than kappa, which is the claim. There are too few draws for a theorem to give a lower bound.
func OffTree(on *host.Host, g *graph.Graph, t *format.Tree, stretches []float64, kappa float64, seed uint64) (Sparsifier, error) {
	scaled, err := ScaleTree(on, g, t, kappa, 1)
	if err != nil {
		return Sparsifier{}, err
	}
	weight := scaled.Weight
	parallel.Range(on, g.Edges(), func(lo, hi int) {
		source := random.NewSource(seed, lo)
		for k := lo; k < hi; k++ {
			chance := offTreeChance(stretches[k], kappa)
			switch {
			case t.Member[k]:
			case source.Float64() < chance:
				weight[k] /= chance
			default:
				weight[k] = 0
			}
		}
	})
	h := graph.Reweighted(on, g, weight)
	return Sparsifier{Graph: h, Claim: format.Sparsification{Upper: kappa, Kappa: kappa}}, checkFinite(on, h)
}

// ExpectedOffTree returns the mean number of edges that OffTree keeps beside the tree.
func ExpectedOffTree(on *host.Host, t *format.Tree, stretches []float64, kappa float64) float64 {
	return parallel.Sum(on, len(stretches), func(lo, hi int) (sum float64) {
		for k := lo; k < hi; k++ {
			if !t.Member[k] {
				sum += offTreeChance(stretches[k], kappa)
			}
		}
		return sum
	})
}

func offTreeChance(stretch, kappa float64) float64 {
	return min(1, max(1, drawsPerStretch*stretch)/kappa)
}
