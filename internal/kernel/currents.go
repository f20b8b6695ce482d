package kernel

import (
	"math"

	"github.com/sddkit/sddkit/internal/csb"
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

// A currentRoutine does one of those for a positive multiple of four edges. It is nil where there is no assembly.
type currentRoutine func(y, own, others []float64, ends [][2]uint16, weight []float32, rest []uint32, side int, unit float64) (energy float64)

// start runs a routine on as many edges as it takes.
func (c *Crossing) start(routine currentRoutine, y []float64) (done int, energy float64) {
	if done = len(c.Ends) &^ 3; routine == nil || done == 0 {
		return 0, 0
	}
	return done, routine(y, c.Own, c.Others, c.Ends[:done], c.Weight, c.Rest, c.Side, c.Unit)
}

func (c *Crossing) list(set *instructionSet, out []float64) float64 {
	k, energy := c.start(set.listCurrents, out[:len(c.Ends)])
	for ; k < len(c.Ends); k++ {
		current, drop := c.current(k)
		out[k], energy = current, energy+current*drop
	}
	return energy
}

func (c *Crossing) subtract(set *instructionSet, sums []float64) {
	for k, _ := c.start(set.subtractCurrents, sums[:len(c.Own)]); k < len(c.Ends); k++ {
		current, _ := c.current(k)
		sums[c.Ends[k][c.Side&1]] -= current
	}
}

// current has no branch on the weight's sign. The conversion keeps a compiler from fusing the product with a later sum.
func (c *Crossing) current(k int) (current, drop float64) {
	const sign = 1 << 63
	w, ends := c.Exact(k)*c.Unit, &c.Ends[k]
	drop = c.Own[ends[c.Side&1]] - math.Float64frombits(math.Float64bits(c.Others[ends[^c.Side&1]])^math.Float64bits(w)&sign)
	return float64(math.Abs(w) * drop), drop
}
