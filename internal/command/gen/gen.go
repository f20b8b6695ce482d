// Package gen makes seeded test graphs: families that stand for the systems people
// solve, plain shapes with closed forms, and chimeras, which mix everything.
package gen

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
)

// Options alter a graph of any kind. The zero value leaves it as it is.
type Options struct {
	Seed uint64
	// Decades multiplies each weight by a log-uniform factor that spans this many decades.
	Decades float64
	// Signed is the share of edges that are negative: positive entries of the matrix.
	Signed float64
	// Grounded is the share of vertices joined to a ground; at least one is, if it is positive.
	Grounded float64
	// Pieces above 1 makes that many separate graphs of the kind, which share the size.
	Pieces int
}

// A Kind is a way to make graphs.
type Kind struct {
	Name, About string
	draw        func(n int, r *rand.Rand) *sketch
}

var families = []Kind{
	{"aniso3", "3-D mesh with fixed faces, 1000 times weaker along one axis", anisotropicCube},
	{"checker3", "3-D mesh with fixed faces, in blocks of weight 1 and 1e7", checkeredCube},
	{"expander", "three random cycles through every vertex", expander},
	{"grid2", "2-D mesh with unit weights", unitSquare},
	{"image", "pixels of a noisy picture joined by likeness, a few grounded", segmentation},
	{"ipm", "interior-point step: 2-D mesh, shortcuts, 12 decades of weight", interiorPoint},
	{"knn", "random points in a slab, each joined to its 8 nearest", nearestNeighbours},
	{"poisson3", "3-D mesh with fixed faces and unit weights", poissonCube},
	{"road", "sparse planar network with uneven lengths and many islands", roads},
	{"rough2", "2-D mesh with 6 decades of weight", roughSquare},
	{"rough3", "3-D mesh with 6 decades of weight", roughCube},
	{"signed3", "3-D mesh with positive entries that no sign change removes", frustratedCube},
	{"social", "communities grown by preferential attachment", communities},
	{"star", "cliques round one centre, with about 3 times SIZE edges", starOfCliques},
}

var shapes = []Kind{
	{"chimera", "random graphs, combined recursively", chimera},
	{"clique", "every pair of vertices", clique},
	{"cycle", "a ring", cycle},
	{"hub", "one vertex joined to all the others", hub},
	{"path", "a line", path},
	{"tree", "a random recursive tree", randomTree},
}

// Kinds lists the families, then the other kinds.
func Kinds() []Kind { return append(families[:len(families):len(families)], shapes...) }

// Families names the 14 kinds that stand for real systems.
func Families() (names []string) { return namesOf(families) }

func namesOf(kinds []Kind) (names []string) {
	for _, kind := range kinds {
		names = append(names, kind.Name)
	}
	return names
}

// Find returns the kind with the given name.
func Find(name string) (Kind, error) {
	for _, kind := range Kinds() {
		if kind.Name == name {
			return kind, nil
		}
	}
	return Kind{}, fmt.Errorf("no kind of graph is called %q; choose from %s", name, strings.Join(namesOf(Kinds()), ", "))
}

// Make returns a graph of about n ≥ 1 free vertices and, if the kind has them, their
// places in the plane. Meshes round n to a square or a cube.
func (k Kind) Make(on *host.Host, n int, o Options) (*graph.Graph, [][2]float64) {
	pieces := max(1, min(n, o.Pieces))
	s := k.draw(n/pieces+n%pieces, random.New(o.Seed, 0))
	for piece := 1; piece < pieces; piece++ {
		s.place(k.draw(n/pieces, random.New(o.Seed, 0, piece)))
	}
	s.ground(o.Grounded, random.New(o.Seed, 1))
	g := s.graph(on)
	roughen(g, o.Decades, random.New(o.Seed, 2))
	cross(g, o.Signed, random.New(o.Seed, 3))
	return g, s.places
}

// Edges estimates how many edges Make gives.
func (k Kind) Edges(n, pieces int) float64 {
	const usualDegree = 6
	if k.Name == "clique" {
		return float64(n) * float64(n/pieces) / 2
	}
	return float64(n) * usualDegree / 2
}

// New makes a graph of the named kind, which must exist.
func New(on *host.Host, name string, n int, o Options) *graph.Graph {
	kind, err := Find(name)
	if err != nil {
		panic(err)
	}
	g, _ := kind.Make(on, n, o)
	return g
}

func roughen(g *graph.Graph, decades float64, r *rand.Rand) {
	if decades == 0 {
		return
	}
	for k := range g.Weight {
		g.Weight[k] *= logUniform(r, decades)
	}
}

func cross(g *graph.Graph, share float64, r *rand.Rand) {
	if share == 0 {
		return
	}
	for k, v := range g.To {
		if int(v) < g.Free() && r.Float64() < share {
			g.Weight[k] = -g.Weight[k]
		}
	}
}

// logUniform returns a number whose logarithm is uniform over that many decades round 1.
func logUniform(r *rand.Rand, decades float64) float64 {
	return math.Exp(math.Ln10 * decades * (r.Float64() - 0.5))
}
