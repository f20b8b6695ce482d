// Package certify judges solutions: it computes true residuals from a system's own weights, and proves
// bounds on the error. Nothing else decides whether x is right.
package certify

import (
	"math"
	"sync"

	"github.com/sddkit/sddkit/internal/base/comm"
	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/solve/csb"
	"github.com/sddkit/sddkit/internal/system/null"
)

// A Matrix describes a system beside its graph. Each vector has a value for each free vertex, and is nil, on all ranks, if it has no effect.
type Matrix struct {
	Weights graph.Weights
	Null    *null.Space
	// Deficit is taken off the diagonal, and Remainder is added to it. They and Skew are as in a format.Problem.
	Deficit, Remainder, Skew []float64
	// Rows takes a residual to the user's rows, and Columns takes a solution to the user's unknowns.
	// With a skew, that includes their signs.
	Rows, Columns []float64
}

// A System is the matrix that solutions are held to. Goroutines can share it.
// Across ranks, each has a System of its own rows, and all methods that take a host or belong to a Checker are collective.
type System struct {
	Matrix
	Ranks comm.Comm
	// N is the number of free vertices, and Vertices counts any ground too.
	N, Vertices int

	edges storage
	// border is nil unless other ranks hold some of the rows.
	border Border
	// allVertices and allEdges count those of all ranks.
	allVertices, allEdges float64
	// grounds is nil unless some row is held.
	grounds []ground

	// The forest is chosen when a proof first needs it, and the degrees are added up when they are first needed.
	planted, weighed sync.Once
	forest           *forest
	degrees          degrees
}

// A Border joins one rank's rows to those of the others.
type Border interface {
	comm.Comm
	// Cut lists the edges to other ranks. U is a vertex of this rank's, and V counts the ghosts from 0.
	Cut() []graph.Edge
	// Ghosts returns the values of x at the far ends. They are valid until the next call.
	Ghosts(x []float64) []float64
	// Plant chooses a spanning forest across all ranks, and returns each vertex's resistance to its root, times unit.
	// If the system is signed, that is in the double cover, whose second copies follow the first.
	Plant(unit float64) (_ Forest, resistances []float64)
}

// A storage holds a graph's edges, with every digit of their weights.
type storage interface {
	graph(on *host.Host) *graph.Graph
	newAdder(on *host.Host) adder
}

// An adder adds up the currents that x drives into each vertex. It belongs to one checker.
type adder interface {
	// add adds most of them to exact, or if that is nil to sums. It returns x's energy, which CSB finds only with exact.
	// A slack is the most roundoffs that all the plain sums together have lost. Only CSR finds that.
	add(x []float64, exact []dd.Sum, sums []float64) (_ Energy, slack float64)
	// complete and completeExactly add the rest, to the sums of the vertices from first on.
	complete(sums []float64, first int) (slack float64)
	completeExactly(sums []dd.Sum, first int)
}

// Options says how a system is kept.
type Options struct {
	// Tiles, if not nil, is the graph in CSB, which the system then keeps in the graph's place. There must be no deficit.
	Tiles *csb.Matrix
	// Prove chooses the proof's forest at once, while the graph is at hand.
	Prove bool
	// Earlier has a forest for Prove to reuse if it suits. Keeps asks for the system's own Span.
	Earlier Span
	Keeps   bool
	// Border, if not nil, says that the graph is one rank's part of the system.
	Border Border
}

// NewSystem returns the system of g.
func NewSystem(on *host.Host, g *graph.Graph, m Matrix, o Options) *System {
	s := &System{Matrix: m, Ranks: comm.Alone{}, N: g.Free(), Vertices: g.N, border: o.Border}
	s.edges = csr{g, m.Deficit != nil}
	if g.Spool != nil {
		s.edges = spooled{g}
	}
	if o.Border != nil {
		s.Ranks = o.Border
	}
	s.allVertices = s.Ranks.Sum(float64(s.N))
	s.allEdges = s.Ranks.Sum(float64(g.Edges()) + float64(len(s.cut()))/2)
	s.grounds = s.groundsIfHeld(on, g)
	if o.Prove && s.mayBeProvable(on) {
		s.planted.Do(func() { s.forest = s.newForest(on, o.Earlier) })
		if !o.Keeps {
			s.forest.span = Span{}
		}
	}
	if o.Tiles != nil {
		s.edges = blocked{o.Tiles, g.Ground}
	}
	return s
}

// Provable reports whether errors can be bounded, which takes a matrix that is diagonally dominant, or all but.
func (s *System) Provable(on *host.Host) bool {
	if s.Deficit == nil && s.Remainder == nil && s.Skew == nil {
		return true
	}
	return s.mayBeProvable(on) && s.theForest(on).provable
}

// mayBeProvable needs no forest. No vertex is nearer to the ground than the heaviest edge's resistance.
func (s *System) mayBeProvable(on *host.Host) bool {
	deficit := parallel.Sum(on, len(s.Deficit), func(lo, hi int) (sum float64) {
		for v := lo; v < hi; v++ {
			if s.Deficit[v] != 0 && s.Null.Of(v) >= 0 {
				return math.Inf(1)
			}
			sum += s.Deficit[v]
		}
		return sum
	})
	return s.Ranks.Sum(deficit) <= mostDeficit*s.Weights.Most
}

// Graph returns the rank's own graph. That takes time if it is kept in CSB.
func (s *System) Graph(on *host.Host) *graph.Graph { return s.edges.graph(on) }

// Root returns the square root of a typical weight, which is a power of two. Checks divide residuals by it.
func (s *System) Root() float64 { return math.Sqrt(s.Weights.Unit()) }

// Span returns the forest that was chosen for Options.Prove, if that was to be kept. It must come before any solve.
func (s *System) Span() Span {
	if s.forest == nil {
		return Span{}
	}
	return s.forest.span
}

// IsSpooled reports whether the graph is.
func (s *System) IsSpooled() bool {
	_, is := s.edges.(spooled)
	return is
}

// IsShared reports whether other ranks hold some of the rows.
func (s *System) IsShared() bool { return s.border != nil }

// Size returns the number of free vertices on all ranks.
func (s *System) Size() float64 { return s.allVertices }

func (s *System) theForest(on *host.Host) *forest {
	s.planted.Do(func() {
		s.forest = s.newForest(on, Span{})
		s.forest.span = Span{}
	})
	return s.forest
}

func (s *System) cut() []graph.Edge {
	if s.border == nil {
		return nil
	}
	return s.border.Cut()
}

// eachArc visits the edges between free vertices, from each of their ends that is this rank's, with x's value at the far end.
func (s *System) eachArc(on *host.Host, x []float64, visit func(v int, weight, far float64)) {
	graph.EachEdge(on, s.Graph(on), func(u, v int, w float64) {
		if v < s.N {
			visit(u, w, x[v])
			visit(v, w, x[u])
		}
	})
	if s.border != nil {
		ghosts := s.border.Ghosts(x)
		for _, e := range s.border.Cut() {
			visit(int(e.U), e.W, ghosts[e.V])
		}
	}
}

// degrees has each vertex's total weight to the other free vertices, and to the ground.
type degrees struct{ inner, ground []float64 }

func (s *System) theDegrees(on *host.Host) degrees {
	s.weighed.Do(func() {
		g := s.Graph(on)
		s.degrees = degrees{inner: memory.Raw[float64](on, s.N), ground: graph.GroundWeights(on, g)}
		for v, degree := range graph.InnerDegrees(on, g) {
			s.degrees.inner[v] = degree.Magnitude
		}
		for _, e := range s.cut() {
			s.degrees.inner[e.U] += math.Abs(e.W)
		}
	})
	return s.degrees
}

// total returns the sum over all ranks of what sum gives for spans of this one's vertices.
func (s *System) total(on *host.Host, sum func(lo, hi int) float64) float64 {
	return s.Ranks.Sum(parallel.Sum(on, s.N, sum))
}

// Largest returns max|x| over all ranks, which is NaN if any entry is.
func (s *System) Largest(on *host.Host, x []float64) float64 {
	most := uint64(0)
	for _, part := range parallel.Map(on, len(x), func(lo, hi int) (most uint64) {
		for _, v := range x[lo:hi] {
			most = max(most, math.Float64bits(v)&math.MaxInt64)
		}
		return most
	}) {
		most = max(most, part)
	}
	return s.Ranks.Max(math.Float64frombits(most))
}

// InUnknowns returns x in the user's own scale. That is x itself unless the columns were scaled.
func (s *System) InUnknowns(x []float64) []float64 {
	if s.Columns == nil {
		return x
	}
	scaled := make([]float64, s.N)
	for v, factor := range s.Columns {
		scaled[v] = x[v] * factor
	}
	return scaled
}

// at reads a vector that is nil for zeros.
func at(x []float64, i int) float64 {
	if x == nil {
		return 0
	}
	return x[i]
}
