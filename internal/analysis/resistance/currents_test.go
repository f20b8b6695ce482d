package resistance

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/analysis/fixtures"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
)

// addPair follows the definition for one pair. The resistances give the potentials.
func addPair(through []float64, g *graph.Graph, resistance func(u, v int32) float64, source, sink int32) {
	if math.IsInf(resistance(source, sink), 1) {
		return
	}
	in, out := make([]float64, g.N), make([]float64, g.N)
	for _, e := range graph.EdgesOf(on, g) {
		if !math.IsInf(resistance(e.U, sink), 1) {
			current := e.W * (resistance(e.U, sink) - resistance(e.U, source) - resistance(e.V, sink) + resistance(e.V, source)) / 2
			if current < 0 {
				e.U, e.V = e.V, e.U
			}
			out[e.U], in[e.V] = out[e.U]+math.Abs(current), in[e.V]+math.Abs(current)
		}
	}
	for v := range through {
		through[v] += max(in[v], out[v])
	}
}

func TestCurrentsAreThoseOfEachPairInTurn(t *testing.T) {
	for seed := range uint64(12) {
		g := gen.Chimera(on, 80, gen.Options{Seed: seed, Decades: 2, Pieces: int(seed % 3), Grounded: float64(seed%4/3) / 20})
		r, resistance := random.New(seed), fixtures.DenseResistances(g)
		terminals, want := make([]int32, 3+6*seed), make([]float64, g.N)
		var pairs []graph.Edge
		for i := range terminals {
			terminals[i] = int32(r.IntN(g.N))
			for _, other := range terminals[:i] {
				pairs = append(pairs, graph.Edge{U: other, V: terminals[i]})
				addPair(want, g, resistance, other, terminals[i])
			}
		}
		for _, given := range [][]int32{terminals, nil} {
			net, got := networkOf(g, 1e-9), make([]float64, g.N)
			// Every other case goes through the temporary file.
			net.Room = int(seed % 2)
			if err := net.Currents(got, pairs, given); err != nil || net.Solves >= len(terminals) || net.CurrentError > 1e-6 {
				t.Fatalf("seed %d: %d solves, bound %v, error %v", seed, net.Solves, net.CurrentError, err)
			}
			if distance := floats.Distance(got, want, math.Inf(1)); !(distance <= 1e-8*float64(len(pairs))) {
				t.Errorf("seed %d: the currents are off by %v", seed, distance)
			}
			fixtures.CheckPairs(t, pairs, resistance, 1e-9)
		}
	}
}

// On a path, all the current of a pair goes through each vertex between its ends, whatever the weights.
func TestCurrentErrorIsABound(t *testing.T) {
	const n = 30
	for decades := range 9 {
		r, through := random.New(uint64(decades)), make([]float64, n)
		edges, terminals := make([]graph.Edge, n-1), make([]int32, n)
		for v := range int32(n - 1) {
			edges[v], terminals[v+1] = graph.Edge{U: v, V: v + 1, W: math.Pow(10, 3*float64(decades)*r.Float64())}, v+1
		}
		net := networkOf(graph.FromEdges(on, n, false, edges), 1e-8)
		if err := net.Currents(through, nil, terminals); err != nil || decades < 3 && net.CurrentError > CurrentTolerance {
			t.Fatalf("%d: bound %v, error %v", decades, net.CurrentError, err)
		}
		for v, got := range through {
			if want := float64((v+1)*(n-v) - 1); !(math.Abs(got-want) <= (net.CurrentError+1e-13)*n*n/2) {
				t.Errorf("%d: vertex %d has %v, want %v; bound %v", decades, v, got, want, net.CurrentError)
			}
		}
	}
}
