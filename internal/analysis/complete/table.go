package complete

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// A table holds a graph with a place for every edge that it might gain. Most of an exact
// factor's work is on its last few vertices, where this is far quicker than lists are.
type table struct {
	// weight[u][v] joins u to v < u.
	weight [][]float64
	degree []int
}

// tableSpeed is how many updates a table makes in the time of one update of the lists.
const tableSpeed = 25

func fitsTable(g *graph.Graph) bool {
	const mostVertices, placesPerEdge = 4096, 75
	return g.N <= mostVertices && g.N*g.N/2 <= placesPerEdge*g.Edges()
}

func newTable(on *host.Host, g *graph.Graph) *table {
	t, room := &table{degree: make([]int, g.N)}, memory.Make[float64](on, g.N*g.N/2)
	for u := range g.N {
		t.weight, room = append(t.weight, room[:u]), room[u:]
	}
	for u := range g.N {
		to, weight := g.Row(u)
		for k, v := range to {
			t.weight[v][u] = weight[k]
			t.degree[u]++
			t.degree[v]++
		}
	}
	return t
}

// eliminateInTable eliminates every vertex of g, each time the one of least degree.
func eliminateInTable(on *host.Host, g *graph.Graph) *format.Elimination {
	t, e := newTable(on, g), &format.Elimination{Start: []int{0}}
	left := []int32(graph.NewSets(on, g.N))
	for len(left) > 0 {
		v := slices.MinFunc(left, func(a, b int32) int { return t.degree[a] - t.degree[b] })
		left = slices.DeleteFunc(left, func(u int32) bool { return u == v })
		first, pivot := len(e.To), 0.0
		for _, u := range left {
			if w := t.weight[max(u, v)][min(u, v)]; w != 0 {
				e.To, e.Share, pivot = append(e.To, u), append(e.Share, w), pivot+w
			}
		}
		t.addClique(e.To[first:], e.Share[first:], pivot)
		e.Order, e.Pivot, e.Start = append(e.Order, v), append(e.Pivot, pivot), append(e.Start, len(e.To))
	}
	position := graph.Inverse(on, e.Order)
	for k, v := range e.To {
		e.To[k] = position[v]
	}
	return e
}

// addClique replaces a star, whose ends ascend, by its clique, and its weights by their shares.
func (t *table) addClique(ends []int32, weights []float64, pivot float64) {
	for i, u := range ends {
		row, w, shares := t.weight[u], weights[i], weights[:i]
		for j, v := range ends[:i] {
			if row[v] == 0 {
				// An edge must exist even if its weight underflows.
				row[v] = math.SmallestNonzeroFloat64
				t.degree[u]++
				t.degree[v]++
			}
			row[v] += w * shares[j]
		}
		weights[i] /= pivot
		t.degree[u]--
	}
}
