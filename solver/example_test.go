package solver_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/mat"

	"github.com/sddkit/sddkit/solver"
)

// One ampere flows through two resistors in series to the ground.
func Example() {
	ctx := context.Background()
	s, err := solver.FromEdges(ctx, 2, []solver.Edge{{U: 0, V: 1, Weight: 2}, {U: 1, V: solver.Ground, Weight: 4}}, nil)
	if err != nil {
		log.Fatal(err)
	}
	volts, report, err := s.Solve(ctx, []float64{1, 0}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4g %v\n", volts, report.ErrorBound <= 1e-8)
	// Output: [0.75 0.25] true
}

// Backward Euler for heat along a rod: one exact factor serves every step.
func ExampleFromCSR() {
	ctx := context.Background()
	start, index := []int{0, 2, 5, 7}, []int{0, 1, 0, 1, 2, 1, 2}
	s, err := solver.FromCSR(ctx, start, index, []float64{2, -1, -1, 3, -1, -1, 2}, &solver.Options{Method: "direct"})
	if err != nil {
		log.Fatal(err)
	}
	heat := []float64{8, 0, 0}
	for range 3 {
		if heat, _, err = s.Solve(ctx, heat, nil); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.4f\n", heat)
	}
	// Output:
	// [5.0000 2.0000 1.0000]
	// [3.7500 2.5000 1.7500]
	// [3.1875 2.6250 2.1875]
}

// A conductance rises with the voltage across it, so each step of a fixed-point iteration has new weights.
func ExampleSolver_Update() {
	ctx := context.Background()
	s, err := solver.FromEdges(ctx, 1, []solver.Edge{{U: 0, V: solver.Ground, Weight: 1}}, nil)
	if err != nil {
		log.Fatal(err)
	}
	var volts []float64
	for range 40 {
		if volts, _, err = s.Solve(ctx, []float64{2}, volts); err != nil {
			log.Fatal(err)
		}
		if s, err = s.Update(ctx, []float64{1 + volts[0]}); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Printf("%.6f\n", volts)
	// Output: [1.000000]
}

// The effective resistance across one side of a square, from a gonum graph, with gonum's vectors.
func Example_gonum() {
	square := simple.NewWeightedUndirectedGraph(0, 0)
	for v := range 4 {
		square.SetWeightedEdge(square.NewWeightedEdge(simple.Node(v), simple.Node((v+1)%4), 1))
	}
	var edges []solver.Edge
	for _, e := range graph.WeightedEdgesOf(square.WeightedEdges()) {
		edges = append(edges, solver.Edge{U: int(e.From().ID()), V: int(e.To().ID()), Weight: e.Weight()})
	}
	s, err := solver.FromEdges(context.Background(), square.Nodes().Len(), edges, nil)
	if err != nil {
		log.Fatal(err)
	}
	b := mat.NewVecDense(4, []float64{1, -1, 0, 0})
	x, _, err := s.Solve(context.Background(), b.RawVector().Data, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f ohms\n", mat.Dot(b, mat.NewVecDense(len(x), x)))
	// Output: 0.750000 ohms
}
