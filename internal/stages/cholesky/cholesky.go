// Package cholesky factors a graph's matrix exactly and completely: an approximate minimum degree order,
// a multifrontal factorization, and substitution through supernodes. It is for factors with much fill,
// which package elim, with its lists of neighbours, makes too slowly.
package cholesky

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// ErrFill says that a factor would have too many entries. It comes before any arithmetic.
var ErrFill = errors.New("an exact factor would not fit")

// MostEntries returns the size of the largest factor that the memory holds, with its fronts.
func MostEntries() int {
	const bytesPerEntry = 40
	return memory.Total() / bytesPerEntry
}

func errFill(most int) error {
	return fmt.Errorf("%w: it has over %.2g entries; use the method auto", ErrFill, float64(most))
}

// Order returns an order of g's free vertices that leaves little fill. It gives up as soon as that must exceed most.
func Order(ctx context.Context, on *host.Host, g *graph.Graph, most int) ([]int32, error) {
	arcs := graph.Adjacency[float32](on, g, g.Free(), 1)
	order, err := minimumDegree(ctx, on, arcs, most)
	if err != nil {
		return nil, err
	}
	return postordered(on, order, eliminationTree(on, arcs, order)), nil
}

// Factor eliminates all of g's free vertices in the given order, which it keeps, unless that takes over most entries.
// It also returns what remains: the ground, if g has one or has a negative edge.
func Factor(ctx context.Context, on *host.Host, g *graph.Graph, order []int32, most int) (*format.Elimination, *graph.Graph, error) {
	ordered := graph.Renumbered(on, g, order)
	t, err := analyse(on, ordered, most)
	if err != nil {
		return nil, nil, err
	}
	return t.numeric(ctx, on, ordered, t.pattern(on, order))
}

// FactorIndefinite is Factor for a graph whose edges to the ground may be negative, so that its matrix need not be
// definite. By Sylvester's law of inertia, as many pivots as eigenvalues are negative. It does not pivot
// for stability, so the caller must check what it solves.
func FactorIndefinite(ctx context.Context, on *host.Host, g *graph.Graph, order []int32, most int) (*format.Elimination, error) {
	ordered := graph.Renumbered(on, g, order)
	t, err := analyse(on, ordered, most)
	if err != nil {
		return nil, err
	}
	t.indefinite = true
	e, _, err := t.numeric(ctx, on, ordered, t.pattern(on, order))
	return e, err
}

// Refactor is Factor in the order of a factor that it made before. If that has an entry for each
// of g's edges, the new one shares its pattern, and only the numbers are computed.
func Refactor(ctx context.Context, on *host.Host, g *graph.Graph, old *format.Elimination, most int) (*format.Elimination, *graph.Graph, error) {
	ordered := graph.Renumbered(on, g, old.Order)
	if !covers(on, old, ordered) {
		return Factor(ctx, on, g, old.Order, most)
	}
	return supernodesOf(on, old, true).numeric(ctx, on, ordered, &format.Elimination{Order: old.Order, Start: old.Start, To: old.To})
}

// covers reports whether a factor has an entry for each edge between the free vertices of a graph in its order.
func covers(on *host.Host, e *format.Elimination, g *graph.Graph) bool {
	return parallel.Sum(on, g.Free(), func(lo, hi int) int {
		for k := lo; k < hi; k++ {
			for _, v := range graph.FreeRow(g, k) {
				if _, found := slices.BinarySearch(e.To[e.Start[k]:e.Start[k+1]], v); !found {
					return 1
				}
			}
		}
		return 0
	}) == 0
}

// numeric gives e, which has the tree's pattern, the numbers of a graph in its order.
func (t *tree) numeric(ctx context.Context, on *host.Host, g *graph.Graph, e *format.Elimination) (*format.Elimination, *graph.Graph, error) {
	e.Pivot, e.Share = memory.Raw[float64](on, len(e.Order)), memory.Raw[float64](on, len(e.To))
	if err := factorFronts(ctx, on, g, t, e); err != nil {
		return nil, nil, err
	}
	if g.Ground || graph.Survey(on, g).Signed {
		return e, &graph.Graph{N: 1, Ground: true, Start: []int{0, 0}}, nil
	}
	return e, &graph.Graph{Start: []int{0}}, nil
}

// pattern returns a factor with the tree's pattern, and no numbers yet.
func (t *tree) pattern(on *host.Host, order []int32) *format.Elimination {
	n := len(order)
	e := &format.Elimination{Order: order, Start: memory.Raw[int](on, n+1)}
	for s := range t.nodes {
		for j, node := 0, &t.nodes[s]; j < node.width(); j++ {
			e.Start[int(node.lo)+j] = node.size() - j - 1
		}
	}
	e.Start[n] = parallel.Offsets(e.Start[:n])
	e.To = memory.Raw[int32](on, e.Start[n])
	parallel.Range(on, n, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			node, column := &t.nodes[t.of[k]], e.To[e.Start[k]:e.Start[k+1]]
			own := len(column) - len(node.rows)
			for i := range own {
				column[i] = int32(k + 1 + i)
			}
			copy(column[own:], node.rows)
		}
	})
	return e
}
