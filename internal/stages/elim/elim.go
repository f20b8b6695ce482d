// Package elim eliminates vertices from a graph: exactly, which gives the Schur
// complement, or with each clique replaced by a random tree of the same expectation
// (Kyng and Sachdeva; Gao, Kyng and Spielman).
//
// The work goes in phases. A phase cuts the vertices into blocks and freezes one end of
// each edge between blocks, so that the blocks can eliminate the others independently.
package elim

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
)

// AnyDegree is the MaxDegree that eliminates every vertex that is not kept.
const AnyDegree = math.MaxInt32

// Options says which vertices to eliminate, and how.
type Options struct {
	// MaxDegree is the most neighbours, the ground aside, that a vertex may have at its turn.
	MaxDegree int
	// Sample replaces cliques of three or more vertices by random trees.
	Sample bool
	// Keep marks free vertices that must remain. It may be nil.
	Keep []bool
	// Order, if not nil, lists the free vertices to try in turn. Otherwise low degrees go first.
	Order []int32
	// Hasty stops after one phase, which may leave a few vertices that could still be eliminated.
	Hasty bool
	// Degrees, if not nil, are the graph's degrees, which saves counting them again.
	Degrees graph.Counts
	Seed    uint64
}

// Eliminate returns the factor and the remaining graph, whose vertices keep their order.
// The ground always remains, and a graph with negative edges gains one.
func Eliminate(on *host.Host, g *graph.Graph, o Options) (*format.Elimination, *graph.Graph) {
	vertices := g.Free()
	p := &phase{on: on, Options: o, signed: graph.Survey(on, g).Signed, original: graph.Identity(on, vertices)}
	var phases [][]*columns
	alone := o.Order != nil
	for {
		p.graph = g
		p.free = g.Free()
		p.degrees = o.Degrees
		p.seed = random.Derive(o.Seed, len(phases))
		if p.degrees == nil || len(phases) > 0 {
			p.degrees = graph.Degrees(on, g)
		}
		if len(phases) > 0 && !p.anyEligible() {
			break
		}
		alone = alone || p.free <= leastShared
		var factor []*columns
		if alone {
			factor, g = p.runAlone()
		} else {
			staggered := len(phases)%2 == 1
			factor, g = p.runInBlocks(staggered)
		}
		phases = append(phases, factor)
		if alone || o.Hasty {
			break
		}
		// Little progress means that each elimination waits for one in another block, which is quicker on one thread.
		eliminated := p.free - g.Free()
		alone = eliminated*slowPhase < p.free
	}
	return assemble(on, phases, p.original, vertices, o.Sample), g
}
