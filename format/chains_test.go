package format

import (
	"bytes"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
)

type edge struct {
	u, v int32
	w    float64
}

// graphOf needs its edges in ascending order, each from its lower end.
func graphOf(n int, ground bool, edges ...edge) *Graph {
	g := &Graph{N: n, Ground: ground, Start: make([]int, n+1)}
	for _, e := range edges {
		g.To, g.Weight = append(g.To, e.v), append(g.Weight, e.w)
		g.Start[e.u+1]++
	}
	for u := range n {
		g.Start[u+1] += g.Start[u]
	}
	return g
}

// everyField returns a small chain in which no field is zero throughout. Its steps
// have the right shapes, but not the right numbers.
func everyField() *Chain {
	c := &Chain{
		Problem: &Problem{
			Unknowns: 7, Labels: []string{"a", "b c", "", "δ", "e\x00", "f", "g"}, FromZero: true, Negated: true,
			Reading: Reading{From: "edges", Columns: "1,2,3", Mirrors: "sum", Graph: true, Resistances: true, Ground: 1 << 63},
			Boundary: &Boundary{
				Vertex: []int32{0, 1, -1, 2, 1, 3, 4}, Shorts: []int32{1, 4}, Fixed: []int32{2}, Values: [][]float64{{1.5}, {0}},
				Edges: graphOf(8, true, edge{0, 2, 3}),
			},
			Flipped: []bool{false, true, false, false, false}, Shortfall: []float64{1e-9, 0, 0, 0, 0},
			Singular: 1, Component: []int32{-1, -1, -1, 0, 0},
		},
		Levels: []Level{{Graph: graphOf(6, true, edge{0, 1, 1}, edge{0, 2, -2}, edge{0, 5, 3}, edge{1, 2, 4}, edge{3, 4, 5})}},
	}
	c.Record(Provenance{Command: "sdd2lap", Version: "1", Seed: 7})
	c.Append(&Contraction{Group: []int32{0, 1, 1, 2, 2}, Flipped: []bool{false, false, true, false, false}}, graphOf(3, true, edge{0, 1, -1}, edge{0, 2, 1}))
	c.Append(&Cover{Swapped: []bool{true, false}}, graphOf(5, true, edge{0, 1, 1}, edge{0, 4, 1}, edge{2, 3, 1}, edge{2, 4, 1}))
	c.Last().Tree = &Tree{Member: []bool{true, true, true, true}}
	c.Record(Provenance{Command: "lstree", Flags: []string{"--method=star", "--x"}})
	c.Append(&Sparsification{Lower: 1, Upper: 6, Kappa: 2}, graphOf(5, true, edge{0, 1, 2}, edge{0, 4, 2}, edge{1, 2, 2}, edge{2, 3, 2}))
	c.Append(&Renumbering{Order: []int32{3, 2, 1, 0}}, graphOf(5, true, edge{0, 1, 2}, edge{1, 2, 2}, edge{2, 3, 2}, edge{3, 4, 2}))
	c.Append(&Elimination{Order: []int32{0, 1, 2, 3}, Pivot: []float64{2, 2}, Start: []int{0, 1, 2}, To: []int32{1, 2}, Share: []float64{1, 1}, Sampled: true},
		graphOf(3, true, edge{0, 1, 2}, edge{1, 2, 2}))
	c.Record(Provenance{Command: "buildchain"})
	c.Plan = &Plan{Method: "kmp", Levels: make([]Iteration, len(c.Levels))}
	c.Plan.Levels[2] = Iteration{Steps: 3, Chebyshev: true, Lower: 0.5, Upper: 4}
	return c
}

// randomChain returns one graph, whose edges reach at most so far and have the given weights.
func randomChain(n, reach int, weight func(*rand.Rand) float64) *Chain {
	random := rand.New(rand.NewPCG(uint64(n), uint64(reach)))
	var edges []edge
	for u := range n - 1 {
		var row []int32
		for range random.IntN(5) {
			row = append(row, int32(u+1+random.IntN(min(reach, n-1-u))))
		}
		slices.Sort(row)
		for _, v := range slices.Compact(row) {
			edges = append(edges, edge{int32(u), v, weight(random)})
		}
	}
	return chainOf(graphOf(n, false, edges...))
}

func chainOf(g *Graph) *Chain {
	return &Chain{Problem: &Problem{Unknowns: g.Free()}, Levels: []Level{{Graph: g}}}
}

func gridChain(side int32) *Chain {
	var edges []edge
	for u := range side * side {
		if (u+1)%side > 0 {
			edges = append(edges, edge{u, u + 1, 1})
		}
		if u+side < side*side {
			edges = append(edges, edge{u, u + side, 1})
		}
	}
	return chainOf(graphOf(int(side*side), false, edges...))
}

// weightKinds lead to each coding of floats.
var weightKinds = map[string]func(*rand.Rand) float64{
	"constant": func(*rand.Rand) float64 { return 0.1 },
	"few":      func(r *rand.Rand) float64 { return 1 / float64(1+r.IntN(5)) },
	"hundreds": func(r *rand.Rand) float64 { return 1 / float64(1+r.IntN(900)) },
	"whole":    func(r *rand.Rand) float64 { return float64(1 + r.IntN(1e7)) },
	"random":   func(r *rand.Rand) float64 { return r.NormFloat64() },
}

var packings = map[string]Packing{"compressed": Compressed, "stored": Stored}

func bytesOf(t testing.TB, c *Chain, how Packing) []byte {
	t.Helper()
	var stream bytes.Buffer
	if err := Write(&stream, c, how); err != nil {
		t.Fatal(err)
	}
	return stream.Bytes()
}

// asPipe hides all methods but Read.
func asPipe(stream []byte) io.Reader { return struct{ io.Reader }{bytes.NewReader(stream)} }

// readers are the ways to read a stream.
var readers = map[string]func(stream []byte) (*Chain, error){
	"file": func(stream []byte) (*Chain, error) { return Read(bytes.NewReader(stream)) },
	"pipe": func(stream []byte) (*Chain, error) { return Read(asPipe(stream)) },
	"relay": func(stream []byte) (*Chain, error) {
		return NewWriter(io.Discard, Stored).Relay(bytes.NewReader(stream), KeepAll)
	},
}
