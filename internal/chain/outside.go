package chain

import (
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/solve"
)

// An outsideSolver is somebody else's solver of a chain's last graph.
type outsideSolver struct {
	on    *host.Host
	solve func(x, b []float64) error
	null  *solve.NullSpace
	unit  float64
	x, b  []float64
	// err is the first failure, after which every answer is zero.
	err error
}

func newOutsideSolver(on *host.Host, g *graph.Graph, unit float64, solver func(x, b []float64) error) *outsideSolver {
	return &outsideSolver{on: on, solve: solver, null: nullSpaceOf(on, g), unit: unit, x: make([]float64, g.Free()), b: make([]float64, g.Free())}
}

type outsideOperator[T graph.Real] struct{ *outsideSolver }

// Apply takes one vector.
func (o outsideOperator[T]) Apply(z, r kernel.Vectors[T]) {
	for v := range o.b {
		o.b[v] = float64(r.Values[v])
	}
	o.null.Project(o.on, o.b)
	if o.err == nil {
		o.err = o.solve(o.x, o.b)
	}
	if o.err != nil {
		clear(o.x)
	}
	for v, x := range o.x {
		z.Values[v] = T(x * o.unit)
	}
}

// nullSpaceOf finds the components that have neither a ground nor a negative edge.
func nullSpaceOf(on *host.Host, g *graph.Graph) *solve.NullSpace {
	component, count := graph.Components(on, g)
	number := make([]int32, count)
	if g.Ground {
		number[component[g.N-1]] = -1
	}
	for k, w := range g.Weight {
		if w < 0 {
			number[component[g.To[k]]] = -1
		}
	}
	null := &solve.NullSpace{}
	for c := range number {
		if number[c] == 0 {
			number[c] = int32(null.Count)
			null.Count++
		}
	}
	if null.Count > 0 && count > 1 {
		null.Component = component[:g.Free()]
		for v, c := range null.Component {
			null.Component[v] = number[c]
		}
	}
	return null
}
