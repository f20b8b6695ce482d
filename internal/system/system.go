// Package system turns a user's matrix into the first graph of a chain, and carries vectors between the two.
//
// The numbers given are exact, and whatever can be solved as given is. Changing signs, moving fixed values to the
// right-hand side, and scaling rows or columns are exact rewritings. There are only two repairs: mirrors that differ by
// rounding are averaged (mirrors.go), and rows that rounding alone keeps from summing to zero are made to (laplacian.go).
//
// Every rule holds for one rank's rows of a matrix as it does for a whole one; see Partition.
package system

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/comm"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/sparse"
)

// Options says how a matrix is taken.
type Options struct {
	// Compensate accepts a definite matrix that no scaling makes diagonally dominant.
	Compensate bool
	// Laplacian is Yes or No where the user has said whether rows that nearly sum to zero do so exactly.
	Laplacian string
	// Ranks is nil for a whole matrix.
	Ranks Partition
	Names Namer
	Log   Log
}

// The values of Options.Laplacian.
const (
	Yes = "yes"
	No  = "no"
)

// A Log takes messages for the user. A warning is for something that may change the answer.
type Log interface {
	Notice(format string, args ...any)
	Warn(format string, args ...any)
}

// A Namer names unknowns in messages.
type Namer interface{ Name(unknown int) string }

// ErrOverflow refuses a graph whose weighted degrees are not all finite.
var ErrOverflow = errors.New("the weights at one vertex add up to more than float64 holds (1.8e308); scale them down")

// A Draft is a symmetric matrix on its way to a chain: a graph's Laplacian, plus a diagonal.
// Its rows are the user's unknowns until the boundary is applied, and then the free vertices.
type Draft struct {
	on *host.Host
	Options
	problem *format.Problem
	// graph has no ground.
	graph *graph.Graph
	parts *Components
	// indefinite marks the components that a search has found to be. It may be nil.
	indefinite []bool
	// nullGroups is set by Chain.
	nullGroups comm.Groups

	// diagonal is the matrix's own, and is nil for a user's graph.
	diagonal []float64
	// excess is the diagonal less the graph's weighted degree, and low is what float64 has no room for of that.
	excess, low []float64
	// remainder and skew are as in a format.Problem. Each of these four is nil for zeros.
	remainder, skew []float64
	// boundary is nil unless one is still to be applied.
	boundary *format.Boundary
	// anchored marks the rows that a boundary condition ties to a value. It is nil if there is none.
	anchored []bool
	// digits says how far the user's numbers can have been rounded. It looks at them when it is first called.
	digits func() digits
	// warnsOfFloating says that the user fixed some values, and so expects every component to have one.
	warnsOfFloating bool
}

// Reduce consumes m. A Search may then scale the draft, and its Chain method ends the work.
func Reduce(on *host.Host, m *sparse.Matrix, o Options) (*Draft, error) {
	o.Ranks = cmp.Or[Partition](o.Ranks, Whole{})
	if m.Graph.Spool != nil && !canStaySpooled(on, m) {
		m.Graph = graph.Loaded(on, m.Graph)
	}
	d := &Draft{on: on, Options: o, problem: m.Problem, graph: m.Graph, diagonal: m.Diagonal}
	d.problem.Reading.Laplacian = o.Laplacian
	d.warnsOfFloating = d.anywhere(len(m.Fixed) > 0)

	if m.Diagonal == nil {
		d.takeGraph(m)
	} else if err := d.takeMatrix(m); err != nil {
		return nil, err
	}
	d.addGround(m.Ground)
	if err := d.applyBoundary(); err != nil {
		return nil, err
	}
	if d.parts == nil {
		d.parts = d.Ranks.Components(on, d.graph)
	}
	d.problem.Flipped = d.parts.Flipped
	graph.Flip(on, d.graph, d.problem.Flipped)
	d.keepLowDigits()
	d.loadIfShort()
	return d, nil
}

// loadIfShort brings a spooled matrix into memory if it is not dominant.
func (d *Draft) loadIfShort() {
	if !slices.ContainsFunc(d.own(d.excess), negative) {
		return
	}
	d.graph = graph.Loaded(d.on, d.graph)
	if b := d.problem.Boundary; b != nil {
		b.Edges = graph.Loaded(d.on, b.Edges)
	}
}

// canStaySpooled reports whether a matrix has the signs of a graph's. It must also turn out to be dominant.
// Any other is scaled or flipped as a whole, in memory.
func canStaySpooled(on *host.Host, m *sparse.Matrix) bool {
	return !slices.ContainsFunc(m.Diagonal, negative) && !graph.Survey(on, m.Graph).Signed
}

func (d *Draft) takeGraph(m *sparse.Matrix) {
	d.graph, d.excess = withoutGround(d.on, m.Graph)
	d.remainder, d.skew = m.Remainder, m.Skew
	d.hold(m)
}

func (d *Draft) takeMatrix(m *sparse.Matrix) error {
	d.digits = d.surveyOnce(m)
	d.negateIfNegative(m)
	if err := d.symmetrize(m); err != nil {
		return err
	}
	if d.anywhere(slices.ContainsFunc(d.own(d.excess), notFinite)) {
		return ErrOverflow
	}
	d.markAnchored(m)
	d.parts = d.Ranks.Components(d.on, d.graph)
	d.findLaplacians()
	d.setRemainderAside()
	return nil
}

// negateIfNegative turns a matrix whose diagonal is negative into one whose diagonal is positive.
func (d *Draft) negateIfNegative(m *sparse.Matrix) {
	if !d.anywhere(slices.ContainsFunc(m.Diagonal, negative)) || d.anywhere(slices.ContainsFunc(m.Diagonal, positive)) {
		return
	}
	negate(d.on, m.Diagonal)
	negate(d.on, m.Graph.Weight)
	negate(d.on, m.Lower)
	d.problem.Negated = true
	d.Log.Notice("the diagonal is negative, so this is solved as -A x = -b")
}

// Chain returns the chain whose only graph stands for the draft, or refuses a matrix that cannot be solved.
func (d *Draft) Chain() (*format.Chain, error) {
	if err := d.checkDominance(); err != nil {
		return nil, err
	}
	p := d.problem
	singular := d.findSingular()
	if err := d.checkEnergy(singular); err != nil {
		return nil, err
	}
	p.Remainder = d.orNil(d.remainder)
	p.Skew = d.orNil(d.skew)
	g, shortfall := d.grounded(d.graph, d.excess)
	p.Shortfall = shortfall
	if d.anywhere(overflows(d.on, g)) {
		return nil, ErrOverflow
	}
	if d.warnsOfFloating {
		d.warnOfFloating(singular)
	}
	return &format.Chain{Problem: p, Levels: []format.Level{{Graph: g}}}, nil
}

// Bare returns the chain whose only graph stands for the matrix of g, which it consumes.
func Bare(on *host.Host, g *graph.Graph) (*format.Chain, error) {
	d, err := Reduce(on, &sparse.Matrix{Problem: &format.Problem{Unknowns: g.Free()}, Graph: g}, Options{})
	if err != nil {
		return nil, err
	}
	return d.Chain()
}

// draftOf undoes Chain, and shares nothing with c that a draft changes.
func draftOf(on *host.Host, c *format.Chain, o Options) *Draft {
	o.Ranks = cmp.Or[Partition](o.Ranks, Whole{})
	p := *c.Problem
	d := &Draft{on: on, Options: o, problem: &p, remainder: slices.Clone(p.Remainder), skew: slices.Clone(p.Skew)}
	d.graph, d.excess = withoutGround(on, c.Levels[0].Graph)
	d.digits = func() digits { return digits{} }
	d.parts = o.Ranks.Components(on, d.graph)
	d.diagonal = graph.WeightedDegrees(on, d.graph)
	d.excess = d.made(d.excess)
	for v := range d.excess {
		d.excess[v] -= at(p.Shortfall, v)
		d.diagonal[v] += d.excess[v]
	}
	d.Ranks.Refresh(d.diagonal)
	return d
}

// rows returns the number of the rank's own rows, which come before the ghosts.
func (d *Draft) rows() int { return d.graph.N - d.Ranks.Ghosts() }

// own returns a vector, which may be nil, without the ghosts' values.
func (d *Draft) own(x []float64) []float64 { return x[:min(len(x), d.rows())] }

func (d *Draft) anywhere(condition bool) bool { return comm.Any(d.Ranks, condition) }

// made returns a vector that may be nil for zeros, with its zeros written out.
func (d *Draft) made(x []float64) []float64 {
	if x == nil {
		return zeros(d.on, d.graph.N)
	}
	return x
}

// orNil returns nil for a vector that is zero on all ranks.
func (d *Draft) orNil(x []float64) []float64 {
	if !d.anywhere(slices.ContainsFunc(d.own(x), nonZero)) {
		return nil
	}
	return d.made(x)
}

func notFinite(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) }
func nonZero(x float64) bool   { return x != 0 }
func negative(x float64) bool  { return x < 0 }
func positive(x float64) bool  { return x > 0 }
