package refine

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/certify"
	"github.com/sddkit/sddkit/internal/coarsen"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
)

// An iteration minimizes energy, in which a cluster on a faint edge has no share: rounding elsewhere throws it about
// unseen. Such a system is finished one scale of its weights at a time, from the heaviest down. At each scale the
// heavier edges are shorts, across which the residual adds up exactly, and a shift keeps far fainter clusters still.
const (
	// scaleRatio is that of the lightest edge of a scale to its heaviest.
	scaleRatio = 1e-8
	// scaleShift, times the heaviest edge, is added to the diagonal.
	scaleShift = 1e-18
	scaleEps   = 1e-6
)

// A scale is a solver of the system on the clusters that the heavier scales' edges make.
type scale struct {
	*Solver
	clusters *format.Contraction
}

// scales are made when a solve first needs them.
type scales struct {
	lock sync.Mutex
	made []scale
}

func (w *Workspace) theScales(ctx context.Context) (_ []scale, err error) {
	w.scales.lock.Lock()
	defer w.scales.lock.Unlock()
	if w.scales.made == nil {
		w.scales.made, err = newScales(ctx, w.on, w.system.Graph(w.on), w.system.Null)
	}
	return w.scales.made, err
}

func newScales(ctx context.Context, on *host.Host, g *graph.Graph, null *certify.NullSpace) (scales []scale, err error) {
	for lightest := math.Inf(1); ; {
		clusters, count := coarsen.Clusters(on, g, lightest)
		pinLargest(clusters.Group, count, null)
		contracted := coarsen.Contract(on, g, clusters, count)
		heaviest := graph.Survey(on, contracted).Most
		if heaviest == 0 {
			return scales, nil
		}
		shift := max(heaviest*scaleShift, math.SmallestNonzeroFloat64)
		solver, err := New(ctx, on, Bare(on, shifted(on, contracted, shift)), Options{Prove: true})
		if err != nil {
			return nil, err
		}
		scales, lightest = append(scales, scale{solver, clusters}), min(lightest, heaviest)*scaleRatio
	}
}

// pinLargest holds at zero the largest cluster of each singular component, if it is more than a vertex. Its total is
// the negative of the others', and the rounding in it would move the whole component by as much as the shift is small.
func pinLargest(cluster []int32, count int, null *certify.NullSpace) {
	sizes, largest := make([]int32, count+1), slices.Repeat([]int32{-1}, null.Count)
	for v, own := range cluster {
		if sizes[own]++; null.Of(v) >= 0 && sizes[own] > 1 {
			if best := &largest[null.Of(v)]; *best < 0 || sizes[own] > sizes[*best] {
				*best = own
			}
		}
	}
	for v, own := range cluster {
		if null.Of(v) >= 0 && largest[null.Of(v)] == own {
			cluster[v] = int32(count)
		}
	}
}

// shifted adds to g's diagonal, and drops the edges that are lost beside that.
func shifted(on *host.Host, g *graph.Graph, shift float64) *graph.Graph {
	weight := slices.Clone(g.Weight)
	for k, w := range weight {
		if math.Abs(w) < shift*scaleEps {
			weight[k] = 0
		}
	}
	return graph.WithGround(on, graph.Reweighted(on, g, weight), slices.Repeat([]float64{shift}, g.Free()))
}

// IsWide reports whether the system's weights differ so much that small norms of the error say little of its entries.
func (s *Solver) IsWide() bool { return !s.system.Weights.FitSingle() }

// wantsScales reports whether the entries' bound is missed, and the scales might mend that.
func (c *column) wantsScales() bool {
	weights := c.w.system.Weights
	return !isWithin(c.best.entryBound(), c.goal.entries()) && weights.Least < weights.Most*scaleRatio && !c.w.system.IsSpread() &&
		c.run.Iterations < c.run.MaxIterations && c.w.Provable(c.w.on)
}

// finishByScales sweeps for as long as that helps. A sweep may spoil x for the next to mend.
func (c *column) finishByScales(ctx context.Context) error {
	const mostStalls = 3
	scales, err := c.w.theScales(ctx)
	if err != nil {
		return err
	}
	x, gap := c.w.trial, func(q quality) float64 { return max(c.goal.normGap(q), q.Entries.Ratio()/c.goal.entries()) }
	// Starting afresh spares the sweeps an error that may be larger than x by any factor.
	if clear(x); c.best.entryBound() < 1e-2 {
		copy(x, c.x)
	}
	record := unchecked(1)
	for stalls := 0; stalls < mostStalls && !c.goal.isReached(c.best) && c.run.Iterations < c.run.MaxIterations; stalls++ {
		for _, s := range scales {
			if err := c.correctOn(ctx, s, x); err != nil {
				return err
			}
		}
		c.settle(x)
		q := c.check(x, true)
		if before := record.beside(q); before.Entries.Ratio() > 2*q.Entries.Ratio() || gap(before) > 2*gap(q) {
			record, stalls = q, -1
		}
		if c.replaces(q) {
			copy(c.x, x)
			c.zero, c.best = false, q
		}
	}
	return nil
}

// replaces reports whether a sweep's result is better than the best. It may trade one measure's surplus for another's.
func (c *column) replaces(q quality) bool {
	gap := func(q quality) float64 {
		return max(1, c.goal.normGap(q)) * max(1, q.Entries.Ratio()/c.goal.entries())
	}
	return gap(q) < gap(c.best.beside(q)) || c.goal.isReached(q)
}

// correctOn corrects x on one scale.
func (c *column) correctOn(ctx context.Context, s scale, x []float64) error {
	if c.run.Iterations >= c.run.MaxIterations {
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
