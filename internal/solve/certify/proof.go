package certify

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// Bounds are what is proved of an x.
type Bounds struct {
	// Energy is in the norm that A defines, and Entries in the maximum norm.
	Energy, Entries Bound
	// Tamed is Energy relative to a size that held rows and fixed values cannot swamp.
	Tamed Bound
}

// NoBounds says nothing.
func NoBounds() Bounds { return Bounds{Unbounded(), Unbounded(), Unbounded()} }

// Prove is Residual, in double-double, for a system that is Provable. It also bounds the error of x.
func (c *Checker) Prove(b *RHS, x, r []float64, how *Method) (Norms, Bounds) {
	f := c.theForest(c.on)
	if f.basins != nil {
		norms, bounds, _ := c.proveByBasins(b, x, r, &how.Layout, c.exactSums(c.N))
		return norms, bounds
	}
	sums := c.exactSums(f.copies*c.N + 1)
	sums[len(sums)-1] = dd.Sum{}
	found := c.residual(b, x, r, &how.Layout, sums[:c.N])
	for v, doubt := range c.skewDoubts(x) {
		sums[v].Slack += doubt / dd.Roundoff
	}
	flows := c.route(f, sums)
	if c.hasLeftovers(sums[:f.copies*c.N]) {
		return found.Norms, NoBounds()
	}
	return found.Norms, c.boundsOf(b, x, flows, found.energy)
}

// boundsOf takes the flows and the energy that a proof has found.
func (c *Checker) boundsOf(b *RHS, x []float64, flows Flows, energy Energy) Bounds {
	f := c.theForest(c.on)
	e := evidence{
		stiffness: f.stiffness,
		flows:     flows,
		energy:    energy,
		largest:   max(c.Largest(c.on, x), b.Fixed*b.Scale),
		mean:      c.largestMean(x),
		vertices:  float64(f.copies) * c.allVertices,
		edges:     float64(f.copies) * c.allEdges,
		singular:  c.Null.IsAny(),
		rounding:  c.roundingOnReturn(b, x),
	}
	if c.grounds != nil {
		e.forgiven = lastDigit
	}
	tamed := tamedEnergy(energy.Inner, c.tamedGrounded(x, energy), b.Fixed > 0)
	return Bounds{e.inEnergy(), c.inUsersEntries(e, f, b, x), e.against(tamed)}
}

// route consumes the residual, and sends it to the roots.
func (c *Checker) route(f *forest, sums []dd.Sum) Flows {
	if f.copies == 2 {
		parallel.Range(c.on, c.N, func(lo, hi int) {
			for v := lo; v < hi; v++ {
				sums[c.N+v] = sums[v].Negated()
			}
		})
	}
	own, copies := f.Route(c.on, sums), float64(f.copies)
	return Flows{c.Ranks.Sum(own.Energy) / copies, c.Ranks.Sum(own.Drops) / copies}
}

// hasLeftovers reports whether something is left at a root other than the ground. If so,
// the system is singular where its description says it is not, and b is out of range.
func (c *Checker) hasLeftovers(sums []dd.Sum) bool {
	roots := parallel.Sum(c.on, len(sums), func(lo, hi int) (roots int) {
		for _, s := range sums[lo:hi] {
			if !(math.Abs(s.Value()) <= 2*dd.Roundoff*s.Slack) {
				roots++
			}
		}
		return roots
	})
	return c.Ranks.Sum(float64(roots)) > 0
}

func (c *Checker) largestMean(x []float64) (largest float64) {
	for _, mean := range c.Null.Coefficients(c.on, x, 1) {
		largest = max(largest, mean.Magnitude())
	}
	return c.Ranks.Max(largest)
}

// skewDoubts bounds, for each row, how far the user's own entries would change x's residual. It is nil without a skew.
// The differences from the graph's weights multiply only the drops across the row's edges.
func (c *Checker) skewDoubts(x []float64) []float64 {
	if c.Skew == nil {
		return nil
	}
	x = c.InUnknowns(x)
	doubts := make([]float64, c.N)
	c.eachArc(c.on, x, func(v int, _, far float64) {
		drop := math.Abs(x[v]-far) + 2*dd.Roundoff*math.Abs(x[v])
		doubts[v] = max(doubts[v], c.Skew[v]*drop)
	})
	return doubts
}

// roundingOnReturn bounds the energy norm of the rounding in x's way back to the user, if that takes any arithmetic.
func (c *Checker) roundingOnReturn(b *RHS, x []float64) float64 {
	const roundings = 4
	if c.Columns == nil && b.Distortion == 0 {
		return 0
	}
	inner := c.theDegrees(c.on).inner
	return roundings * dd.Roundoff * math.Sqrt(2*c.total(c.on, func(lo, hi int) (sum float64) {
		for v := lo; v < hi; v++ {
			sum += inner[v] * x[v] * x[v]
		}
		return sum
	}))
}

// inUsersEntries bounds the error in the entries of the user's x.
func (c *Checker) inUsersEntries(e evidence, f *forest, b *RHS, x []float64) Bound {
	if b.Distortion > 0 || c.Columns == nil {
		entries := e.inEntries()
		entries.Error *= max(1, b.Distortion)
		return entries
	}
	// A bound that is the same for all entries grows by the largest factor, and one by a vertex's resistance by its own.
	// What the deficit and the skew add to an entry comes from the others' errors, so only the first kind holds with those.
	most := c.Largest(c.on, c.Columns)
	entries := e.inEntries()
	feedback := (e.deficit + e.skew) * entries.Error
	e.reach = f.scaledReach / most
	entries.Error = most * min(entries.Error, e.inEntries().Error+feedback)
	entries.Size = max(c.Largest(c.on, c.InUnknowns(x)), b.Fixed*b.Scale)
	return entries
}
