package spectral

import (
	"context"
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/elim"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/refine"
)

// Kron eliminates all the free vertices that are not kept, and returns the step and the Schur complement. Where
// the exact factor costs far more than a solve for each kept vertex, the step is sampled, and solves give the graph.
func Kron(on *host.Host, g *graph.Graph, keep []bool, seed uint64) (*format.Elimination, *graph.Graph, error) {
	o := elim.Options{MaxDegree: elim.AnyDegree, Keep: keep, Seed: seed}
	if !graph.Survey(on, g).Signed && fillsIn(on, g, keep) {
		sampling := o
		sampling.Sample = true
		step, sample := elim.Eliminate(on, g, sampling)
		if schur, err := schurBySolves(on, g, keep, sample, seed); schur != nil || err != nil {
			return step, schur, err
		}
	}
	step, schur := elim.Eliminate(on, g, o)
	return step, schur, nil
}

// fillsIn eliminates in stages of rising degree, until the work is done or looks like passing that of the solves.
func fillsIn(on *host.Host, g *graph.Graph, keep []bool) bool {
	const tolerable, perEntrySolved = 1e8, 10
	kept := 0
	for _, isKept := range keep {
		if isKept {
			kept++
		}
	}
	budget := tolerable + perEntrySolved*float64(kept)*float64(g.N+g.Edges())
	for rest, degree := g, 4; rest.Free() > kept; degree *= 2 {
		if listWork(rest, isFilling(rest, g))*float64(rest.Free()-kept)/float64(rest.N) > budget {
			return true
		}
		var stage *format.Elimination
		stage, rest = elim.Eliminate(on, rest, elim.Options{MaxDegree: degree, Keep: keep})
		budget -= updatesOf(stage)
		left := make([]bool, rest.Free())
		for i, v := range stage.Order[len(stage.Pivot):] {
			left[i] = keep[v]
		}
		keep = left
	}
	return false
}

// A dirichlet is a graph whose kept vertices, and ground, are held.
type dirichlet struct {
	// interior has the other vertices.
	interior *graph.Graph
	// ties has each held vertex's edges to the interior, and direct those among the held, all in the new numbers.
	ties   [][]graph.Arc[float64]
	direct []graph.Edge
}

func newDirichlet(on *host.Host, g *graph.Graph, keep []bool) *dirichlet {
	held := func(v int32) bool { return int(v) == len(keep) || keep[v] }
	d, number, free := &dirichlet{}, memory.Raw[int32](on, g.N), int32(0)
	for v := range int32(g.N) {
		if number[v] = free; held(v) {
			number[v], d.ties = int32(len(d.ties)), append(d.ties, nil)
		} else {
			free++
		}
	}
	var edges []graph.Edge
	for _, e := range graph.EdgesOf(on, g) {
		if held(e.U) {
			e.U, e.V = e.V, e.U
		}
		switch renamed := (graph.Edge{U: number[e.U], V: number[e.V], W: e.W}); {
		case held(e.U):
			d.direct = append(d.direct, renamed)
		case held(e.V):
			d.ties[renamed.V] = append(d.ties[renamed.V], graph.Arc[float64]{To: renamed.U, W: e.W})
			edges = append(edges, graph.Edge{U: renamed.U, V: free, W: e.W})
		default:
			edges = append(edges, renamed)
		}
	}
	d.interior = graph.FromEdges(on, int(free)+1, true, edges)
	return d
}

// drawn returns the current that a held vertex draws from potentials x on the interior.
func (d *dirichlet) drawn(held int, x []float64) (current float64) {
	for _, tie := range d.ties[held] {
		current += tie.W * x[tie.To]
	}
	return current
}

// couplings raises each held vertex in turn to one volt. It returns the current that each earlier one draws
// through the interior, with its own last, and the largest relative error of a solve.
func (d *dirichlet) couplings(on *host.Host, seed uint64) (currents [][]float64, worst float64, err error) {
	const eps = 1e-13
	solver, err := solverOf(on, refine.Bare(on, d.interior), seed, true)
	if err != nil {
		return nil, 0, err
	}
	x := newColumns(on, min(blockWidth, len(d.ties)), d.interior.Free())
	for len(currents) < len(d.ties) {
		x = x[:min(len(x), len(d.ties)-len(currents))]
		for j, column := range x {
			clear(column)
			for _, tie := range d.ties[len(currents)+j] {
				column[tie.To] = tie.W
			}
		}
		reports, err := solver.Solve(context.Background(), x, x, refine.Goal{Eps: eps})
		if err != nil {
			return nil, 0, err
		}
		for j, column := range x {
			row := make([]float64, len(currents)+1)
			for i := range row {
				row[i] = d.drawn(i, column)
			}
			currents, worst = append(currents, row), max(worst, eps, reports[j].ErrorBound)
		}
	}
	return currents, worst, nil
}

// schurBySolves returns nil unless the weights that the solves prove to six digits connect all that sample does.
func schurBySolves(on *host.Host, g *graph.Graph, keep []bool, sample *graph.Graph, seed uint64) (*graph.Graph, error) {
	const digits = 1e6
	d := newDirichlet(on, g, keep)
	currents, worst, err := d.couplings(on, seed)
	if err != nil {
		return nil, err
	}
	edges, firm := d.direct, graph.NewSets(on, sample.N)
	doubt := func(u, v int32) float64 { return worst * math.Sqrt(currents[u][u]) * math.Sqrt(currents[v][v]) }
	for u, row := range currents {
		for v, current := range row[:u] {
			if current > doubt(int32(u), int32(v)) {
				edges = append(edges, graph.Edge{U: int32(u), V: int32(v), W: current})
			}
		}
	}
	schur := graph.FromEdges(on, sample.N, sample.Ground, edges)
	for _, e := range graph.EdgesOf(on, schur) {
		if e.W >= digits*doubt(e.U, e.V) {
			firm.Join(e.U, e.V)
		}
	}
	_, pieces := firm.Number()
	if _, components := graph.Components(on, sample); pieces != components {
		return nil, nil
	}
	return schur, nil
}
