package kernel

import (
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/solve/csb"
)

// A substitution is one triangle of a block row's own tile, over its diagonal. Each edge leads from a source to a target,
// and all the edges into a vertex come before any out of it. So spread, in place, solves the triangular system.
type substitution struct {
	// ends has each edge's source, and then its target.
	ends   [][2]uint16
	weight []float32
}

// A substitutionMaker is one thread's scratch space.
type substitutionMaker struct {
	substitution
	next []int
}

// newSubstitution returns the one whose sources are the ends on the given side of the tile's edges.
func (m *substitutionMaker) newSubstitution(on *host.Host, arena *memory.Arena, tile csb.Tile, side int, diagonal []float32) substitution {
	// A forward sweep takes the lower ends upwards, and a backward one the higher ends downwards.
	turn := func(source uint16) int {
		if side == csb.Higher {
			return len(diagonal) - 1 - int(source)
		}
		return int(source)
	}
	m.next = memory.Resize(on, m.next, len(diagonal))
	clear(m.next)
	for k := range tile.Ends {
		m.next[turn(tile.Ends[k][side&1])]++
	}
	parallel.Offsets(m.next)
	m.ends = memory.Resize(on, m.ends, len(tile.Ends))
	m.weight = memory.Resize(on, m.weight, len(tile.Ends))
	step := stepThrough(tile.Weight)
	for k := range tile.Ends {
		source, target := tile.Ends[k][side&1], tile.Ends[k][^side&1]
		place := &m.next[turn(source)]
		m.ends[*place] = [2]uint16{source, target}
		m.weight[*place] = tile.Weight[k*step] / diagonal[target]
		*place++
	}
	return substitution{memory.Clone(on, arena, m.ends), memory.Clone(on, arena, m.weight)}
}

// solve works in place, on the block row's values.
func (s *substitution) solve(routines *tileRoutines, x []float32) {
	if len(s.ends) > 0 {
		routines.spread(x, x, s.ends, s.weight, csb.Higher)
	}
}
