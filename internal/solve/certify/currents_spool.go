package certify

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/solve/kernel"
)

// spooled is a graph whose edges are read from the disk for each check. None is crossed, and there is no deficit.
type spooled struct{ g *graph.Graph }

func (s spooled) graph(*host.Host) *graph.Graph { return s.g }

func (s spooled) newAdder(on *host.Host) adder {
	return laneAdder{on, kernel.NewScatter[dd.Sum](on, s.g)}
}

// A laneAdder always adds in double-double, which costs little beside the reading.
type laneAdder struct {
	on *host.Host
	*kernel.Scatter[dd.Sum]
}

func (a laneAdder) add(x []float64, _ []dd.Sum, _ []float64) (energy Energy, _ float64) {
	energies := make([]struct {
		Energy
		_ [112]byte // Each lane has cache lines of its own.
	}, len(a.Sums))
	a.Pass(a.on, func(lane int, sums []dd.Sum, u int, to []int32, weight []float64) {
		energies[lane].Energy = energies[lane].Plus(addRowExactly(sums, x, u, to, weight))
	})
	for _, part := range energies {
		energy = energy.Plus(part.Energy)
	}
	return energy, math.Inf(1)
}

func addRowExactly(sums []dd.Sum, x []float64, u int, to []int32, weight []float64) (energy Energy) {
	own, xu := sums[u], x[u]
	for k, v := range to {
		if int(v) >= len(x) {
			out := float64(weight[k] * xu)
			own = own.Plus(-out)
			energy.Grounded += out * xu
			continue
		}
		out, in, drop := current(weight[k], xu, x[v])
		own, sums[v] = own.Plus(-out), sums[v].Plus(in)
		energy.Inner += out * drop
	}
	sums[u] = own
	return energy
}

func (a laneAdder) plusLanes(sum dd.Sum, v int) dd.Sum {
	for _, sums := range a.Sums {
		sum = sum.Add(sums[v])
	}
	return sum
}

func (a laneAdder) complete(sums []float64, first int) float64 {
	for i, sum := range sums {
		sums[i] = a.plusLanes(dd.Sum{Hi: sum}, first+i).Value()
	}
	return 0
}

func (a laneAdder) completeExactly(sums []dd.Sum, first int) {
	for i, sum := range sums {
		sums[i] = a.plusLanes(sum, first+i)
	}
}
