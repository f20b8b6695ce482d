package certify

import (
	"math"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
)

// A Spread is the rest of a system whose rows are shared among processes. Each holds a System of its own rows, and
// all make the same calls on it, in the same order. So a sum or a maximum that decides anything must go through total or most.
type Spread interface {
	// Sum and Max combine one number from each process.
	Sum(value float64) float64
	Max(value float64) float64
	// Typical returns the median of the weights that the processes have, leaving out infinite ones.
	Typical(weight float64) float64
	// Means takes this process's total on each of its singular components, and returns the whole components' means.
	Means(totals []Sum) []Sum
	// Cross is an adder's add, for the edges to other processes. Each has half their energy.
	Cross(x []float64, exact []Sum, sums []float64) (energy float64)
	// Plant chooses the forest, and returns each vertex's resistance to its root, times unit.
	// If the system is signed, that is in the double cover, whose second copies follow the first.
	Plant(unit float64) (resistances []float64)
	// Route consumes the sums but for the roots', and returns the flows in this process's edges of the forest.
	Route(sums []Sum) Flows
}

// Spanning describes one process's part in a Spread.
type Spanning struct {
	Spread
	// Vertices and Edges count the whole graph.
	Vertices, Edges int
}

// total returns a sum over the whole system, given that over this process's rows.
func (s *System) total(own float64) float64 {
	if s.spanning == nil {
		return own
	}
	return s.spanning.Sum(own)
}

// Most returns a maximum over the whole system, given that over this process's rows.
func (s *System) Most(own float64) float64 {
	if s.spanning == nil {
		return own
	}
	return s.spanning.Max(own)
}

// IsSpread reports whether other processes hold some of the rows.
func (s *System) IsSpread() bool { return s.spanning != nil }

// complete makes one process's evidence that of them all.
func (s *Spanning) complete(e *Evidence, copies int) {
	e.Flows = Flows{s.Sum(e.Flows.Energy), s.Sum(e.Flows.Drops)}
	e.Largest, e.Mean = s.Max(e.Largest), s.Max(e.Mean)
	e.Vertices, e.Edges = float64(copies*s.Vertices), float64(copies*s.Edges)
}

// heldGrounds is groundsOf for one process's rows.
func (s *Spanning) heldGrounds(on *host.Host, g *graph.Graph, weights graph.Weights) []ground {
	if weights.Most <= HeldRatio*weights.Least {
		return nil
	}
	typical := math.Inf(1)
	if g.Edges() > 0 {
		typical = typicalWeight(g)
	}
	grounds, taming := listGrounds(on, g, s.Typical(typical)), 1.0
	for _, g := range grounds {
		taming = min(taming, g.taming)
	}
	if s.Max(-taming) == -1 {
		return nil
	}
	return append([]ground{}, grounds...)
}

// A spreadAdder adds the currents to other processes too.
type spreadAdder struct {
	adder
	Spread
}

func (a spreadAdder) add(x []float64, exact []doubleDouble, sums []float64) Energy {
	e := a.adder.add(x, exact, sums)
	if e.Inner += a.Cross(x, exact, sums); exact != nil {
		e = Energy{a.Sum(e.Inner), a.Sum(e.Grounded)}
	}
	return e
}

type spreadStorage struct {
	storage
	Spread
}

func (s spreadStorage) newAdder(on *host.Host) adder {
	return spreadAdder{s.storage.newAdder(on), s.Spread}
}

// Current returns what an edge of weight w carries away from its end at xu, and the drop across it.
func Current(w, xu, xv float64) (out, drop float64) {
	out, _, drop = current(w, xu, xv)
	return out, drop
}

// A Sum is a double-double that knows its own rounding.
type Sum = doubleDouble

// Plus returns s + x.
func (s doubleDouble) Plus(x float64) Sum { return s.plus(x) }

// Add returns s + t.
func (s doubleDouble) Add(t Sum) Sum { return s.plus(t.hi).plusLow(t) }

// Over returns s/n.
func (s doubleDouble) Over(n float64) Sum { return s.over(n) }

// Value rounds s.
func (s doubleDouble) Value() float64 { return s.value() }

// Carrying adds an edge of a forest, through which a sum flows.
func (s Flows) Carrying(flow Sum, weight float64) Flows {
	if f := flow.magnitude(); f != 0 {
		return s.With(f, weight)
	}
	return s
}
