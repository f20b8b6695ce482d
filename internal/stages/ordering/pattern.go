// Package ordering finds orders of elimination that leave little fill: approximate minimum degree, and
// multilevel nested dissection. Both look only at which vertices are neighbours.
package ordering

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

const none = -1

// A Pattern lists each vertex's neighbours. A vertex may stand for several unknowns, which its weight counts.
type Pattern struct {
	Start  []int
	To     []int32
	Weight []int32
}

// Len returns the number of vertices.
func (p *Pattern) Len() int { return len(p.Weight) }

// Row returns a vertex's neighbours.
func (p *Pattern) Row(v int32) []int32 { return p.To[p.Start[v]:p.Start[v+1]] }

func (p *Pattern) degree(v int32) int { return p.Start[v+1] - p.Start[v] }

// Unknowns returns the total weight.
func (p *Pattern) Unknowns() (total int) {
	for _, weight := range p.Weight {
		total += int(weight)
	}
	return total
}

// PatternOf returns that of g's free vertices. Each row ascends.
func PatternOf(on *host.Host, g *graph.Graph) *Pattern {
	n := g.Free()
	p := &Pattern{Start: memory.Raw[int](on, n+1), Weight: graph.WholeDegrees(on, g)[:n]}
	p.Start[0] = 0
	for v, degree := range p.Weight {
		p.Start[v+1] = p.Start[v] + int(degree)
	}
	p.To = memory.Raw[int32](on, p.Start[n])
	parts := min(on.Threads(), 1+len(p.To)/parallel.Grain)
	parallel.For(on, parts, func(part int) {
		lo, _ := slices.BinarySearch(p.Start[:n], len(p.To)*part/parts)
		hi, _ := slices.BinarySearch(p.Start[:n], len(p.To)*(part+1)/parts)
		if part == parts-1 {
			hi = n
		}
		p.fillRows(g, int32(lo), int32(hi))
	})
	return p
}

// fillRows fills the rows lo to hi-1, and sets their weights to 1. Until then, a weight counts the row's lower neighbours.
func (p *Pattern) fillRows(g *graph.Graph, lo, hi int32) {
	clear(p.Weight[lo:hi])
	for u := range hi {
		higher := graph.FreeRow(g, int(u))
		if len(higher) > 0 && higher[len(higher)-1] >= lo {
			for _, v := range higher {
				if uint32(v-lo) < uint32(hi-lo) {
					p.To[p.Start[v]+int(p.Weight[v])] = u
					p.Weight[v]++
				}
			}
		}
		if u >= lo {
			copy(p.To[p.Start[u]+int(p.Weight[u]):], higher)
			p.Weight[u] = 1
		}
	}
}
