package resistance

import (
	"context"
	"math"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/tall"
	"github.com/sddkit/sddkit/internal/base/graph"
)

// A potentialUser is given the potentials x for right-hand side k, the ground's included, and their relative error. It may overwrite x.
type potentialUser func(k int, x []float64, bound float64) error

// solveAll solves for so many right-hand sides, each of which fill writes into zeros.
func (net *Network) solveAll(count int, eps float64, fill func(k int, b []float64), use potentialUser) error {
	if count == 0 {
		return nil
	}
	if err := net.prepareSolver(); err != nil {
		return err
	}
	g := net.graph
	p := net.scaled.Problem
	block := tall.New(net.On, min(widthFor(g), count), g.N)
	for done := 0; done < count; done += len(block) {
		x := block[:min(len(block), count-done)]
		for j, b := range x {
			clear(b)
			fill(done+j, b)
			net.toGraph(b)
			clear(b[g.Free():])
		}
		free := analysis.WithoutGround(x, g)
		goal := analysis.GoalFor(p, eps)
		goal.Columns = count
		reports, err := net.solver.Solve(context.Background(), free, free, goal)
		if err != nil {
			return err
		}
		for j, column := range x {
			net.fromGraph(column)
			if err := use(done+j, column, analysis.ErrorOf(p, reports[j])); err != nil {
				return err
			}
		}
		net.Solves += len(x)
		net.reportProgress(done+len(x), count)
	}
	return nil
}

func (net *Network) prepareSolver() (err error) {
	if net.solver == nil {
		provable := net.scaled.Problem.Shortfall == nil
		net.solver, err = analysis.NewSolver(net.On, net.scaled, net.Seed, provable)
	}
	return err
}

// widthFor returns how many columns to solve at once.
func widthFor(g *graph.Graph) int {
	if g.N > mostBlockVertices {
		return 1
	}
	return analysis.BlockWidth
}

// solveEps returns the relative error to aim at in a value that comes from solves.
func (net *Network) solveEps() float64 {
	if net.scaled.Problem.Shortfall != nil {
		return min(net.Eps, unprovedEps)
	}
	return net.Eps
}

// solveForms returns bᵀA⁺b for so many right-hand sides, with the relative errors. dot returns bᵀx.
// The value 2bᵀx − xᵀAx falls short by just the energy of x's error, so half the digits suffice.
func (net *Network) solveForms(count int, fill func(k int, b []float64), dot func(k int, x []float64) float64) (values, bounds []float64, err error) {
	eps := math.Sqrt(net.solveEps()) / solveMargin
	err = net.solveAll(count, eps, fill, func(k int, x []float64, bound float64) error {
		drop := dot(k, x)
		values = append(values, 2*drop-net.energy(x))
		bounds = append(bounds, bound*bound+solveRounding)
		return nil
	})
	return values, bounds, err
}

// unitCurrents returns a function that writes the right-hand side for one ampere from U to V of pair k.
func unitCurrents(pairs []*graph.Edge) func(k int, b []float64) {
	return func(k int, b []float64) {
		b[pairs[k].U] = 1
		b[pairs[k].V] = -1
	}
}

// solveEach takes a solve for each pair, and returns their relative errors.
func (net *Network) solveEach(pairs []*graph.Edge) (bounds []float64, err error) {
	drop := func(k int, x []float64) float64 { return x[pairs[k].U] - x[pairs[k].V] }
	values, bounds, err := net.solveForms(len(pairs), unitCurrents(pairs), drop)
	for k, value := range values {
		pairs[k].W = value
	}
	return bounds, err
}

// A spokeUser is given the potentials of one ampere along a spoke, and their absolute error in the energy norm.
type spokeUser func(spoke *graph.Edge, x []float64, energyError float64) error

// superpose drives a current along a spoke from each end to a hub, and finds each pair from its two ends'
// potentials. It returns the pairs' relative errors. keep, unless nil, is called for each spoke.
func (net *Network) superpose(pairs []*graph.Edge, ends *ends, eps float64, keep spokeUser) (bounds []float64, err error) {
	pairsAt := make([][]*graph.Edge, len(ends.vertices))
	for _, pair := range pairs {
		pair.W = 0
		for _, v := range [2]int32{pair.U, pair.V} {
			pairsAt[ends.index(v)] = append(pairsAt[ends.index(v)], pair)
		}
	}
	spokes := net.spokes(pairs, ends)
	energyErrors := make([]float64, len(ends.vertices))
	err = net.solveAll(len(spokes), eps/(2*hubReach), unitCurrents(spokes), func(k int, x []float64, bound float64) error {
		end, hub := spokes[k].U, spokes[k].V
		i := ends.index(end)
		energyErrors[i] = bound * math.Sqrt(x[end]-x[hub])
		for _, pair := range pairsAt[i] {
			other := pair.U
			if other == end {
				other = pair.V
			}
			pair.W += x[end] - x[other]
		}
		if keep == nil {
			return nil
		}
		return keep(spokes[k], x, energyErrors[i])
	})
	bounds = make([]float64, len(pairs))
	for k, pair := range pairs {
		bounds[k] = (energyErrors[ends.index(pair.U)] + energyErrors[ends.index(pair.V)]) / math.Sqrt(pair.W)
	}
	return bounds, err
}

// spokes joins each end to the hub of all those that the pairs link it to. The hub is the
// end of greatest weighted degree, since a faintly attached one is far from everything.
func (net *Network) spokes(pairs []*graph.Edge, ends *ends) (spokes []*graph.Edge) {
	linked := graph.NewSets(net.On, len(ends.vertices))
	for _, pair := range pairs {
		linked.Join(int32(ends.index(pair.U)), int32(ends.index(pair.V)))
	}
	group, _ := linked.Number()
	degree := analysis.Degrees(net.On, net.graph)
	hubs := map[int32]int32{}
	for i, v := range ends.vertices {
		hub, found := hubs[group[i]]
		if !found || degree[v] > degree[hub] {
			hubs[group[i]] = v
		}
	}
	for i, v := range ends.vertices {
		hub := hubs[group[i]]
		if hub != v {
			spokes = append(spokes, &graph.Edge{U: v, V: hub})
		}
	}
	return spokes
}
