// Package certify judges solutions: it computes true residuals from a system's own weights,
// proves bounds on the error, and projects out the null space. Nothing else decides whether x is right.
package certify

import (
	"math"
	"sync"

	"github.com/sddkit/sddkit/internal/csb"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
)

// A System is the matrix that solutions are held to. Goroutines can share it.
type System struct {
	// N is the number of free vertices, and Vertices counts any ground too.
	N, Vertices int
	Weights     graph.Weights
	Null        *NullSpace
	// Deficit, if not nil, is taken off the diagonal.
	Deficit []float64
	edges   storage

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
	add(x []float64, exact []doubleDouble, sums []float64) (energy float64)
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
}

// NewSystem returns the system of g, whose weights are as surveyed.
func NewSystem(on *host.Host, g *graph.Graph, weights graph.Weights, null *NullSpace, deficit []float64, o Options) *System {
	s := &System{N: g.Free(), Vertices: g.N, Weights: weights, Null: null, Deficit: deficit, edges: csr{g}}
	if o.Prove && s.Provable() {
		s.theForest(on)
	}
	if o.Tiles != nil {
		s.edges = blocked{o.Tiles, g.Ground}
	}
	return s
}

// Provable reports whether errors can be bounded, which takes a diagonally dominant matrix.
func (s *System) Provable() bool { return s.Deficit == nil }

// Graph returns the system's graph. That takes time if it is kept in CSB.
func (s *System) Graph(on *host.Host) *graph.Graph { return s.edges.graph(on) }

// Root returns the square root of a typical weight, which is a power of two. Checks divide residuals by it.
func (s *System) Root() float64 { return math.Sqrt(s.Weights.Unit()) }

func (s *System) theForest(on *host.Host) *forest {
	s.planted.Do(func() { s.forest = newForest(on, s.Graph(on), s.Weights.Signed) })
	return s.forest
}
