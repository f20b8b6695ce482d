package refine

import (
	"context"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/stop"
	"github.com/sddkit/sddkit/internal/stages/coarsen"
	"github.com/sddkit/sddkit/internal/system/null"
)

// An iteration minimizes energy, in which a cluster on a faint edge has no share: rounding elsewhere throws it about
// unseen. Such a system is finished one scale of its weights at a time, from the heaviest down. At each scale the
// heavier edges are shorts, across which the residual adds up exactly, and a shift keeps far fainter clusters still.

// A scale is a solver of the system on the clusters that the heavier scales' edges make.
type scale struct {
	*Solver
	clusters *format.Contraction
}

func newScales(ctx context.Context, on *host.Host, g *graph.Graph, space *null.Space, sparsifier policy.Sparsifier) (scales []scale, err error) {
	for lightest := math.Inf(1); ; {
		clusters, count := coarsen.Clusters(on, g, lightest)
		pinLargest(clusters.Group, count, space)
		contracted := coarsen.Contract(on, g, clusters, count)
		heaviest := graph.Survey(on, contracted).Most
		if heaviest == 0 {
			return scales, nil
		}
		shift := max(heaviest*scaleShift, math.SmallestNonzeroFloat64)
		solver, err := New(ctx, on, Bare(on, shifted(on, contracted, shift)), Options{Prove: true, Policy: policy.Options{Sparsifier: sparsifier}})
		if err != nil {
			return nil, err
		}
		scales = append(scales, scale{solver, clusters})
		lightest = min(lightest, heaviest) * scaleRatio
	}
}

// pinLargest holds at zero the largest cluster of each singular component, if it is more than a vertex. Its total is
// the negative of the others', and the rounding in it would move the whole component by as much as the shift is small.
func pinLargest(cluster []int32, count int, space *null.Space) {
	sizes, largest := make([]int32, count+1), slices.Repeat([]int32{-1}, space.Count)
	for v, own := range cluster {
		sizes[own]++
		if space.Of(v) >= 0 && sizes[own] > 1 {
			if best := &largest[space.Of(v)]; *best < 0 || sizes[own] > sizes[*best] {
				*best = own
			}
		}
	}
	for v, own := range cluster {
		if space.Of(v) >= 0 && largest[space.Of(v)] == own {
			cluster[v] = int32(count)
		}
	}
}

// shifted adds to g's diagonal, and drops the edges that are lost beside that.
func shifted(on *host.Host, g *graph.Graph, shift float64) *graph.Graph {
	kept := graph.Subgraph(on, g, func(_, _ int32, w float64) bool { return !(math.Abs(w) < shift*scaleEps) })
	return graph.WithGround(on, kept, slices.Repeat([]float64{shift}, g.Free()))
}

// IsWide reports whether the system's weights differ so much that small norms of the error say little of its entries.
func (s *Solver) IsWide() bool { return !s.system.Weights.FitSingle() }

// hasScales reports whether the weights span more than one, on a system that lies on one machine.
func (s *Solver) hasScales() bool {
	weights := s.system.Weights
	return weights.Least < weights.Most*scaleRatio && !s.system.IsShared()
}

// finishByScales sweeps for as long as that helps.
func (c *column) finishByScales(ctx context.Context) error {
	w := c.w
	scales, err := w.scales.Get(ctx, func() ([]scale, error) {
		return newScales(ctx, w.on, w.system.Graph(w.on), w.system.Null, w.factoring.sparsifier)
	})
	if err != nil {
		return err
	}
	// Starting afresh spares the sweeps an error that may be larger than x by any factor.
	x := w.trial
	clear(x)
	if c.stop.Best.EntryBound() < 1e-2 {
		copy(x, c.x)
	}
	record := stop.Unchecked(1)
	for stalls := 0; stalls < scaleStalls && !c.stop.IsReached(c.stop.Best) && !c.isSpent(); {
		for _, s := range scales {
			if err := c.correctOn(ctx, s, x); err != nil {
				return err
			}
		}
		c.settle(x)
		q := c.check(x, true)
		stalls++
		if c.halves(record.Beside(q), q) {
			record, stalls = q, 0
		}
		if c.replaces(q) {
			copy(c.x, x)
			c.stop.Best, c.stop.HasX = q, true
		}
	}
	return nil
}

// entryGap is the factor by which q misses the aim for the entries.
func (c *column) entryGap(q stop.Quality) float64 { return q.Entries.Ratio() / c.stop.Entries() }

// halves reports whether q has halved the entries' bound, or the wider of the two gaps to the goal.
func (c *column) halves(before, q stop.Quality) bool {
	wider := func(q stop.Quality) float64 { return max(c.stop.NormGap(q), c.entryGap(q)) }
	return before.Entries.Ratio() > 2*q.Entries.Ratio() || wider(before) > 2*wider(q)
}

// replaces reports whether a sweep's result is better than the best. It may trade one measure's surplus for another's.
func (c *column) replaces(q stop.Quality) bool {
	both := func(q stop.Quality) float64 { return max(1, c.stop.NormGap(q)) * max(1, c.entryGap(q)) }
	return both(q) < both(c.stop.Best.Beside(q)) || c.stop.IsReached(q)
}

// correctOn corrects x on one scale.
func (c *column) correctOn(ctx context.Context, s scale, x []float64) error {
	if c.isSpent() {
		return nil
	}
	correction := memory.Make[float64](c.w.on, s.system.N+1)
	free := [][]float64{correction[:s.system.N]}
	c.w.checker.Restrict(c.rhs, x, c.residual, &c.engine.check, s.clusters, free[0])
	work := s.NewWorkspace(c.w.on)
	reports, err := work.Solve(ctx, free, free, Goal{Eps: scaleEps, MaxIter: c.run.MaxIterations - c.run.Iterations})
	if err != nil {
		return err
	}
	c.run.Iterations += reports[0].Iterations
	c.w.scalesWork += work.Work()
	for v, cluster := range s.clusters.Group {
		if s.clusters.Flipped != nil && s.clusters.Flipped[v] {
			x[v] -= correction[cluster]
		} else {
			x[v] += correction[cluster]
		}
	}
	return nil
}
