package sparsifiers

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/stages/sample"
)

// Preconditioner returns a sparsifier of a spooled graph, with its components, that a solver can hold in the same memory.
func Preconditioner(on *host.Host, g *graph.Graph, seed uint64) (*graph.Graph, error) {
	s, err := sketchOf(on, g, seed)
	if err != nil {
		return nil, err
	}
	h := s.graph()
	h.Ground = g.Ground
	matchDegrees(on, h, graph.WeightedDegrees(on, g))
	return h, nil
}

// sketchOf takes a spooled graph's edges in a few passes, each of which has a random share of them, many times that of the passes before.
// The resistances in such a share are those of the whole, times the share (Cohen, Lee, Musco, Musco, Peng and Sidford). So
// each round can leave just the room that the next pass needs, and there are far fewer rounds than if the edges came in order.
func sketchOf(on *host.Host, g *graph.Graph, seed uint64) (*sketch, error) {
	s := newSketch(on, g.Spool.Budget, seed)
	s.n = g.N
	full := fullShare * float64(s.capacity())
	excess := max(1, float64(g.Edges())/full)
	rounds := math.Ceil(math.Log(excess) / math.Log(mostGrowth))
	growth := math.Pow(excess, 1/max(1, rounds))
	for from, left := 0.0, rounds; ; left-- {
		to := math.Pow(growth, -left)
		for lists := range shareOf(graph.SourceOf(on, g), from, to, seed).Batches(on, g.Spool.Room, "sampling the edges", false) {
			if err := s.add(lists, g.N); err != nil {
				return nil, err
			}
		}
		if left == 0 {
			return s, nil
		}
		if err := s.thin((full - float64(g.N)) / growth); err != nil {
			return nil, err
		}
		from = to
	}
}

// shareOf gives each edge a random number below 1, and returns those whose numbers are in a range.
func shareOf(edges graph.Source, from, to float64, seed uint64) graph.Source {
	return graph.Source{Blocks: edges.Blocks, Read: func(block int, room []graph.Edge) []graph.Edge {
		list, source, kept := edges.Read(block, room), random.NewSource(seed, -4, block), 0
		for _, e := range list {
			list[kept] = e
			if number := source.Float64(); from <= number && number < to {
				kept++
			}
		}
		return list[:kept]
	}}
}

// matchDegrees scales each of h's edges by a factor for each of its ends, so that the vertices have about the given degrees (Sinkhorn
// and Knopp). A sample misses most by the few vertices that happen to get too few edges or too many, and this takes that away.
func matchDegrees(on *host.Host, h *graph.Graph, degrees []float64) {
	for range degreeRounds {
		factors := graph.WeightedDegrees(on, h)
		for v, own := range factors {
			factors[v] = math.Sqrt(degrees[v] / own)
		}
		cuts := graph.Balanced(h.Start)
		parallel.For(on, len(cuts)-1, func(span int) {
			for u := cuts[span]; u < cuts[span+1]; u++ {
				to, weight := h.Row(u)
				for k, v := range to {
					weight[k] = max(math.SmallestNonzeroFloat64, weight[k]*factors[u]*factors[v])
				}
			}
		})
	}
}

// spectralSpooled is Spectral for a spooled graph. Its result is spooled too, unless the room holds it.
func spectralSpooled(on *host.Host, g *graph.Graph, eps float64, o sample.Options) (*graph.Graph, error) {
	sketch, err := sketchOf(on, g, o.Seed)
	if err != nil {
		return nil, err
	}
	fine := spanningSieve{sieve: sieve{rate: rateFor(g.N, eps, o.Oversample), seed: random.Derive(o.Seed, -3)}}
	if fine.gauge, err = sketch.gauge(); err != nil {
		return nil, err
	}
	// The rows stay in order, so the sample needs no sorting.
	spooler := graph.NewSpooler(on, g.Spool.Room, g.N, g.Ground)
	for lists := range graph.SourceOf(on, g).Batches(on, g.Spool.Room, "drawing the sparsifier", false) {
		fine.sift(on, lists, g.N)
		spooler.AddEdges(lists)
	}
	return graph.Settled(on, spooler.Graph()), nil
}
