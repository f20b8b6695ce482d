package certify

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/dd"
)

// Flows sums up a residual that has been routed through a spanning forest, whose edges of weight w then carry flows f.
type Flows struct {
	// Energy is Σf²/w, and Drops is Σ|f|/w.
	Energy, Drops float64
}

// Carrying adds an edge through which a sum flows.
func (s Flows) Carrying(flow dd.Sum, weight float64) Flows {
	size := flow.Magnitude()
	if size == 0 {
		return s
	}
	drop := size / weight
	return Flows{s.Energy + size*drop, s.Drops + drop}
}

// Plus adds other edges.
func (s Flows) Plus(t Flows) Flows { return Flows{s.Energy + t.Energy, s.Drops + t.Drops} }

// Energy is xᵀAx for a graph, in two parts: that of the edges between free vertices, and that of the edges to the ground.
type Energy struct{ Inner, Grounded float64 }

// Plus adds other edges.
func (e Energy) Plus(f Energy) Energy { return Energy{e.Inner + f.Inner, e.Grounded + f.Grounded} }

// evidence is all that the bounds on the error e of one x are worked out from.
//
// A forest T ⪯ A carries the residual as flows f. So eᵀAe ≤ Σf²/w, and by Cauchy and Schwarz an entry of e is at most
// √(R·Σf²/w), where R is its vertex's resistance to the root. A unit of current puts at most a unit through any edge,
// so by reciprocity the entry is also at most Σ|f|/w. A deficit d leaves A ⪰ (1 - Σd·R)·T, and both bounds grow by that factor.
type evidence struct {
	stiffness
	// flows are half of the double cover's, if the forest spans that.
	flows  Flows
	energy Energy
	// largest is max|x|, and mean is the largest mean of x on a singular component.
	largest, mean float64
	// vertices and edges count the graph that the forest spans.
	vertices, edges float64
	// singular says that some root is not the ground.
	singular bool
	// forgiven is the most that was taken off any vertex's residual, as a share of its current to the ground.
	forgiven float64
	// rounding bounds the energy norm of what the way back to the user's x rounds away.
	rounding float64
}

// stiffness says how well a forest holds a system.
type stiffness struct {
	// reach is the largest √R.
	reach float64
	// deficit is a θ for which A ⪰ (1 - θ)·T. It is Σd·R unless onlyInEnergy, which rules out the bound by the drops.
	deficit      float64
	onlyInEnergy bool
	// An error of 1 in every entry can, through the skew, cause one of skew in an entry, and of skewEnergy in energy.
	skew, skewEnergy float64
}

// A Bound says that an error is at most Error, in a norm in which x has at least the size Size.
type Bound struct{ Error, Size float64 }

// Unbounded says nothing.
func Unbounded() Bound { return Bound{Error: math.Inf(1)} }

// Ratio returns the bound relative to x, which is never NaN.
func (b Bound) Ratio() float64 {
	if ratio := b.Error / b.Size; ratio >= 0 && b.Size < math.MaxFloat64 {
		return ratio
	}
	return math.Inf(1)
}

// inEnergy bounds the error in the norm that A defines.
func (e *evidence) inEnergy() Bound {
	b := e.against(e.energy.Inner + e.energy.Grounded)
	b.Error += 2 * e.forgiven * math.Sqrt(e.energy.Grounded)
	return b
}

// against is inEnergy relative to a part of x's energy. It leaves aside the rounding of the other currents.
func (e *evidence) against(energy float64) Bound {
	norm, stiffness := math.Sqrt(energy), math.Sqrt(1-e.deficit)
	// To round a current is as if its weight had changed a little.
	residual := math.Sqrt(e.flowEnergy()) + e.underflow()*e.reach + weightRoundoffs*dd.Roundoff*norm
	if e.skewEnergy > 0 {
		residual += e.skewEnergy * e.inEntries().Error
	}
	return Bound{residual*margin/stiffness + e.rounding, norm/margin*stiffness - e.rounding}
}

// inEntries bounds the error in the maximum norm.
func (e *evidence) inEntries() Bound {
	reach := e.entryReach()
	byFlows, byCurrents := reach*math.Sqrt(e.flowEnergy()), reach*math.Sqrt(e.energy.Inner+e.underflow())
	if e.onlyInEnergy {
		byFlows = reach * (math.Sqrt(e.flowEnergy()) + (e.forgiven+weightRoundoffs*dd.Roundoff)*math.Sqrt(e.energy.Grounded))
	} else {
		byFlows, byCurrents = min(byFlows, e.flows.Drops), min(byCurrents, e.vertices*e.largest)
	}
	// byCurrents is the error that a unit of relative change in every current between free vertices can make.
	entry := byFlows + weightRoundoffs*dd.Roundoff*(byCurrents+e.largest) + e.forgiven*e.largest + e.mean + e.underflow()*reach*reach
	return Bound{entry * margin / (1 - e.deficit - e.skew), e.largest}
}

// entryReach allows for an entry of a singular component being measured from the others, not from the root.
func (e *evidence) entryReach() float64 {
	if e.singular {
		return e.reach * math.Sqrt2
	}
	return e.reach
}

func (e *evidence) flowEnergy() float64 { return e.flows.Energy + e.underflow() }

// underflow is the most that a sum over the graph loses by terms too small for float64.
func (e *evidence) underflow() float64 {
	return 2 * (e.vertices + e.edges) * math.SmallestNonzeroFloat64
}
