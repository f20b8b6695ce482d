package certify

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
)

// An exact factor leaves a residual so small that a far cheaper proof will do, with no double-double and no routing.
// A unit of current from a vertex to its root has the energy R, and drops by R. So by Cauchy and Schwarz, any residual r
// makes flows with Σf²/w ≤ ‖r‖²·ΣR and Σ|f|/w ≤ ‖r‖·√ΣR². Those stand in for the flows in the usual evidence.

// extent has what that needs of a forest and its graph.
type extent struct {
	// total is ΣR and norm is √ΣR², with R times the unit.
	total, norm float64
	// longest is the most terms in any row's sum.
	longest float64
	// remainder is the largest magnitude of the system's.
	remainder float64
	// spans says that the roots are the ground and one vertex of each singular component, as the proof assumes.
	spans bool
}

// measureExtent takes each vertex's resistance to its root.
func (s *System) measureExtent(on *host.Host, resistances []float64) (e extent) {
	roots := 0
	e.spans = true
	for v, r := range resistances[:s.N] {
		e.total += r
		e.norm += r * r
		if r == 0 {
			roots++
			e.spans = e.spans && s.Null.Of(v) >= 0
		}
	}
	e.norm = math.Sqrt(e.norm)
	e.remainder = s.Largest(on, s.Remainder)
	e.spans = e.spans && roots == s.Null.Count
	// Beside its free neighbours, a row has b, its mean, the ground, the remainder, and the roundings of a current.
	const otherTerms = 8
	e.longest = otherTerms + float64(slices.Max(append(graph.WholeDegrees(on, s.Graph(on)), 0)))
	return e
}

// CanProveQuickly reports whether ProveQuickly applies: to a plain graph on one machine, with a b that was not scaled.
func (c *Checker) CanProveQuickly(b *RHS) bool {
	_, isCSR := c.edges.(csr)
	isPlain := c.Deficit == nil && c.Skew == nil && c.Columns == nil && c.grounds == nil && !c.Weights.Signed
	return isCSR && isPlain && !c.IsShared() && b.Slack == nil && b.Distortion == 0 && c.theExtent(c.on).spans
}

func (s *System) theExtent(on *host.Host) extent {
	s.measured.Do(func() {
		resistances := s.theForest(on).Forest.(rooted).resistances(on, s.N+1, s.Weights.Unit())
		s.extent = s.measureExtent(on, resistances)
	})
	return s.extent
}

// ProveQuickly is Prove at a third of the cost, with bounds that are never better and usually some thousand times worse.
// size is b's Left norm. It also returns the most by which the true residual's norm can exceed the one that it has found.
func (c *Checker) ProveQuickly(b *RHS, size float64, x, r []float64, how *Method) (norms Norms, bounds Bounds, doubt float64) {
	extent := c.theExtent(c.on)
	norms, energy := c.residual(b, x, r, &how.Layout, nil)
	largest := c.Largest(c.on, x)
	doubt = c.roundingOfResidual(b, size, energy, extent.longest, extent.remainder*largest)
	residual := (norms.Left + doubt) * margin
	flows := Flows{Energy: residual * residual * extent.total, Drops: residual * extent.norm / c.root}
	e := c.evidenceOf(b, x, largest, flows, energy)
	return norms, Bounds{e.inEnergy(), e.inEntries(), e.against(tamedEnergy(energy.Inner, energy.Grounded, b.Fixed > 0))}, doubt
}

// roundingOfResidual bounds the norm, over Root, of what plain sums lose. A row's sum loses at most a roundoff for each term,
// times the terms' magnitudes. The squares of those of the currents add up to no more than twice the largest degree times the energy.
// remainder is the largest current that a remainder carries.
func (c *Checker) roundingOfResidual(b *RHS, size float64, energy Energy, longest, remainder float64) float64 {
	mean := 0.0
	for _, sum := range b.means {
		mean = max(mean, sum.Magnitude()+2*sum.Slack)
	}
	heaviest := c.Weights.Most / c.Weights.Unit()
	currents := math.Sqrt(2 * longest * heaviest * (energy.Inner + energy.Grounded))
	sources := size + 2*math.Sqrt(c.allVertices)*(mean+remainder)/c.root
	const underflow = 0x1p-500
	return 2*longest*dd.Roundoff*(sources+currents) + underflow*math.Sqrt(c.allVertices)
}
