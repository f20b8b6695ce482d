package sparsifiers

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sddkit/sddkit/internal/analysis/fixtures"
	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/base/spool"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/stages/sample"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

func tinyRoom() *spool.Room { return &spool.Room{Budget: 1 << 17, PerEdge: 1 << 10} }

// cliquesInARow has one of each weight, and joins each to the next by so many edges of the weight between them.
func cliquesInARow(size, links int, weights ...float64) *graph.Graph {
	var edges []graph.Edge
	for i := 0; i < len(weights); i += 2 {
		first := int32(i / 2 * size)
		for _, e := range graph.EdgesOf(on, gen.New(on, "clique", size, gen.Options{Decades: 1, Seed: uint64(i)})) {
			edges = append(edges, graph.Edge{U: first + e.U, V: first + e.V, W: e.W * weights[i]})
		}
		for k := 0; k < links && i > 0; k++ {
			edges = append(edges, graph.Edge{U: first - 1 - int32(k%size), V: first + int32(k/size), W: weights[i-1]})
		}
	}
	return graph.FromEdges(on, (len(weights)+1)/2*size, false, edges)
}

func hardGraphs() map[string]*graph.Graph {
	return map[string]*graph.Graph{
		"grounds":           gen.New(on, "clique", 300, gen.Options{Decades: 2, Grounded: 0.1}),
		"20 decades":        gen.New(on, "clique", 300, gen.Options{Decades: 20}),
		"bridges":           cliquesInARow(150, 1, 1, 1e-20, 1e-3),
		"scales":            cliquesInARow(110, 3, 1e20, 1e-15, 1, 1e5, 1e-25),
		"a wide faint join": cliquesInARow(150, 9000, 1, 1e-30, 1),
	}
}

// wideBounds is denseBounds for weights of any range. Its unknowns are the drops along a heaviest
// tree, each times the root of its weight, in which both matrices have entries of moderate size.
func wideBounds(h, g *graph.Graph) (least, most float64) {
	forest := tree.Quick(on, graph.WithPlainGround(g))
	paths := mat.NewDense(g.N, len(forest.Order), nil)
	for k, v := range slices.Backward(forest.Order) {
		paths.SetRow(int(v), paths.RawRowView(int(forest.Parent[k])))
		paths.Set(int(v), k, 1/math.Sqrt(forest.Weight[k]))
	}
	form := func(g *graph.Graph) *mat.SymDense {
		rows := mat.NewDense(g.Edges(), len(forest.Order), nil)
		for k, e := range graph.EdgesOf(on, g) {
			for j, above := range paths.RawRowView(int(e.U)) {
				rows.Set(k, j, math.Sqrt(e.W)*(above-paths.At(int(e.V), j)))
			}
		}
		var product mat.SymDense
		product.SymOuterK(1, rows.T())
		return &product
	}
	values, vectors := dense.Eigen(form(g))
	vectors.Apply(func(_, j int, x float64) float64 { return x / math.Sqrt(values[j]) }, vectors)
	var ratio mat.Dense
	ratio.Product(vectors.T(), form(h), vectors)
	values, _ = dense.Eigen(mat.NewSymDense(len(values), ratio.RawMatrix().Data))
	return slices.Min(values), slices.Max(values)
}

func spooled(g *graph.Graph) *graph.Graph {
	return graph.FromSource(on, tinyRoom(), g.N, g.Ground, graph.SourceOf(on, g))
}

func streamed(on *host.Host, g *graph.Graph, edges []graph.Edge, eps float64) (*graph.Graph, error) {
	s := NewStream(on, tinyRoom(), eps, sample.PaperOversample, 1)
	for list := range slices.Chunk(edges, 5000) {
		if err := s.Add([][]graph.Edge{slices.Clone(list)}, g.N); err != nil {
			return nil, err
		}
	}
	source, err := s.Source()
	return graph.Loaded(on, graph.FromSource(on, tinyRoom(), g.N, g.Ground, source)), err
}

func TestSparsifiersOfLargeGraphsKeepTheirBounds(t *testing.T) {
	const eps = 0.75
	for name, g := range hardGraphs() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			inRows, shuffled := graph.EdgesOf(on, g), graph.EdgesOf(on, g)
			random.New(1).Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
			for how, h := range map[string]*graph.Graph{
				"from a spool": graph.Loaded(on, fixtures.Must(Spectral(on, spooled(g), eps, sample.PaperOptions(g.N, 1))).Graph),
				"in rows":      fixtures.Must(streamed(on, g, inRows, eps)),
				"shuffled":     fixtures.Must(streamed(on, g, shuffled, eps)),
			} {
				if least, most := wideBounds(h, g); !(least >= 1-eps && most <= 1+eps) || 4*h.Edges() > 3*g.Edges() {
					t.Errorf("%s: %d of %d edges, within %g and %g", how, h.Edges(), g.Edges(), least, most)
				}
			}
			h := fixtures.Must(Preconditioner(on, spooled(g), 1))
			if least, most := wideBounds(h, g); !(most < 60*least) || h.Edges() > leastSketchEdges*g.N {
				t.Errorf("the preconditioner has %d edges, within %g and %g", h.Edges(), least, most)
			}
		})
	}
}

func TestAStreamIsTheSameOnAnyThreads(t *testing.T) {
	g := hardGraphs()["bridges"]
	one := fixtures.Must(streamed(host.New(1), g, graph.EdgesOf(on, g), 0.9))
	five := fixtures.Must(streamed(host.New(5), g, graph.EdgesOf(on, g), 0.9))
	if !slices.Equal(graph.EdgesOf(on, one), graph.EdgesOf(on, five)) {
		t.Error("the samples differ")
	}
}

func TestASampleThatOutgrowsTheMemoryIsRefused(t *testing.T) {
	g := gen.New(on, "clique", 1200, gen.Options{Decades: 1})
	if _, err := streamed(on, g, graph.EdgesOf(on, g), 0.01); !errors.Is(err, errTooLarge) {
		t.Errorf("got %v", err)
	}
}
