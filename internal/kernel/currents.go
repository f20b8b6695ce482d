package kernel

import (
	"math"

	"github.com/sddkit/sddkit/internal/graph"
)

// Currents sets out[k] to the current that leaves the given side of a tile's edge k, and returns the
// edges' energy. own and others hold the potentials of the two strips, and the weights are times unit.
// An edge's current is rounded once, and has the same magnitude from either side.
func Currents(out, own, others []float64, tile *graph.Tile, side int, unit float64) (energy float64) {
	return available[0].findCurrents(out, own, others, tile, side, unit)
}

func (set *instructionSet) findCurrents(out, own, others []float64, tile *graph.Tile, side int, unit float64) (energy float64) {
	whole := len(tile.Ends) &^ 3
	if whole > 0 {
		energy = set.currents(out[:whole], own, others, tile.Ends[:whole], tile.Weight, tile.Rest, side, unit)
	}
	last := tile.Part(whole, len(tile.Ends))
	return energy + currentsGo(out[whole:], own, others, last.Ends, last.Weight, last.Rest, side, unit)
}

func currentsGo(out, own, others []float64, ends [][2]uint16, weight []float32, rest []uint32, side int, unit float64) (energy float64) {
	const sign = 1 << 63
	tile := graph.Tile{Weight: weight, Rest: rest}
	for k := range ends {
		w := tile.Exact(k) * unit
		drop := own[ends[k][side&1]] - math.Float64frombits(math.Float64bits(others[ends[k][^side&1]])^math.Float64bits(w)&sign)
		out[k] = math.Abs(w) * drop
		energy += out[k] * drop
	}
	return energy
}
