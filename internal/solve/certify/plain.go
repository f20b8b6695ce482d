package certify

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

// Basins carry a residual in plain sums. Whatever those have rounded away, and whatever the residual's own sums have, is a further
// residual, of which only the total magnitude is known: the doubt. A unit of current from a vertex to its root has the energy R,
// and drops by R. So the doubt adds at most its product with the largest √R to the root of the flows' energy, and with the largest R to their drops.

// CanProvePlainly reports whether ProvePlainly applies to a system that is Provable.
func (c *Checker) CanProvePlainly() bool {
	_, isCSR := c.edges.(csr)
	return isCSR && c.Deficit == nil && c.theForest(c.on).basins != nil
}

// A Doubt is what rounding means to a proof.
type Doubt struct {
	// Residual is the most by which the true residual's Left norm can exceed the one that was found.
	Residual float64
	// IsSlight says that the bounds would be little better without it.
	IsSlight bool
}

// ProvePlainly is Prove without double-double, at half the cost.
func (c *Checker) ProvePlainly(b *RHS, x, r []float64, how *Method) (Norms, Bounds, Doubt) {
	return c.proveByBasins(b, x, r, &how.Layout, nil)
}

// proveByBasins adds up the residual in exact, unless that is nil.
func (c *Checker) proveByBasins(b *RHS, x, r []float64, layout *kernel.Layout, exact []dd.Sum) (Norms, Bounds, Doubt) {
	f := c.theForest(c.on)
	found := c.residual(b, x, r, layout, exact)
	if exact == nil {
		found.slack += c.slackOf(b)
	}
	doubt := dd.Roundoff * found.slack
	for _, skewed := range c.skewDoubts(x) {
		doubt += skewed
	}
	if c.router == nil {
		c.router = &tree.Router{Basins: f.basins}
	}
	routing := c.router.Route(c.on, c.inOwnOrder(r, layout))

	// The residual is over Root, and the resistances are times its square.
	doubt = margin * (doubt + c.root*(routing.Left+dd.Roundoff*routing.Slack))
	norm, drops := math.Sqrt(routing.Energy), routing.Drops/c.root
	flows := Flows{Energy: square(norm + doubt*f.reach), Drops: drops + doubt*f.reach*f.reach}
	isSlight := doubt*f.reach <= sharpShare*norm && min(flows.Drops, f.reach*norm) <= (1+sharpShare)*min(drops, f.reach*norm)
	return found.Norms, c.boundsOf(b, x, flows, found.energy), Doubt{doubt / c.root, isSlight}
}

// slackOf returns the most roundoffs that project loses of b, in all.
func (c *Checker) slackOf(b *RHS) float64 {
	if isExact := b.Low == nil && b.Slack == nil && !c.Null.IsAny(); !isExact && b.slack == 0 {
		b.slack = c.total(c.on, func(lo, hi int) (slack float64) {
			for v := lo; v < hi; v++ {
				slack += b.Scale * (math.Abs(at(b.Low, v))/dd.Roundoff + at(b.Slack, v))
				if component := c.Null.Of(v); component >= 0 {
					mean := b.means[component]
					slack += math.Abs(b.Scale*b.b[v]) + 2*mean.Magnitude() + mean.Slack
					if b.Slack != nil { // As in projectExactly.
						slack += mean.Magnitude() / dd.Roundoff
					}
				}
			}
			return slack
		})
	}
	return b.slack
}

// inOwnOrder returns a residual in the order of the vertices.
func (c *Checker) inOwnOrder(r []float64, layout *kernel.Layout) []float64 {
	if layout.IsOwn() {
		return r
	}
	spare := c.spareVector()
	parallel.Range(c.on, c.N, func(lo, hi int) {
		for v := lo; v < hi; v++ {
			spare[v] = r[layout.Index(v)]
		}
	})
	return spare
}
