// Package steps is the one place that knows the kinds of step between levels. Everything but
// the stream and the compiler of operators asks for a step's Kind, and never for its type.
package steps

import "github.com/sddkit/sddkit/format"

// Fidelity says how well the next graph stands for a step's own.
type Fidelity int

const (
	// Rough misses enough that the level gains from a few inner iterations.
	Rough Fidelity = iota
	// Close is a random sample, good enough to be used once.
	Close
	// Isospectral keeps the preconditioned spectrum, but is larger.
	Isospectral
	// Exact loses nothing, so that a solver can take it once, outside its iteration.
	Exact
)

// A Kind describes one step. The zero Kind, which is a nil step's, has no name.
type Kind struct {
	// Name is what messages, tables and JSON call the step, and Verb what charts do.
	Name, Verb string
	Fidelity   Fidelity

	// At most one of these says where the next graph's vertices come from. Without any, they are the same.
	// Kept lists those that remain, in their new order; Aggregate has each vertex's aggregate; and
	// Doubles gives each of n vertices a second copy, n further on.
	Kept, Aggregate []int32
	Doubles         bool

	// Prolong is nil unless the next graph H is a Galerkin product. It then fills x from y, which it
	// may first restrict to a subspace, and returns yᵀHy/xᵀGx. Both end with the ground's zero.
	Prolong func(x, y []float64) (ratio float64)

	// Claim is not nil for a sparsifier, Factor for a partial Cholesky factor, and Order for a mere change of order.
	Claim  *format.Sparsification
	Factor *format.Elimination
	Order  []int32
}

// Of describes a step, which may be nil.
func Of(step format.Step) Kind {
	switch step := step.(type) {
	case *format.Sparsification:
		return Kind{Name: "sparsification", Verb: "sparsify", Fidelity: Rough, Claim: step}
	case *format.Elimination:
		return elimination(step)
	case *format.Contraction:
		return aggregation(step)
	case *format.Renumbering:
		return renumbering(step)
	case *format.Cover:
		return cover(step)
	}
	return Kind{}
}

func elimination(e *format.Elimination) Kind {
	kind := Kind{Name: "elimination", Verb: "eliminate", Fidelity: Close, Kept: e.Order[len(e.Pivot):], Factor: e}
	if kind.Kept == nil {
		kind.Kept = []int32{}
	}
	if e.Sampled {
		return kind
	}
	kind.Fidelity, kind.Prolong = Exact, func(x, y []float64) float64 {
		byPlace := append(make([]float64, len(e.Pivot)), y...)
		for k := len(e.Pivot) - 1; k >= 0; k-- {
			for j := e.Start[k]; j < e.Start[k+1]; j++ {
				byPlace[k] += e.Share[j] * byPlace[e.To[j]]
			}
		}
		scatter(x, e.Order, byPlace)
		return 1
	}
	return kind
}

func aggregation(c *format.Contraction) Kind {
	return Kind{Name: "contraction", Verb: "coarsen", Fidelity: Rough, Aggregate: c.Group, Prolong: func(x, y []float64) float64 {
		for v, aggregate := range c.Group {
			x[v] = Sign[float64](c.Flipped, v) * y[aggregate]
		}
		return 1
	}}
}

func renumbering(r *format.Renumbering) Kind {
	return Kind{Name: "renumbering", Verb: "renumber", Fidelity: Exact, Kept: r.Order, Order: r.Order, Prolong: func(x, y []float64) float64 {
		scatter(x, r.Order, y)
		return 1
	}}
}

func cover(c *format.Cover) Kind {
	return Kind{Name: "double cover", Verb: "cover", Fidelity: Isospectral, Doubles: true, Prolong: func(x, y []float64) float64 {
		n := len(x) - 1
		for v := range n {
			x[v], y[n+v] = Sign[float64](c.Swapped, v)*y[v], -y[v]
		}
		return 2
	}}
}

func scatter(x []float64, order []int32, values []float64) {
	for place, v := range order {
		x[v] = values[place]
	}
}

// Sign returns -1 if v is marked, and otherwise 1. marks may be nil.
func Sign[T float32 | float64](marks []bool, v int) T {
	if marks != nil && marks[v] {
		return -1
	}
	return 1
}
