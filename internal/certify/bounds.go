package certify

import "math"

// margin covers the rounding of long sums of positive terms.
const margin = 1 + 1e-6

// MostDeficit is the Evidence.Deficit from which nothing is proved.
const MostDeficit = 0.5

// Flows sums up a residual that has been routed through a spanning forest, whose edges of weight w then carry flows f.
type Flows struct {
	// Energy is Σf²/w, and Drops is Σ|f|/w.
	Energy, Drops float64
}

// With adds one edge, given a bound on its flow's magnitude.
func (s Flows) With(flow, weight float64) Flows {
	drop := flow / weight
	return Flows{s.Energy + flow*drop, s.Drops + drop}
}

// Plus adds other edges.
func (s Flows) Plus(t Flows) Flows { return Flows{s.Energy + t.Energy, s.Drops + t.Drops} }

// Energy is xᵀAx for a graph, in two parts: that of the edges between free vertices, and that of the edges to the ground.
type Energy struct{ Inner, Grounded float64 }

// Plus adds other edges.
func (e Energy) Plus(f Energy) Energy { return Energy{e.Inner + f.Inner, e.Grounded + f.Grounded} }

// Evidence is all that the bounds on the error e of one x are worked out from.
//
// A forest T ⪯ A carries the residual as flows f. So eᵀAe ≤ Σf²/w, and by Cauchy and Schwarz an entry of e is at most
// √(R·Σf²/w), where R is its vertex's resistance to the root. A unit of current puts at most a unit through any edge,
// so by reciprocity the entry is also at most Σ|f|/w. A deficit d leaves A ⪰ (1 - Σd·R)·T, and both bounds grow by that factor.
type Evidence struct {
	// Flows are half of the double cover's, if the forest spans that.
	Flows  Flows
	Energy Energy
	// Largest is max|x|, and Mean the largest mean of x on a singular component.
	Largest, Mean float64
	// Reach is the largest √R, and Deficit is Σd·R.
	Reach, Deficit float64
	// Vertices and Edges count the graph that the forest spans.
	Vertices, Edges float64
	// Singular says that some root is not the ground.
	Singular bool
	// Forgiven is the most that was taken off any vertex's residual, as a share of its current to the ground.
	Forgiven float64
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

// InEnergy bounds the error in the norm that A defines.
func (e *Evidence) InEnergy() Bound {
	b := e.Against(e.Energy.Inner + e.Energy.Grounded)
	b.Error += 2 * e.Forgiven * math.Sqrt(e.Energy.Grounded)
	return b
}

// Against is InEnergy relative to a part of x's energy. It leaves aside the rounding of the other currents.
func (e *Evidence) Against(energy float64) Bound {
	// Rounding a current is as if its weight had changed by two roundoffs.
	norm, stiffness := math.Sqrt(energy), math.Sqrt(1-e.Deficit)
	beta := math.Sqrt(e.flowEnergy()) + e.underflow()*e.Reach + 4*roundoff*norm
	return Bound{beta * margin / stiffness, norm / margin * stiffness}
}

// InEntries bounds the error in the maximum norm.
func (e *Evidence) InEntries() Bound {
	reach := e.reach()
	// This is the error that a unit of relative change in every current can make.
	currents := min(e.Vertices*e.Largest, reach*math.Sqrt(e.Energy.Inner+e.underflow())) + e.Largest
	entry := min(e.Flows.Drops, reach*math.Sqrt(e.flowEnergy())) + 4*roundoff*currents +
		e.Forgiven*e.Largest + e.Mean + e.underflow()*reach*reach
	return Bound{entry * margin / (1 - e.Deficit), e.Largest}
}

// reach allows for an entry of a singular component being measured from the others, not from the root.
func (e *Evidence) reach() float64 {
	if e.Singular {
		return e.Reach * math.Sqrt2
	}
	return e.Reach
}

func (e *Evidence) flowEnergy() float64 { return e.Flows.Energy + e.underflow() }

// underflow is the most that a sum over the graph loses by terms too small for float64.
func (e *Evidence) underflow() float64 {
	return 2 * (e.Vertices + e.Edges) * math.SmallestNonzeroFloat64
}
