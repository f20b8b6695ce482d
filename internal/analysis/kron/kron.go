// Package kron is Kron reduction: the Schur complement of a graph on some of its vertices, which keeps their resistances.
package kron

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/stages/elim"
)

// Reduce eliminates all the free vertices that are not kept, and returns the step and the Schur complement. Where
// the exact factor costs far more than a solve for each kept vertex, the step is sampled, and solves give the graph.
func Reduce(on *host.Host, g *graph.Graph, keep []bool, seed uint64) (*format.Elimination, *graph.Graph, error) {
	exact := elim.Options{MaxDegree: elim.AnyDegree, Keep: keep, Seed: seed}
	if !graph.Survey(on, g).Signed && fillsIn(on, g, keep) {
		sampling := exact
		sampling.Sample = true
		step, sample := elim.Eliminate(on, g, sampling)
		schur, err := schurBySolves(on, g, keep, sample, seed)
		if schur != nil || err != nil {
			return step, schur, err
		}
	}
	step, schur := elim.Eliminate(on, g, exact)
	return step, schur, nil
}

// fillsIn reports whether exact elimination would cost more than the solves. It eliminates
// in stages of rising degree, until the work is done or looks like passing theirs.
func fillsIn(on *host.Host, g *graph.Graph, keep []bool) bool {
	kept := 0
	for _, isKept := range keep {
		if isKept {
			kept++
		}
	}
	budget := tolerableUpdates + updatesPerEntry*float64(kept)*float64(g.N+g.Edges())
	rest := g
	for degree := firstDegree; rest.Free() > kept; degree *= 2 {
		workForAll := updatesToEliminate(rest, g)
		if workForAll*float64(rest.Free()-kept)/float64(rest.N) > budget {
			return true
		}
		var stage *format.Elimination
		stage, rest = elim.Eliminate(on, rest, elim.Options{MaxDegree: degree, Keep: keep})
		budget -= updatesOf(stage)
		keepInRest := make([]bool, rest.Free())
		for i, v := range stage.Order[len(stage.Pivot):] {
			keepInRest[i] = keep[v]
		}
		keep = keepInRest
	}
	return false
}

// updatesToEliminate guesses how many updates of fill edges it takes to eliminate what is left of g.
// Each vertex goes at the mean degree or more, and at far more if the edges have been growing in number.
func updatesToEliminate(rest, g *graph.Graph) float64 {
	growth := 3.0
	if isFilling := rest.Edges() > g.Edges()+g.Edges()/10; isFilling {
		growth = 30
	}
	n := float64(rest.N)
	degree := 2 * float64(rest.Edges()) / n
	return min(n*n*n/6, growth*n*degree*degree/2)
}

// updatesOf counts those that a stage took.
func updatesOf(stage *format.Elimination) (updates float64) {
	for k := range stage.Pivot {
		neighbours := float64(stage.Start[k+1] - stage.Start[k])
		updates += neighbours * neighbours / 2
	}
	return updates
}

// schurBySolves finds the Schur complement from a solve for each kept vertex. It returns nil
// unless the weights that those prove to six digits connect all that a sampled complement does.
func schurBySolves(on *host.Host, g *graph.Graph, keep []bool, sample *graph.Graph, seed uint64) (*graph.Graph, error) {
	d := newDirichlet(on, g, keep)
	currents, worst, err := d.couplings(on, seed)
	if err != nil {
		return nil, err
	}
	errorOf := func(u, v int32) float64 { return worst * math.Sqrt(currents[u][u]) * math.Sqrt(currents[v][v]) }
	edges := d.direct
	for u, row := range currents {
		for v, current := range row[:u] {
			if current > errorOf(int32(u), int32(v)) {
				edges = append(edges, graph.Edge{U: int32(u), V: int32(v), W: current})
			}
		}
	}
	schur := graph.FromEdges(on, sample.N, sample.Ground, edges)
	firm := graph.NewSets(on, sample.N)
	analysis.EachEdge(schur, func(_ int, u, v int32, w float64) {
		if w >= firmRatio*errorOf(u, v) {
			firm.Join(u, v)
		}
	})
	_, firmComponents := firm.Number()
	_, components := graph.Components(on, sample)
	if firmComponents != components {
		return nil, nil
	}
	return schur, nil
}
