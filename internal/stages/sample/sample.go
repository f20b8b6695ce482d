package sample

import (
	"errors"
	"fmt"
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
)

// PaperOversample is the constant C in the paper's number of draws.
const PaperOversample = 4

// Options are the parameters of sampling by the scheme of the paper.
type Options struct {
	// Oversample is the constant C in the number of draws.
	Oversample float64
	// Failure is ξ, the chance that the promised bounds may fail.
	Failure float64
	Seed    uint64
}

// PaperOptions returns the parameters with which BuildChain samples a graph of n vertices: it
// spreads a chance of failure of one half over 2·ln n levels.
func PaperOptions(n int, seed uint64) Options {
	return Options{Oversample: PaperOversample, Failure: 0.5 / (2 * logOf(float64(n))), Seed: seed}
}

// logOf is the natural logarithm, but at least 1, so that tiny graphs are sampled too.
func logOf(x float64) float64 { return max(1, math.Log(x)) }

// DrawsPerUnit returns the number of draws for each unit of importance, if the importances add up to t.
func (o Options) DrawsPerUnit(t float64) float64 {
	return o.Oversample * logOf(t) * math.Log(1/o.Failure)
}

// A Sparsifier is a sampled graph, which has the components of the original.
type Sparsifier struct {
	Graph *graph.Graph
	Claim format.Sparsification
	// Draws is the number of draws with replacement.
	Draws int64
}

// These errors say that the parameters do not suit the graph.
var (
	ErrTooManyDraws = errors.New("too many draws")
	ErrDisconnected = errors.New("every sample falls into more pieces than the graph has")
	ErrOverflow     = errors.New("the scaled weights are beyond the range of float64")
)

// Sample is the paper's algorithm of that name. With t the sum of the importances, it draws
// q = C·t·ln t·ln(1/ξ) edges independently, each in proportion to its importance, and weights them
// so that the result is g on average. If no importance is below its edge's weight times its effective
// resistance, the result is between g/2 and 3g/2 with probability 1-ξ.
//
// A sample that cuts a component is drawn again. The time depends on the edges and not on q.
func Sample(on *host.Host, g *graph.Graph, importance []float64, o Options) (Sparsifier, error) {
	totals := parallel.Map(on, g.Edges(), func(lo, hi int) float64 { return sum(importance[lo:hi]) })
	t := sum(totals)
	q := math.Ceil(t * o.DrawsPerUnit(t))
	if !(q <= mostDraws) {
		return Sparsifier{}, fmt.Errorf("%w: %.3g, where the limit is %.3g", ErrTooManyDraws, q, float64(mostDraws))
	}
	_, components := graph.Components(on, g)
	weight := memory.Make[float64](on, g.Edges())
	for attempt := range mostAttempts {
		seed := random.Derive(o.Seed, attempt)
		drawCounts(on, weight, importance, totals, int64(q), seed)
		parallel.Range(on, len(weight), func(lo, hi int) {
			for k := lo; k < hi; k++ {
				count := weight[k]
				if count != 0 {
					expected := importance[k] / t * q
					weight[k] = g.Weight[k] * (count / expected)
				}
			}
		})
		h := graph.Reweighted(on, g, weight)
		if err := checkFinite(on, h); err != nil {
			return Sparsifier{}, err
		}
		_, pieces := graph.Components(on, h)
		if pieces == components {
			return Sparsifier{Graph: h, Draws: int64(q)}, nil
		}
	}
	return Sparsifier{}, ErrDisconnected
}

func checkFinite(on *host.Host, g *graph.Graph) error {
	if math.IsInf(graph.Survey(on, g).Most, 0) {
		return ErrOverflow
	}
	return nil
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}

// drawCounts sets counts to how often each edge comes up in q draws. It first divides the draws among the spans
// of parallel.Range, whose importances add up to totals, and then among the edges of each span.
func drawCounts(on *host.Host, counts, importance, totals []float64, q int64, seed uint64) {
	perSpan := make([]int64, len(totals))
	scratch := make([]float64, len(totals))
	multinomial(scratch, totals, q, random.Derive(seed), func(span int, count int64) { perSpan[span] = count })
	parallel.Range(on, len(counts), func(lo, hi int) {
		span := lo / parallel.Grain
		multinomial(counts[lo:hi], importance[lo:hi], perSpan[span], random.Derive(seed, span), func(i int, count int64) {
			counts[lo+i] = float64(count)
		})
	})
}

// multinomial divides some draws among the shares at random, by one binomial for each share in turn, and calls give with each count.
// It has finished with scratch[i] by the time that it gives share i its count, so give may overwrite that.
func multinomial(scratch, shares []float64, draws int64, seed uint64, give func(i int, count int64)) {
	remaining := 0.0
	for i := len(shares) - 1; i >= 0; i-- {
		remaining += shares[i]
		scratch[i] = remaining
	}
	r := random.New(seed)
	for i, share := range shares {
		count := binomial(r, draws, share/scratch[i])
		draws -= count
		give(i, count)
	}
}
