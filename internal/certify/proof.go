package certify

import (
	"math"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/parallel"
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
	p := proof{c.on, f, c.N, c.exactSums(f.copies*c.N + 1)}
	p.sums[len(p.sums)-1] = doubleDouble{}
	norms, energy := c.residual(b, x, r, &how.Layout, p.sums[:c.N], f.remainder)
	e := Evidence{
		Flows: p.route(c.spanning), Energy: energy, Largest: max(largest(c.on, x), b.Fixed*b.Scale), Reach: f.reach, Deficit: f.deficit,
		Vertices: float64(f.copies * c.N), Edges: float64(f.copies * c.edgeCount), Singular: c.Null.IsAny(),
	}
	if c.total(float64(p.faults())) > 0 {
		return norms, NoBounds()
	}
	for _, mean := range c.Null.means(c.on, x, 1) {
		e.Mean = max(e.Mean, mean.magnitude())
	}
	if c.spanning != nil {
		c.spanning.complete(&e, f.copies)
	}
	if c.grounds != nil {
		e.Forgiven = LastDigit
	}
	entries := e.InEntries()
	entries.Error *= max(1, b.Distortion)
	return norms, Bounds{e.InEnergy(), entries, e.Against(TamedEnergy(energy.Inner, c.tamedGrounded(x, energy), b.Fixed > 0))}
}

// EntryFactor predicts, from an x that is roughly right, how much larger a proof's bound on the entries will be than that on the energy.
func (c *Checker) EntryFactor(b *RHS, x []float64) float64 {
	// Beyond this, the other bound on the entries is usually the less.
	const most = 1e4
	energy := b.Scale * c.total(parallel.Sum(c.on, c.N, func(lo, hi int) (sum float64) {
		for i, value := range b.b[lo:hi] {
			sum += value * x[lo+i]
		}
		return sum
	}))
	e := Evidence{Reach: c.theForest(c.on).reach, Singular: c.Null.IsAny()}
	if factor := e.reach() * math.Sqrt(energy) / c.Most(largest(c.on, x)); factor < most {
		return factor
	}
	return most
}

// A proof routes one residual through a forest.
type proof struct {
	on *host.Host
	*forest
	free int
	sums []doubleDouble
}

// route consumes the residual, and sends it to the roots.
func (p *proof) route(spanning *Spanning) Flows {
	if p.copies == 2 {
		parallel.Range(p.on, p.free, func(lo, hi int) {
			for v := lo; v < hi; v++ {
				p.sums[p.free+v] = p.sums[v].negated()
			}
		})
	}
	var all Flows
	if spanning != nil {
		all = spanning.Route(p.sums)
	} else {
		all = p.routeAll()
	}
	return Flows{all.Energy / float64(p.copies), all.Drops / float64(p.copies)}
}

func (p *proof) routeAll() (all Flows) {
	for _, runs := range p.Stages {
		parts := make([]Flows, len(runs)-1)
		parallel.For(p.on, len(parts), func(i int) { parts[i] = p.routeAlong(runs[i], runs[i+1]) })
		for _, part := range parts {
			all = all.Plus(part)
		}
	}
	return all
}

// routeAlong is route on the forest's edges lo to hi-1.
func (p *proof) routeAlong(lo, hi int) (flows Flows) {
	sums, parent, weight := p.sums, p.Parent[lo:hi], p.Weight[lo:hi]
	for k, v := range p.Order[lo:hi] {
		below := sums[v]
		sums[parent[k]] = sums[parent[k]].plus(below.hi).plusLow(below)
		sums[v] = doubleDouble{}
		if f := below.magnitude(); f != 0 {
			flows = flows.With(f, weight[k])
		}
	}
	return flows
}

// faults counts the roots, other than the ground, at which something is left. If there are any,
// the system is singular where its description says it is not, and b is out of range.
func (p *proof) faults() int {
	return parallel.Sum(p.on, p.copies*p.free, func(lo, hi int) (faults int) {
		for _, s := range p.sums[lo:hi] {
			if !(math.Abs(s.value()) <= 2*roundoff*s.slack) {
				faults++
			}
		}
		return faults
	})
}
