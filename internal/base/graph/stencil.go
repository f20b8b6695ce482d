package graph

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A Stencil lists, in ascending order, the distances from a vertex to its higher free neighbours, in a graph that has only a few
// such distances. A mesh that is numbered line by line has one, and so does any other product of paths.
type Stencil []int32

// SampleStencil returns the one that some of g's rows have, or nil if that is too large for the edges. Other rows may not keep to it.
func SampleStencil(g *Graph) (s Stencil) {
	most := min(mostDistances, int(stencilCells*float64(g.Edges()))/max(1, g.Free()))
	for i := range min(sampledEdges, g.Free()) {
		u := i * (g.Free()/sampledEdges | 1) % g.Free()
		for _, v := range FreeRow(g, u) {
			if k, found := slices.BinarySearch(s, v-int32(u)); !found {
				s = slices.Insert(s, k, v-int32(u))
			}
			if len(s) > most {
				return nil
			}
		}
	}
	return s
}

// Diagonals holds a graph by the diagonals of its matrix's upper triangle. It implements Neighbours.
type Diagonals[T Real] struct {
	Stencil
	// N is the number of free vertices.
	N int
	// Weights[Offset(k)+u] is that of the edge from u to u+Stencil[k], or zero if there is none.
	// Any edges to the ground follow as one more diagonal. Each ends with at least diagonalMargin zeros.
	Weights []T
	// Signed says that some weight is negative.
	Signed       bool
	stride, arcs int
	terms        []Term
}

// diagonalMargin lets a kernel read whole runs of a diagonal. It is a cache line in float32.
const diagonalMargin = 16

// Offset returns where a diagonal starts.
func (d *Diagonals[T]) Offset(k int) int { return k * d.stride }

// NewDiagonals returns g with its weights times scale, and with any excess added to its edges to the ground.
// It returns nil if an edge is off the stencil, or if the offsets would not fit 32 bits.
func NewDiagonals[T Real](on *host.Host, g *Graph, s Stencil, excess []float64, scale float64) *Diagonals[T] {
	d := &Diagonals[T]{Stencil: s, N: g.Free(), arcs: 2 * g.Edges()}
	// An odd number of cache lines from one diagonal to the next keeps them from competing for the same places in the cache.
	d.stride = (parallel.Blocks(d.N, diagonalMargin) + 1 | 1) * diagonalMargin
	d.listTerms(g.Ground || excess != nil)
	size := d.Offset(len(d.terms) - len(s))
	if size > math.MaxInt32 {
		return nil
	}
	d.Weights = memory.Make[T](on, size)

	// A search of the stencil would be mispredicted, so a table has each distance's place in it, counted from 1.
	places := make([]uint8, s[len(s)-1]+1)
	for k, distance := range s {
		places[distance] = uint8(k + 1)
	}
	var isOff, isSigned atomic.Bool
	parallel.Range(on, d.N, func(lo, hi int) {
		if isOff.Load() {
			return
		}
		signs, fits := d.fill(g, places, lo, hi, scale)
		if !fits {
			isOff.Store(true)
		}
		if signs>>63 != 0 {
			isSigned.Store(true)
		}
		for u := lo; excess != nil && u < hi; u++ {
			d.Weights[d.Offset(len(s))+u] = T((ToGround(g, u) + excess[u]) * scale)
		}
	})
	if isOff.Load() {
		return nil
	}
	d.Signed = isSigned.Load()
	return d
}

// fill stores the rows lo to hi-1, and reports whether they keep to the stencil. signs has every bit that one of their weights has.
func (d *Diagonals[T]) fill(g *Graph, places []uint8, lo, hi int, scale float64) (signs uint64, fits bool) {
	weights, stride, ground := d.Weights, d.stride, d.N
	to, k := g.To, g.Start[lo]
	weight := g.Weight[:len(to)]
	for i, end := range g.Start[lo+1 : hi+1] {
		u := lo + i
		for ; k < end; k++ {
			place := len(d.Stencil) + 1
			if v := int(to[k]); v != ground {
				if v-u >= len(places) || places[v-u] == 0 {
					return 0, false
				}
				place = int(places[v-u])
			}
			signs |= math.Float64bits(weight[k])
			weights[(place-1)*stride+u] = T(weight[k] * scale)
		}
	}
	return signs, true
}

// Len implements Neighbours.
func (d *Diagonals[T]) Len() int { return d.N }

// Size implements Neighbours. It counts the edges to the ground twice.
func (d *Diagonals[T]) Size() int { return d.arcs }

// LowerDegree implements Neighbours.
func (d *Diagonals[T]) LowerDegree(v, _ int) (count int) {
	for k, distance := range d.Stencil {
		if int(distance) <= v && d.Weights[d.Offset(k)+v-int(distance)] != 0 {
			count++
		}
	}
	return count
}

// A Term is a diagonal of the whole matrix, or the edges to the ground. Its arc from u has the weight Weights[Offset+u].
type Term struct {
	Offset int
	// Moves is all ones, or zero for the ground.
	Shift, Moves int
}

// Head returns where the arc from u leads. It is negative before a lower diagonal has begun.
func (t Term) Head(u int) int { return t.Shift + u&t.Moves }

// Terms returns them all, in the order of their heads.
func (d *Diagonals[T]) Terms() []Term { return d.terms }

func (d *Diagonals[T]) listTerms(hasGround bool) {
	for k, distance := range slices.Backward(d.Stencil) {
		d.terms = append(d.terms, Term{d.Offset(k) - int(distance), -int(distance), -1})
	}
	for k, distance := range d.Stencil {
		d.terms = append(d.terms, Term{d.Offset(k), int(distance), -1})
	}
	if hasGround {
		d.terms = append(d.terms, Term{d.Offset(len(d.Stencil)), d.N, 0})
	}
}

// Span implements Neighbours.
func (d *Diagonals[T]) Span(on memory.Allocator, lo, hi int, room *Rows[T]) Rows[T] {
	terms := d.terms
	room.Start = memory.Resize(on, room.Start, hi-lo+1)
	room.Arcs = memory.Resize(on, room.Arcs, (hi-lo)*len(terms))
	weights, arcs, size := d.Weights, room.Arcs, 0
	for u := lo; u < hi; u++ {
		room.Start[u-lo] = size
		own := terms
		for own[0].Head(u) < 0 {
			own = own[1:]
		}
		for _, t := range own {
			w := weights[t.Offset+u]
			arcs[size] = Arc[T]{int32(t.Head(u)), w}
			size += 1 - IsZero(w)
		}
	}
	room.Start[hi-lo] = size
	return *room
}
