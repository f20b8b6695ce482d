// Dropweak is an example of a stage that is written against package format alone.
// It sparsifies the last graph by dropping edges that are weak at both ends:
//
//	go build -o dropweak ./scripts/dropweak
//	sdd2lap A.mtx | ./dropweak | rpcheb -b b.txt
package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/sddkit/sddkit/format"
)

// An edge is weak at a vertex that has an edge this many times as heavy.
const weakness = 10

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "dropweak:", err)
		os.Exit(1)
	}
}

// run leaves the stream without its end mark if it fails, so later stages fail too.
func run() error {
	out := format.NewWriter(os.Stdout, format.Compressed)
	chain, err := out.Relay(os.Stdin, format.KeepLast)
	if err != nil {
		return err
	}
	g := chain.Last().Graph
	if slices.ContainsFunc(g.Weight, func(w float64) bool { return w < 0 }) {
		return errors.New("the graph has crossed edges; use sdd2lap --cover")
	}
	chain.Append(&format.Sparsification{Upper: 1}, subgraph(g, edgesToKeep(g)))
	chain.Record(format.Provenance{Command: "dropweak", Seed: seedOf(chain)})
	if err := out.Append(chain); err != nil {
		return err
	}
	return out.Close()
}

// seedOf returns the stream's seed, which later stages take from the last command.
func seedOf(chain *format.Chain) uint64 {
	if len(chain.History) == 0 {
		return 1
	}
	return chain.History[len(chain.History)-1].Seed
}

// edgesToKeep marks the strong edges, and a heaviest spanning forest, since a
// sparsifier must have the components of its graph.
func edgesToKeep(g *format.Graph) []bool {
	type edge struct{ index, u, v int }
	edges, heaviest, parent := make([]edge, 0, g.Edges()), make([]float64, g.N), make([]int, g.N)
	for u := range g.N {
		parent[u] = u
		to, weight := g.Row(u)
		for k, v := range to {
			edges = append(edges, edge{len(edges), u, int(v)})
			heaviest[u], heaviest[v] = max(heaviest[u], weight[k]), max(heaviest[v], weight[k])
		}
	}
	root := func(v int) int {
		for ; parent[v] != v; v = parent[v] {
			parent[v] = parent[parent[v]]
		}
		return v
	}
	slices.SortStableFunc(edges, func(a, b edge) int { return cmp.Compare(g.Weight[b.index], g.Weight[a.index]) })
	keep := make([]bool, len(edges))
	for _, e := range edges {
		a, b := root(e.u), root(e.v)
		parent[a] = b
		keep[e.index] = a != b || weakness*g.Weight[e.index] > min(heaviest[e.u], heaviest[e.v])
	}
	return keep
}

func subgraph(g *format.Graph, keep []bool) *format.Graph {
	h := &format.Graph{N: g.N, Ground: g.Ground, Start: make([]int, g.N+1)}
	for u := range g.N {
		for k := g.Start[u]; k < g.Start[u+1]; k++ {
			if keep[k] {
				h.To, h.Weight = append(h.To, g.To[k]), append(h.Weight, g.Weight[k])
			}
		}
		h.Start[u+1] = len(h.To)
	}
	return h
}
