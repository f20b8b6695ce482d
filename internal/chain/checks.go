package chain

import (
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/solve"
)

// prepareChecks makes what a goal is checked with. It comes before a solve's
// vectors, which can then have the memory that it leaves.
func (s *Solver) prepareChecks(goal *Goal, e *engine) {
	// Tiles pay where scattered sums would miss the cache, and checks are much of the work.
	const cached = 1 << 17
	if (goal.Eps > 0 || e.swept) && s.graph.N > cached && fitsSingle(s.weights) && isScattered(s.graph) {
		s.tilesOf(s.graph)
	}
	if (goal.Eps > 0 || goal.Prove) && s.deficit == nil {
		s.theProver()
	}
	if s.options.Lean && s.tiles != nil {
		dropEdges(&s.chain.Levels[0])
		s.graph = s.chain.Levels[0].Graph
	}
	s.checker = solve.NewChecker(s.on, s.graph, s.tiles, s.deficit, s.null, s.weights.Unit())
}

// tilesOf keeps the first graph's tiles, which an engine and the checker share.
func (s *Solver) tilesOf(g *graph.Graph) *graph.Tiles {
	if g != s.graph {
		return graph.NewTiles(s.on, g, graph.Survey(s.on, g), s.weights.Unit())
	}
	if s.tiles == nil {
		s.tiles = graph.NewTiles(s.on, g, s.weights, s.weights.Unit())
	}
	return s.tiles
}

// wholeGraph returns the first graph with its edges.
func (s *Solver) wholeGraph() *graph.Graph {
	if s.graph.Start == nil {
		s.graph = s.tiles.Graph(s.on, s.graph.Ground)
	}
	return s.graph
}

func (s *Solver) theProver() *solve.Prover {
	if s.prover == nil {
		s.prover = solve.NewProver(s.on, s.wholeGraph(), s.weights.Signed)
	}
	return s.prover
}
