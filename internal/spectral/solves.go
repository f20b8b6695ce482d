package spectral

import (
	"context"
	"math"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/parallel"
)

func (net *Network) prepareSolver() (err error) {
	if net.solver == nil {
		net.solver, err = solverOf(net.On, net.scaled, net.Seed, net.scaled.Problem.Shortfall == nil)
	}
	return err
}

// solveAll solves for so many right-hand sides, which fill adds to zeros. It gives use the
// potentials, the ground's included, with their relative error.
func (net *Network) solveAll(count int, eps float64, fill func(k int, b []float64), use func(k int, x []float64, bound float64) error) error {
	if count == 0 {
		return nil
	} else if err := net.prepareSolver(); err != nil {
		return err
	}
	g, p, width := net.graph, net.scaled.Problem, min(widthFor(net.graph), count)
	x := newColumns(net.On, width, g.N)
	for done := 0; done < count; done += width {
		width = min(width, count-done)
		for j, b := range x[:width] {
			clear(b)
			fill(done+j, b)
			net.toGraph(b)
			clear(b[g.Free():])
		}
		free := freeParts(x[:width], g)
		reports, err := net.solver.Solve(context.Background(), free, free, goalFor(p, eps))
		for j := 0; j < width && err == nil; j++ {
			net.fromGraph(x[j])
			err = use(done+j, x[j], errorOf(p, reports[j]))
		}
		if err != nil {
			return err
		}
		if net.Solves += width; net.OnProgress != nil {
			net.OnProgress(done+width, count)
		}
	}
	return nil
}

// widthFor returns how many columns to solve at once. A block that is far beyond the caches costs much memory, and saves little time.
func widthFor(g *graph.Graph) int {
	const mostVertices = 1 << 19
	if g.N > mostVertices {
		return 1
	}
	return blockWidth
}

// drive is solveAll for a unit current from U to V of each pair.
func (net *Network) drive(pairs []*graph.Edge, eps float64, use func(k int, x []float64, bound float64) error) error {
	return net.solveAll(len(pairs), eps, func(k int, b []float64) { b[pairs[k].U], b[pairs[k].V] = 1, -1 }, use)
}

// solveEach takes a solve for each pair, and returns their relative errors. Twice the drop less the
// energy falls short of the resistance by just the energy of x's error, so half the digits suffice.
func (net *Network) solveEach(pairs []*graph.Edge) (bounds []float64, err error) {
	const margin, rounding = 30, 0x1p-48
	err = net.drive(pairs, math.Sqrt(net.solveEps())/margin, func(k int, x []float64, bound float64) error {
		pair := pairs[k]
		drop := x[pair.U] - x[pair.V]
		pair.W = 2*drop - net.energy(x)
		bounds = append(bounds, bound*bound+rounding)
		return nil
	})
	return bounds, err
}

// solveEps returns the relative error to aim at in a value that comes from solves. Where nothing
// is proved, a rough solve could hide a large error, so those are always accurate.
func (net *Network) solveEps() float64 {
	const unprovedEps = 1e-8
	if net.scaled.Problem.Shortfall != nil {
		return min(net.Eps, unprovedEps)
	}
	return net.Eps
}

// energy returns xᵀAx for g's matrix, less any deficit on its diagonal.
func energy(on *host.Host, g *graph.Graph, deficit, x []float64) float64 {
	return parallel.Sum(on, g.Free(), func(lo, hi int) (sum float64) {
		for u := lo; u < hi; u++ {
			to, weight := g.Row(u)
			for k, v := range to {
				if w := weight[k]; w > 0 {
					sum += w * (x[u] - x[v]) * (x[u] - x[v])
				} else {
					sum -= w * (x[u] + x[v]) * (x[u] + x[v])
				}
			}
			if deficit != nil {
				sum -= deficit[u] * x[u] * x[u]
			}
		}
		return sum
	})
}

// solveFromEnds drives a current from each end to one that is a hub for its component, and
// finds the pairs by superposition. It returns each pair's relative error. keep, unless nil, gets
// each spoke's potentials, and their error in the energy norm.
func (net *Network) solveFromEnds(pairs []*graph.Edge, ends *ends, eps float64, keep func(spoke *graph.Edge, x []float64, slack float64) error) (bounds []float64, err error) {
	// Ends may be this much farther from the hub than from each other, in square roots.
	const reach = 50
	touching := make([][]*graph.Edge, len(ends.vertices))
	for _, pair := range pairs {
		u, v := ends.index(pair.U), ends.index(pair.V)
		pair.W, touching[u], touching[v] = 0, append(touching[u], pair), append(touching[v], pair)
	}
	drives := net.spokes(pairs, ends)
	slack := make([]float64, len(ends.vertices))
	err = net.drive(drives, eps/(2*reach), func(k int, x []float64, bound float64) error {
		u, hub := drives[k].U, drives[k].V
		slack[ends.index(u)] = bound * math.Sqrt(x[u]-x[hub])
		for _, pair := range touching[ends.index(u)] {
			pair.W += x[u] - x[pair.U^pair.V^u]
		}
		if keep == nil {
			return nil
		}
		return keep(drives[k], x, slack[ends.index(u)])
	})
	bounds = make([]float64, len(pairs))
	for k, pair := range pairs {
		bounds[k] = (slack[ends.index(pair.U)] + slack[ends.index(pair.V)]) / math.Sqrt(pair.W)
	}
	return bounds, err
}

// spokes joins each end to the hub of all those that the pairs link it to. The hub is the
// end of greatest weighted degree, since a faintly attached one is far from everything.
func (net *Network) spokes(pairs []*graph.Edge, ends *ends) (spokes []*graph.Edge) {
	degree, linked := degrees(net.On, net.graph), graph.NewSets(net.On, len(ends.vertices))
	for _, pair := range pairs {
		linked.Join(int32(ends.index(pair.U)), int32(ends.index(pair.V)))
	}
	group, _ := linked.Number()
	hubs := map[int32]int32{}
	for i, v := range ends.vertices {
		if hub, found := hubs[group[i]]; !found || degree[v] > degree[hub] {
			hubs[group[i]] = v
		}
	}
	for i, v := range ends.vertices {
		if hub := hubs[group[i]]; hub != v {
			spokes = append(spokes, &graph.Edge{U: v, V: hub})
		}
	}
	return spokes
}
