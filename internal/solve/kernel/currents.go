package kernel

import (
	"math"
	"unsafe"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/solve/csb"
)

// A Crossing computes the currents in the edges of one tile, as seen from one of the two block rows that it joins.
// An edge's current is rounded once, and has the same magnitude from either side.
type Crossing struct {
	csb.Tile
	// Side is csb.Lower or csb.Higher: the end of each edge from which the current leaves.
	Side int
	// Own has the potentials of the block row on that side, and Others those of the other one.
	Own, Others []float64
	// Unit multiplies the weights.
	Unit float64
}

// ListCurrents sets out[k] to the current that leaves by edge k, and returns the edges' energy.
func (c *Crossing) ListCurrents(out []float64) (energy float64) { return c.list(&available[0], out) }

// SubtractCurrents takes the current that leaves by each edge from the sum at its end.
func (c *Crossing) SubtractCurrents(sums []float64) { c.subtract(&available[0], sums) }

// A currentRoutine implements ListCurrents or SubtractCurrents. One in assembly needs a positive multiple of four edges.
type currentRoutine func(y, own, others []float64, ends [][2]uint16, weight []float32, rest []uint32, side int, unit float64) (energy float64)

// run gives routine the greatest multiple of four edges, and its Go twin the rest.
// stride is 1 if y has a value for each edge, and 0 if it has one for each vertex.
func (c *Crossing) run(routine, twin currentRoutine, y []float64, stride int) (energy float64) {
	done := len(c.Ends) &^ 3
	if done > 0 {
		energy = routine(y, c.Own, c.Others, c.Ends[:done], c.Weight, c.Rest, c.Side, c.Unit)
	}
	if done < len(c.Ends) {
		weight := c.Weight[done*stepThrough(c.Weight):]
		rest := c.Rest[done*stepThrough(c.Rest):]
		energy += twin(y[done*stride:], c.Own, c.Others, c.Ends[done:], weight, rest, c.Side, c.Unit)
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

// currentsGo lists the currents in y if List is yes, and otherwise subtracts them from y.
func currentsGo[List flag](y, own, others []float64, ends [][2]uint16, weight []float32, rest []uint32, side int, unit float64) (energy float64) {
	out := &y[0]
	ownValues := &own[0]
	otherValues := &others[0]
	ownEnds := &ends[0][side&1]
	otherEnds := &ends[0][^side&1]
	warm(memory.View[byte](others), len(ends))
	weightStep := stepThrough(weight)
	restStep := stepThrough(rest)
	for k, i, j := 0, 0, 0; k < len(ends); k, i, j = k+1, i+weightStep, j+restStep {
		end := int(*at(ownEnds, 2*k))
		leading := float64(*at(unsafe.SliceData(weight), i))
		weightBits := math.Float64bits(leading) | uint64(*at(unsafe.SliceData(rest), j))
		current, drop := edgeCurrent(weightBits, unit, *at(ownValues, end), *at(otherValues, int(*at(otherEnds, 2*k))))
		if is[List]() {
			*at(out, k) = current
			energy += current * drop
		} else {
			*at(out, end) -= current
		}
	}
	return energy
}

// edgeCurrent returns an edge's current and its drop in potential, given the bits w of its weight. A negative weight
// negates the other end's potential, without a branch. The conversion keeps a compiler from fusing the product with a later sum.
func edgeCurrent(w uint64, unit, own, other float64) (current, drop float64) {
	const sign = 1 << 63
	drop = own - math.Float64frombits(math.Float64bits(other)^w&sign)
	return float64(math.Float64frombits(w&^sign) * unit * drop), drop
}
