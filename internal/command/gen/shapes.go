package gen

import (
	"math"
	"math/rand/v2"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
)

// Path returns a line of n vertices with unit weights.
func Path(on *host.Host, n int) *graph.Graph { return path(n, nil).graph(on) }

// Cycle returns a ring of n vertices with unit weights.
func Cycle(on *host.Host, n int) *graph.Graph { return cycle(n, nil).graph(on) }

// Hub returns the plain star: vertex 0 joined to the n-1 others by unit weights.
func Hub(on *host.Host, n int) *graph.Graph { return hub(n, nil).graph(on) }

// Clique returns the complete graph on n vertices with unit weights.
func Clique(on *host.Host, n int) *graph.Graph { return clique(n, nil).graph(on) }

func path(n int, _ *rand.Rand) *sketch {
	s := &sketch{n: n}
	for v := 1; v < n; v++ {
		s.join(v-1, v, 1)
	}
	return s
}

func cycle(n int, _ *rand.Rand) *sketch {
	s := path(n, nil)
	if n > 2 {
		s.join(0, n-1, 1)
	}
	return s
}

func hub(n int, _ *rand.Rand) *sketch {
	s := &sketch{n: n}
	for v := 1; v < n; v++ {
		s.join(0, v, 1)
	}
	return s
}

func clique(n int, _ *rand.Rand) *sketch {
	s := &sketch{n: n}
	for u := range n {
		for v := u + 1; v < n; v++ {
			s.join(u, v, 1)
		}
	}
	return s
}

func randomTree(n int, r *rand.Rand) *sketch {
	s := &sketch{n: n}
	for v := 1; v < n; v++ {
		s.join(r.IntN(v), v, 1)
	}
	return s
}

func binaryTree(n int, _ *rand.Rand) *sketch {
	s := &sketch{n: n}
	for v := 1; v < n; v++ {
		s.join((v-1)/2, v, 1)
	}
	return s
}

// raggedMesh is a 2-D mesh of random shape whose last row may be short.
func raggedMesh(n int, r *rand.Rand) *sketch {
	s, width := &sketch{n: n}, max(2, int(math.Pow(float64(n), 0.3+0.2*r.Float64())))
	for v := 1; v < n; v++ {
		if v%width > 0 {
			s.join(v-1, v, 1)
		}
		if v >= width {
			s.join(v-width, v, 1)
		}
	}
	return s
}

// circulant is a ring with chords of a few random lengths.
func circulant(n int, r *rand.Rand) *sketch {
	s := cycle(n, nil)
	for range 1 + r.IntN(3) {
		chord := r.IntN(n)
		for v := range n {
			s.join(v, (v+chord)%n, 1)
		}
	}
	return s
}

// scaleFree joins each vertex to a few earlier ones, chosen in proportion to their degrees.
func scaleFree(n int, r *rand.Rand) *sketch {
	s, links := path(min(n, 2), nil), 1+r.IntN(4)
	for ; s.n < n; s.n++ {
		earlier := s.edges
		for range links {
			s.join(randomEnd(earlier[r.IntN(len(earlier))], r), s.n, 1)
		}
	}
	return s
}

func randomEnd(e graph.Edge, r *rand.Rand) int {
	if r.IntN(2) == 0 {
		return int(e.U)
	}
	return int(e.V)
}
