package policy

import (
	"cmp"
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/steps"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
	"github.com/sddkit/sddkit/internal/system/null"
)

// A System describes the matrix that a chain's first graph stands for.
type System struct {
	Weights graph.Weights
	// Deficit, if not nil, is taken off the graph's diagonal.
	Deficit []float64
	// Crossed says that the vectors of low energy change sign across the negative edges.
	Crossed bool
	// Remainder and Null are as in a format.Problem. Only a complete factor of the first graph needs them.
	Remainder []float64
	Null      null.Basis
	// deficitShare is the total deficit over the total weight. It is zero across ranks, which have no complete factor.
	deficitShare float64
	// isSpooled says that the graph is.
	isSpooled bool
	// lent is the deficit of the second level, if that and those below it are another system's.
	lent []float64
}

// Describe returns the system of a problem's first graph. Without a problem, it is that of the graph alone.
func Describe(on *host.Host, g *graph.Graph, p *format.Problem) System {
	p = cmp.Or(p, new(format.Problem))
	s := SystemOf(graph.Survey(on, g), p.Shortfall, func() float64 { return Crossing(on, g, p.Shortfall) })
	s.deficitShare = deficitShare(on, g, p.Shortfall)
	s.Remainder = p.Remainder
	s.isSpooled = g.Spool != nil
	s.Null = null.Basis{Count: p.Singular, Component: p.Component}
	return s
}

// SystemOf is Describe for a graph that may lie on several ranks. crossing returns the sum of their Crossing.
func SystemOf(weights graph.Weights, deficit []float64, crossing func() float64) System {
	return System{Weights: weights, Deficit: deficit, Crossed: weights.Signed && (deficit == nil || crossing() > 0)}
}

// IsFarFromDominant reports whether the deficit is more than a blemish on a network. Levels
// that are chosen with more effort, but by the weights alone, then do no better than the first.
func (s *System) IsFarFromDominant() bool { return s.deficitShare > slightShare }

// Matrix returns what a complete factor needs of the system, given its graph.
func (s *System) Matrix(g *graph.Graph) cholesky.Matrix {
	return cholesky.Matrix{Graph: g, Deficit: s.Deficit, Remainder: s.Remainder, Singular: s.Null.Count, Component: s.Null.Component}
}

// FitsSingle reports whether float32 can precondition the system. The terms of a crossed graph's difference form cancel.
// A stiffness matrix's least entries are what rounding left of zeros, so it is tried wherever float32 has the range.
// Beside passes over a spool it saves nothing, and its rounding at hubs would cost more of them.
func (s *System) FitsSingle() bool {
	if s.Deficit == nil {
		return s.Weights.FitSingle() && !s.isSpooled
	}
	return !s.Crossed && s.Weights.Most <= s.Weights.Least*1e25
}

// advance gives a level the deficit in hand, and takes that of the next graph, which is nil below the last.
func (s *System) advance(on *host.Host, l *Level, next *graph.Graph) {
	if s.Deficit != nil && l.Deficit == nil {
		l.Deficit = s.Deficit
		l.forget()
	}
	s.Remainder = nil
	s.Null = null.Basis{}
	switch {
	case s.lent != nil:
		s.Deficit, s.lent = s.lent, nil
	case next != nil:
		s.Deficit = DeficitBelow(on, l.Deficit, l.Step, next.Free())
	}
}

// DeficitBelow returns the deficit of the level after a step, given its number of free vertices. The Galerkin
// product of a diagonal is its sum over each aggregate. Other steps were made for the graph alone, and lose it.
func DeficitBelow(on *host.Host, deficit []float64, step format.Step, free int) []float64 {
	kind := steps.Of(step)
	if deficit == nil || kind.Factor != nil || kind.Claim != nil || kind.Doubles {
		return nil
	}
	below := memory.Make[float64](on, free+1)
	for place, v := range kind.Order {
		below[place] = deficit[v]
	}
	for v, aggregate := range kind.Aggregate {
		below[aggregate] += deficit[v]
	}
	return below[:free]
}

// DifferenceForm writes a level's matrix A as Σ w(x_u - x_v)², with w = -A_uv between free vertices and A's row sums
// to the ground. Unless the level is dominant, the result is no graph of a chain: a negative weight is just that.
func (l *Level) DifferenceForm(on *host.Host) *graph.Graph {
	if l.Deficit == nil {
		return l.Graph
	}
	return graph.WithGround(on, l.Graph, l.groundShift(on))
}

// groundShift returns what the difference form adds to each vertex's weight to the ground.
func (l *Level) groundShift(on *host.Host) []float64 {
	const rounding = 1e-13
	g := l.Graph
	sums, shift := graph.InnerDegrees(on, g), memory.Raw[float64](on, g.Free())
	parallel.Range(on, g.Free(), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			ground := graph.ToGround(g, v)
			// A row sum of zero must stay one, or a singular matrix would turn indefinite.
			shift[v] = sums[v].Magnitude - sums[v].Signed - l.Deficit[v]
			if math.Abs(ground+shift[v]) <= rounding*(sums[v].Magnitude+ground) {
				shift[v] = -ground
			}
		}
	})
	return shift
}

// Crossing is above zero if the vectors of low energy change sign across a graph's negative edges, as they do if it is
// dominant. In a stiffness matrix they do not: there the deficit takes back all that those edges add to a constant's energy.
// Such vectors vanish on the rows that are strongly dominant, so those have no say.
func Crossing(on *host.Host, g *graph.Graph, deficit []float64) float64 {
	return parallel.Sum(on, g.Free(), func(lo, hi int) (balance float64) {
		for u := lo; u < hi; u++ {
			// A vertex's own row has about half of its edges.
			if !isHard(2*ownRowWeight(g, u), graph.ToGround(g, u)) {
				continue
			}
			_, weights := g.Row(u)
			for _, w := range weights {
				balance += math.Abs(w) - w
			}
		}
		for _, d := range deficit[min(lo, len(deficit)):min(hi, len(deficit))] {
			balance -= d
		}
		return balance
	})
}

// attractive returns the M-matrix that has a difference form's positive weights alone.
func attractive(on *host.Host, form *graph.Graph) *graph.Graph {
	weight := memory.Raw[float64](on, form.Edges())
	parallel.Range(on, len(weight), func(lo, hi int) {
		for k := lo; k < hi; k++ {
			weight[k] = max(0, form.Weight[k])
		}
	})
	return graph.Reweighted(on, form, weight)
}
