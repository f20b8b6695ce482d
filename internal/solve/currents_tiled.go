package solve

import (
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// groundPotential is the values of the ground's strip.
var groundPotential = []float64{0}

func (c *Checker) addByTiles(x []float64, exact []Sum, sums []float64) (energy float64) {
	energies := make([]float64, c.tiles.Strips())
	parallel.ForUsing(c.on, &c.currents, len(energies), func(scratch *[]float64, strip int) {
		energies[strip] = addToStrip(c.on, c.tiles, strip, x, exact, sums, scratch)
	})
	for _, part := range energies {
		energy += part
	}
	return energy
}

// addToStrip gives the sums of a strip's vertices the currents that x drives into them, in exact
// unless that is nil. Only then does it return the strip's half of its edges' energy.
func addToStrip(on *host.Host, t *graph.Tiles, strip int, x []float64, exact []Sum, sums []float64, scratch *[]float64) (energy float64) {
	lo, hi := t.Strip(strip)
	add := func(tile graph.Tile, side int, others []float64) float64 {
		crossing := kernel.Crossing{Tile: tile, Side: side, Own: x[lo:hi], Others: others, Unit: t.Unit}
		if exact == nil {
			crossing.SubtractCurrents(sums[lo:hi])
			return 0
		}
		*scratch = memory.Resize(on, *scratch, len(tile.Ends))
		energy := crossing.ListCurrents(*scratch)
		subtractExactly(exact[lo:hi], *scratch, tile.Ends, side)
		return energy
	}
	t.Around(strip, func(tile graph.Tile, side, other int) {
		first, last := t.Strip(other)
		energy += add(tile, side, x[first:last]) / 2
	})
	return energy + add(t.Tile(strip, t.Strips()), graph.Lower, groundPotential)
}

func subtractExactly(sums []Sum, currents []float64, ends [][2]uint16, side int) {
	for k, out := range currents[:len(ends)] {
		sum := &sums[ends[k][side&1]]
		*sum = sum.plus(-out)
	}
}
