package kernel

import (
	"math"
	"unsafe"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/solve/csb"
)

// A Crossing is a tile seen from one side, with the potentials of its block rows. An edge's
// current is rounded once, and has the same magnitude from either side.
type Crossing struct {
	csb.Tile
	Side        int
	Own, Others []float64
	// Unit multiplies the weights.
	Unit float64
}

// ListCurrents sets out[k] to the current that leaves by edge k, and returns the edges' energy.
func (c *Crossing) ListCurrents(out []float64) (energy float64) { return c.list(&available[0], out) }

// SubtractCurrents takes the current that leaves by each edge from the sum at its end.
func (c *Crossing) SubtractCurrents(sums []float64) { c.subtract(&available[0], sums) }

// A currentRoutine does one of those. In assembly it takes a positive multiple of four edges.
type currentRoutine func(y, own, others []float64, ends [][2]uint16, weight []float32, rest []uint32, side int, unit float64) (energy float64)

// run gives a routine the fours, and its Go twin the edges that are left, with y moved on by stride for each edge done.
func (c *Crossing) run(routine, twin currentRoutine, y []float64, stride int) (energy float64) {
	done := len(c.Ends) &^ 3
	if done > 0 {
		energy = routine(y, c.Own, c.Others, c.Ends[:done], c.Weight, c.Rest, c.Side, c.Unit)
	}
	if done < len(c.Ends) {
		energy += twin(y[done*stride:], c.Own, c.Others, c.Ends[done:], c.Weight[done*stepThrough(c.Weight):], c.Rest[done*stepThrough(c.Rest):], c.Side, c.Unit)
	}
	return energy
}

func (c *Crossing) list(set *instructionSet, out []float64) float64 {
	return c.run(set.listCurrents, listCurrentsGo, out[:len(c.Ends)], 1)
}

func (c *Crossing) subtract(set *instructionSet, sums []float64) {
	c.run(set.subtractCurrents, subtractCurrentsGo, sums[:len(c.Own)], 0)
}

func listCurrentsGo(y, own, others []float64, ends [][2]uint16, weight []float32, rest []uint32, side int, unit float64) (energy float64) {
	return currentsGo[yes](y, own, others, ends, weight, rest, side, unit)
}

func subtractCurrentsGo(y, own, others []float64, ends [][2]uint16, weight []float32, rest []uint32, side int, unit float64) float64 {
	return currentsGo[no](y, own, others, ends, weight, rest, side, unit)
}

func currentsGo[List flag](y, own, others []float64, ends [][2]uint16, weight []float32, rest []uint32, side int, unit float64) (energy float64) {
	out, here, there, near, far := &y[0], &own[0], &others[0], &ends[0][side&1], &ends[0][^side&1]
	warm(memory.View[byte](others), len(ends))
	for k, i, j, weightStep, restStep := 0, 0, 0, stepThrough(weight), stepThrough(rest); k < len(ends); k, i, j = k+1, i+weightStep, j+restStep {
		end, w := int(*at(near, 2*k)), math.Float64bits(float64(*at(unsafe.SliceData(weight), i)))|uint64(*at(unsafe.SliceData(rest), j))
		current, drop := edgeCurrent(w, unit, *at(here, end), *at(there, int(*at(far, 2*k))))
		if is[List]() {
			*at(out, k), energy = current, energy+current*drop
		} else {
			*at(out, end) -= current
		}
	}
	return energy
}

// edgeCurrent takes the weight's bits, and has no branch on its sign. The conversion keeps a compiler from fusing the product with a later sum.
func edgeCurrent(w uint64, unit, own, other float64) (current, drop float64) {
	const sign = 1 << 63
	drop = own - math.Float64frombits(math.Float64bits(other)^w&sign)
	return float64(math.Float64frombits(w&^sign) * unit * drop), drop
}
