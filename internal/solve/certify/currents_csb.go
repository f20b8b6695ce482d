package certify

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/solve/csb"
	"github.com/sddkit/sddkit/internal/solve/kernel"
)

// groundPotential is the values of the ground's block row.
var groundPotential = []float64{0}

// blocked is a graph in CSB, where the sums of scattered neighbours stay in the cache.
type blocked struct {
	tiles  *csb.Matrix
	ground bool
}

func (s blocked) graph(on *host.Host) *graph.Graph { return s.tiles.Graph(on, s.ground) }

func (s blocked) newAdder(on *host.Host) adder { return &tileAdder{on: on, tiles: s.tiles} }

type tileAdder struct {
	on       *host.Host
	tiles    *csb.Matrix
	currents parallel.Scratch[[]float64]
}

func (a *tileAdder) add(x []float64, exact []dd.Sum, sums []float64) (energy Energy, _ float64) {
	energies := make([]Energy, a.tiles.BlockRows())
	parallel.ForUsing(a.on, &a.currents, len(energies), func(scratch *[]float64, blockRow int) {
		energies[blockRow] = addToBlockRow(a.on, a.tiles, blockRow, x, exact, sums, scratch)
	})
	for _, part := range energies {
		energy = energy.Plus(part)
	}
	return energy, math.Inf(1)
}

func (*tileAdder) complete([]float64, int) float64 { return 0 }
func (*tileAdder) completeExactly([]dd.Sum, int)   {}

// addToBlockRow gives the sums of a block row's vertices the currents that x drives into them, in exact
// unless that is nil. Only then does it return the block row's half of its edges' energy.
func addToBlockRow(on *host.Host, t *csb.Matrix, blockRow int, x []float64, exact []dd.Sum, sums []float64, scratch *[]float64) (energy Energy) {
	lo, hi := t.Rows(blockRow)
	add := func(tile csb.Tile, side int, others []float64) float64 {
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
	t.Around(blockRow, func(tile csb.Tile, side, other int) {
		first, last := t.Rows(other)
		energy.Inner += add(tile, side, x[first:last]) / 2
	})
	energy.Grounded = add(t.Tile(blockRow, t.BlockRows()), csb.Lower, groundPotential)
	return energy
}

func subtractExactly(sums []dd.Sum, currents []float64, ends [][2]uint16, side int) {
	for k, out := range currents[:len(ends)] {
		sum := &sums[ends[k][side&1]]
		*sum = sum.Plus(-out)
	}
}
