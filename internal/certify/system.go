// Package certify judges solutions: it computes true residuals from a system's own weights,
// proves bounds on the error, and projects out the null space. Nothing else decides whether x is right.
package certify

import (
	"math"
	"sync"

	"github.com/sddkit/sddkit/internal/csb"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A System is the matrix that solutions are held to. Goroutines can share it.
type System struct {
	// N is the number of free vertices, and Vertices counts any ground too.
	N, Vertices int
	Weights     graph.Weights
	Null        *NullSpace
	// Deficit, if not nil, is taken off the diagonal.
	Deficit []float64

	edges     storage
	edgeCount int
	// grounds is nil unless some row is held.
	grounds         []ground
	remainder, rows []float64
	// spanning is nil unless other processes hold some of the rows.
	spanning *Spanning

	// The forest is chosen when a proof first needs it.
	planted sync.Once
	forest  *forest
}

// A storage holds a graph's edges, with every digit of their weights.
type storage interface {
	graph(on *host.Host) *graph.Graph
	newAdder(on *host.Host) adder
}

// An adder adds up the currents that x drives into each vertex. It belongs to one checker.
type adder interface {
	// add adds most of them to exact and returns x's energy, or if exact is nil adds them to sums.
	add(x []float64, exact []doubleDouble, sums []float64) Energy
	// complete and completeExactly add the rest, to the sums of the vertices from first on.
	complete(sums []float64, first int)
	completeExactly(sums []doubleDouble, first int)
}

// Options says how a system is kept.
type Options struct {
	// Tiles, if not nil, is the graph in CSB, which the system then keeps in the graph's place.
	Tiles *csb.Matrix
	// Prove chooses the proof's forest at once, while the graph is at hand.
	Prove bool
	// Remainder, if not nil, is added to the diagonal in proofs. Rows, if not nil, takes a residual to the user's rows.
	Remainder, Rows []float64
	// Span, if not nil, has a forest to reuse if it suits, and is replaced by the one that Prove uses.
	Span *Span
	// Spanning, if not nil, says that the graph is one process's part of the system. The weights are those of all.
	Spanning *Spanning
}

// NewSystem returns the system of g, whose weights are as surveyed.
func NewSystem(on *host.Host, g *graph.Graph, weights graph.Weights, null *NullSpace, deficit []float64, o Options) *System {
	s := &System{
		N: g.Free(), Vertices: g.N, Weights: weights, Null: null, Deficit: deficit,
		edges: csr{g}, edgeCount: g.Edges(), remainder: o.Remainder, rows: o.Rows, spanning: o.Spanning,
	}
	if o.Spanning == nil {
		s.grounds = groundsOf(on, g, weights)
	} else {
		s.grounds, s.edges = o.Spanning.heldGrounds(on, g, weights), spreadStorage{s.edges, o.Spanning}
	}
	if o.Prove && s.mayBeProvable(on) {
		s.planted.Do(func() { s.forest = s.newForest(on, o.Span) })
	}
	if o.Tiles != nil {
		s.edges = blocked{o.Tiles, g.Ground}
	}
	return s
}

// Provable reports whether errors can be bounded, which takes a matrix that is diagonally dominant, or all but.
func (s *System) Provable(on *host.Host) bool {
	return s.Deficit == nil || s.mayBeProvable(on) && s.theForest(on).deficit < MostDeficit
}

// mayBeProvable needs no forest. No vertex is nearer to the ground than the heaviest edge's resistance.
func (s *System) mayBeProvable(on *host.Host) bool {
	return s.total(parallel.Sum(on, len(s.Deficit), func(lo, hi int) (sum float64) {
		for v := lo; v < hi; v++ {
			if sum += s.Deficit[v]; s.Deficit[v] != 0 && s.Null.Of(v) >= 0 {
				return math.Inf(1)
			}
		}
		return sum
	})) <= MostDeficit*s.Weights.Most
}

// DropsRemainder reports whether proofs are about the matrix without its remainder, which might make it indefinite.
func (s *System) DropsRemainder(on *host.Host) bool {
	return s.remainder != nil && s.theForest(on).remainder == nil
}

// Graph returns the system's graph. That takes time if it is kept in CSB.
func (s *System) Graph(on *host.Host) *graph.Graph { return s.edges.graph(on) }

// Root returns the square root of a typical weight, which is a power of two. Checks divide residuals by it.
func (s *System) Root() float64 { return math.Sqrt(s.Weights.Unit()) }

func (s *System) theForest(on *host.Host) *forest {
	s.planted.Do(func() { s.forest = s.newForest(on, nil) })
	return s.forest
}
