package clusters

import (
	"math"
	"testing"

	"github.com/sddkit/sddkit/internal/analysis/eigen"
	"github.com/sddkit/sddkit/internal/analysis/fixtures"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
)

var on = host.New(2)

func lowest(g *graph.Graph, count int, normalized bool) *eigen.Spectrum {
	return fixtures.Must(eigen.Lowest(on, fixtures.ChainOf(g), eigen.Options{Count: count, Normalized: normalized, Eps: 1e-8, MaxIter: 5000, Seed: 1}))
}

func conductanceOf(g *graph.Graph, inside func(v int) bool) float64 {
	cut, volume := 0.0, map[bool]float64{}
	for u := range g.N {
		to, weight := g.Row(u)
		for k, v := range to {
			volume[inside(u)] += weight[k]
			volume[inside(int(v))] += weight[k]
			if inside(u) != inside(int(v)) {
				cut += weight[k]
			}
		}
	}
	return cut / min(volume[true], volume[false])
}

func TestSweepFindsTheBestThreshold(t *testing.T) {
	for seed := range uint64(40) {
		g, r := gen.Chimera(on, 2+int(seed), gen.Options{Seed: seed, Decades: float64(seed)}), random.New(seed)
		value, best := make([]float64, g.N), math.Inf(1)
		for v, rank := range r.Perm(g.N) {
			value[v] = float64(rank)
		}
		for threshold := 1; threshold < g.N; threshold++ {
			best = min(best, conductanceOf(g, func(v int) bool { return value[v] >= float64(threshold) }))
		}
		high, claimed := sweep(on, g, value)
		if actual := conductanceOf(g, func(v int) bool { return high[v] }); math.Abs(claimed/best-1) > 1e-12 || math.Abs(actual/best-1) > 1e-12 {
			t.Errorf("seed %d: claimed %v and cut %v, but the best is %v", seed, claimed, actual, best)
		}
	}
}

func TestSweepMeetsCheegersInequality(t *testing.T) {
	for seed := range uint64(10) {
		g := gen.Chimera(on, 200, gen.Options{Seed: seed, Decades: 4})
		s := lowest(g, 1, true)
		if _, conductance := sweep(on, g, s.Potential(on, 0)); conductance < s.Pairs[0].Value/2 || conductance > math.Sqrt(2*s.Pairs[0].Value) {
			t.Errorf("seed %d: conductance %v for the eigenvalue %v", seed, conductance, s.Pairs[0].Value)
		}
	}
}

func TestSeparatedCloudsAreClusters(t *testing.T) {
	const clouds, size = 5, 24
	r, places := random.New(1), make([]float64, clouds*size)
	var edges []graph.Edge
	for v := range places {
		cloud := float64(v / size)
		places[v] = cloud*(4+cloud) + r.Float64()
		for u, place := range places[:v] {
			edges = append(edges, graph.Edge{U: int32(u), V: int32(v), W: math.Exp(-(place - places[v]) * (place - places[v]))})
		}
	}
	g := graph.FromEdges(on, len(places), false, edges)
	for _, normalized := range []bool{false, true} {
		s := lowest(g, clouds-1, normalized)
		if s.Worst() > 1e-8 || s.Pairs[0].Value > 1e-30 {
			t.Errorf("the lowest value is %v, and the error %v", s.Pairs[0].Value, s.Worst())
		}
		for v, cluster := range Find(on, eigen.NewPart(on, fixtures.ChainOf(g), false), s, clouds) {
			if int(cluster) != v/size {
				t.Fatalf("vertex %d is in cluster %v", v, cluster)
			}
		}
	}
}

// An outlier's entries in the normalized vectors are far below rounding.
func TestAnOutlierStaysWithItsCloud(t *testing.T) {
	for seed := range uint64(18) {
		count := 2 + int(seed%7)
		g := fixtures.KernelOfClouds(seed, count, 5, []float64{1, 1e-36, 1e-200}[seed%3])
		part := eigen.NewPart(on, fixtures.ChainOf(g), false)
		if PairsFor(part, count) == 0 {
			continue
		}
		s := fixtures.Must(part.Lowest(eigen.Options{Count: PairsFor(part, count), Normalized: true, Eps: 1e-8, MaxIter: 5000, Seed: seed, VectorsOnly: true}))
		for v, cluster := range Find(on, part, s, count) {
			if int(cluster) != v%count {
				t.Fatalf("seed %d: vertex %d is in cluster %v", seed, v, cluster)
			}
		}
		if _, conductance := Cut(on, part, s); conductance > 1e-38 {
			t.Errorf("seed %d: the cut has conductance %v", seed, conductance)
		}
	}
}
