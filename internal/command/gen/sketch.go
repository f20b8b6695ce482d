package gen

import (
	"math/rand/v2"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
)

// A sketch is a graph being drawn. Its edges may repeat, and loops are dropped at the end.
type sketch struct {
	n     int
	edges []graph.Edge
	// leaks are the edges to the ground, from their U.
	leaks []graph.Edge
	// places is nil, or has a point in the plane for each vertex.
	places [][2]float64
}

func (s *sketch) join(u, v int, w float64) {
	s.edges = append(s.edges, graph.Edge{U: int32(u), V: int32(v), W: w})
}

func (s *sketch) leak(u int, w float64) { s.leaks = append(s.leaks, graph.Edge{U: int32(u), W: w}) }

// place adds a copy of t to the right of s, and returns the number of its first vertex.
func (s *sketch) place(t *sketch) (first int) {
	first = s.n
	s.n += t.n
	for _, e := range t.edges {
		s.join(first+int(e.U), first+int(e.V), e.W)
	}
	for _, e := range t.leaks {
		s.leak(first+int(e.U), e.W)
	}
	right := 0.0
	for _, p := range s.places[max(0, len(s.places)-t.n):] {
		right = max(right, p[0])
	}
	for _, p := range t.places {
		s.places = append(s.places, [2]float64{right + 2 + p[0], p[1]})
	}
	return first
}

func (s *sketch) ground(share float64, r *rand.Rand) {
	if share == 0 {
		return
	}
	certain := r.IntN(s.n)
	for v := range s.n {
		if r.Float64() < share || v == certain {
			s.leak(v, 1)
		}
	}
}

func (s *sketch) graph(on *host.Host) *graph.Graph {
	if len(s.leaks) == 0 {
		return graph.FromEdges(on, s.n, false, s.edges)
	}
	for k := range s.leaks {
		s.leaks[k].V = int32(s.n)
	}
	return graph.FromEdges(on, s.n+1, true, s.edges, s.leaks)
}
