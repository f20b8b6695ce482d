package distributed

import (
	"errors"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/certify"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/mpi"
)

// A Namer names a vertex in messages. It is collective, and all ranks give it the same one.
type Namer interface{ Name(v int64) string }

// A System is a user's matrix as a graph with a ground, and the way between the two.
type System struct {
	*Graph
	names Namer
	size  int
	// sign is -1 if the user's matrix is the graph's negated, and otherwise 1.
	sign float64
	// deficit is taken off the diagonal, and remainder is as in a format.Problem. Each is nil on all ranks or on none.
	deficit, remainder []float64

	// fixed is nil unless some vertices are held, at values. They have lost their edges, which couplings lists.
	fixed     []bool
	values    [][]float64
	couplings []graph.Edge
	// beyond is each column of values, extended as the couplings' far ends are numbered.
	beyond [][]float64
}

// Add consumes a graph on the same vertices, and adds its matrix.
func (s *System) Add(h *Graph) error {
	if s.sign < 0 {
		return errors.New("a negative definite matrix and a stream do not add up; negate the matrix")
	}
	if s.Edges() > 0 {
		a := NewAssembler(s.Team, s.Ranges)
		s.sendTo(a, s.numbers(), nil)
		h.sendTo(a, h.numbers(), nil)
		h = a.Graph()
	}
	s.Graph = h
	return s.checkVolumes()
}

// AddGround joins each vertex to the ground by a further conductance.
func (s *System) AddGround(conductance []float64) error {
	for v, d := range s.deficit {
		made := min(d, conductance[v])
		s.deficit[v], conductance[v] = d-made, conductance[v]-made
	}
	if slices.ContainsFunc(conductance, func(w float64) bool { return w != 0 }) {
		s.local = graph.WithGround(s.On, s.local, conductance)
	}
	s.dropEmptyDeficit()
	return s.checkVolumes()
}

func (s *System) dropEmptyDeficit() {
	most := 0.0
	for _, d := range s.deficit {
		most = max(most, d)
	}
	if s.deficit != nil && s.Max(most) == 0 {
		s.deficit = nil
	}
}

// Fix holds the marked vertices at the values in each column. Their neighbours are joined to the ground instead.
func (s *System) Fix(fixed []bool, values [][]float64) error {
	n, held := s.Len(), extended(s.Graph, fixed, false)
	s.fixed, s.values = fixed, values
	for _, column := range values {
		s.beyond = append(s.beyond, extended(s.Graph, column, 0))
	}
	couple := func(u, v int32, w float64) {
		if !held[u] && held[v] && int(u) < n {
			s.couplings = append(s.couplings, graph.Edge{U: u, V: v, W: w})
		}
	}
	for u := range int32(n) {
		to, weight := s.local.Row(int(u))
		for k, v := range to {
			couple(u, v, weight[k])
			couple(v, u, weight[k])
		}
	}
	for _, e := range s.cut {
		couple(e.U, int32(n)+1+e.V, e.W)
	}
	grounds := s.groundsOfFixed()
	s.Graph = s.without(func(u, v int) bool { return held[u] || held[v] })
	return s.AddGround(grounds)
}

// groundsOfFixed returns the edges to the ground that stand in for the couplings. A held vertex
// gets one too, of a weight that is there already, and its right-hand side will be zero.
func (s *System) groundsOfFixed() []float64 {
	sums, grounds, unit := make([]certify.Sum, s.size), memory.Make[float64](s.On, s.size), s.survey().Unit()
	for _, e := range s.couplings {
		sums[e.U] = sums[e.U].Plus(math.Abs(e.W))
	}
	for v, fixed := range s.fixed {
		if grounds[v] = sums[v].Value(); !fixed {
			continue
		}
		grounds[v] = unit
		for _, diagonal := range [][]float64{s.deficit, s.remainder} {
			if diagonal != nil {
				diagonal[v] = 0
			}
		}
	}
	return grounds
}

// column picks from one column, or from as many as there are right-hand sides.
func column(columns [][]float64, j int) []float64 { return columns[min(j, len(columns)-1)] }

// rightSide turns the user's b into the graph's, in place.
func (s *System) rightSide(comm *mpi.Comm, b []float64, j int) (origin certify.Origin, err error) {
	for v := 0; v < len(b) && s.sign < 0; v++ {
		b[v] = -b[v]
	}
	if s.fixed == nil {
		return origin, nil
	}
	sums, values := make([]certify.Sum, len(b)), column(s.beyond, j)
	for _, e := range s.couplings {
		current := float64(e.W * values[e.V])
		sums[e.U] = sums[e.U].Plus(current).Plus(math.FMA(e.W, values[e.V], -current))
	}
	origin.Low = make([]float64, len(b))
	largest := 0.0
	for v, sum := range sums {
		if s.fixed[v] {
			b[v], origin.Fixed = 0, max(origin.Fixed, math.Abs(values[v]))
			continue
		}
		sum = sum.Plus(b[v])
		b[v] = sum.Value()
		origin.Low[v], largest = sum.Plus(-b[v]).Value(), max(largest, math.Abs(b[v]))
	}
	if origin.Fixed = comm.Max(origin.Fixed); comm.Max(largest) > math.MaxFloat64 {
		err = errors.New("the right-hand side and the fixed values give currents beyond what float64 holds (1.8e308); scale them down")
	}
	return origin, err
}

// withoutFixed clears a guess at the held vertices.
func (s *System) withoutFixed(x []float64) []float64 {
	for v, fixed := range s.fixed {
		if fixed {
			x[v] = 0
		}
	}
	return x
}

// solution turns the graph's x into the user's, in place.
func (s *System) solution(x []float64, j int) []float64 {
	for v, fixed := range s.fixed {
		if fixed {
			x[v] = column(s.values, j)[v]
		}
	}
	return x
}
