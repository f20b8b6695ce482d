package gen

import (
	"math"
	"math/rand/v2"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
)

// Chimera returns a random graph of exactly n free vertices, put together from graphs
// of many shapes. It is connected unless o asks for pieces. The idea is that of
// Spielman's Laplacians.jl.
func Chimera(on *host.Host, n int, o Options) *graph.Graph { return New(on, "chimera", n, o) }

func chimera(n int, r *rand.Rand) *sketch {
	const deepest = 4
	return breeder{r, deepest}.breed(n)
}

// A breeder makes connected graphs of exact sizes, with few edges for each vertex.
type breeder struct {
	*rand.Rand
	// depth is how many more times graphs may be combined.
	depth int
}

func (b breeder) breed(n int) *sketch {
	const smallest = 8
	if n < smallest || b.depth == 0 || b.IntN(6) == 0 {
		return b.plain(n)
	}
	b.depth--
	ways := []func(int) *sketch{b.product, b.bridge, b.bridge, b.necklace, b.subdivide, b.thicken}
	s := ways[b.IntN(len(ways))](n)
	if b.IntN(5) == 0 {
		s.shuffle(b.Rand)
	}
	return s
}

func (b breeder) plain(n int) *sketch {
	const largestClique = 24
	ways := []func(int, *rand.Rand) *sketch{path, cycle, hub, randomTree, binaryTree, raggedMesh, raggedMesh, circulant, scaleFree, expander}
	if n <= largestClique {
		ways = append(ways, clique)
	}
	return ways[b.IntN(len(ways))](n, b.Rand)
}

// factor returns a size from 2 to n/2 whose logarithm is about uniform.
func (b breeder) factor(n int) int {
	return max(2, int(math.Pow(float64(n/2), b.Float64())))
}

// copies returns as many copies of bead as fit in n vertices. The rest hang from them.
func (b breeder) copies(bead *sketch, n int) *sketch {
	s := &sketch{}
	for range n / bead.n {
		s.place(bead)
	}
	for ; s.n < n; s.n++ {
		s.join(b.IntN(s.n), s.n, 1)
	}
	return s
}

// product is the Cartesian product of two graphs.
func (b breeder) product(n int) *sketch {
	size := b.factor(n)
	s := b.copies(b.breed(size), n)
	for _, e := range b.breed(n / size).edges {
		for v := range size {
			s.join(int(e.U)*size+v, int(e.V)*size+v, e.W)
		}
	}
	return s
}

// necklace puts a copy of one graph at each vertex of another, whose edges link the copies.
func (b breeder) necklace(n int) *sketch {
	size, links := b.factor(n), 1+b.IntN(2)
	s := b.copies(b.breed(size), n)
	for _, e := range b.breed(n / size).edges {
		for range links {
			s.join(int(e.U)*size+b.IntN(size), int(e.V)*size+b.IntN(size), e.W)
		}
	}
	return s
}

// bridge joins two graphs by anything from one edge to one for every other vertex.
func (b breeder) bridge(n int) *sketch {
	left := 1 + b.IntN(n-1)
	s := b.breed(left)
	s.place(b.breed(n - left))
	for range b.factor(n) - 1 {
		s.join(b.IntN(left), left+b.IntN(n-left), 1)
	}
	return s
}

// subdivide puts new vertices in the middle of random edges.
func (b breeder) subdivide(n int) *sketch {
	s := b.breed(n/4 + b.IntN(n/2))
	for ; s.n < n; s.n++ {
		e := &s.edges[b.IntN(len(s.edges))]
		end := int(e.V)
		e.V = int32(s.n)
		s.join(s.n, end, e.W)
	}
	return s
}

// thicken joins vertices to the ends of random walks of two steps.
func (b breeder) thicken(n int) *sketch {
	s := b.breed(n)
	alone := host.New(1)
	rows := graph.Adjacency[float32](alone, s.graph(alone), n, 1)
	step := func(v int) int { return int(rows.Row(v)[b.IntN(rows.Degree(v))].To) }
	for range n/2 + b.IntN(2*n) {
		v := b.IntN(n)
		s.join(v, step(step(v)), 1)
	}
	return s
}

// shuffle numbers the vertices of a sketch without leaks or places at random.
func (s *sketch) shuffle(r *rand.Rand) {
	number := r.Perm(s.n)
	for k, e := range s.edges {
		s.edges[k].U, s.edges[k].V = int32(number[e.U]), int32(number[e.V])
	}
}
