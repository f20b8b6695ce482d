package cholesky

import (
	"context"
	"slices"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/stages/cholesky/tile"
)

// Selected inversion (Takahashi, Fagan and Chin, 1973) finds the inverse's entries wherever the factor has one, from the last
// column to the first. Take a column k with the pivot d and the shares p, and let mean(u) = Σᵢ pᵢ·V(i,u) for its rows u.
//
//	for the inverse:  V(k,u) = mean(u)                          V(k,k) = 1/d + Σᵢ pᵢ·mean(i)
//	for resistances:  V(k,u) = mean(u) + 1/d − ½·Σᵢ pᵢ·mean(i)  V(k,k) = 0
//
// Resistances could be had from the inverse, but by a subtraction that loses all their digits in a faintly attached cluster.

// A Selection has a symmetric matrix's diagonal, and its entries on the pattern of a factor. It goes by position.
type Selection struct {
	*Structure
	Diagonal []float64
	// Values goes as the shares of the factor's Elimination do.
	Values []float64
	// Common is nil for the inverse. For resistances it has the part of each column's that is the same in all its rows.
	Common []float64
	// supernodeOf has each position's.
	supernodeOf []int32
}

// Inverse returns the selection of the inverse. A zero pivot's row and column count as struck out.
func (f *Factor) Inverse(ctx context.Context, on *host.Host) (*Selection, error) {
	return f.invert(ctx, on, false)
}

// Resistances returns the selection of the effective resistances. The graph must have had no ground and no negative edge.
func (f *Factor) Resistances(ctx context.Context, on *host.Host) (*Selection, error) {
	return f.invert(ctx, on, true)
}

// At returns the entry for two different positions, which the factor must have.
func (s *Selection) At(j, k int32) float64 {
	node := &s.nodes[s.supernodeOf[min(j, k)]]
	row, _ := slices.BinarySearch(s.rowsOf(node), max(j, k))
	column := int(min(j, k) - node.first)
	return node.column(s.Values, column)[row-column-1]
}

func (f *Factor) invert(ctx context.Context, on *host.Host, inResistances bool) (*Selection, error) {
	s := &Selection{
		Structure:   f.Structure,
		Diagonal:    memory.Make[float64](on, len(f.Order)),
		Values:      memory.Raw[float64](on, f.Entries),
		supernodeOf: memory.Raw[int32](on, len(f.Order)),
	}
	for i := range f.nodes {
		for _, position := range f.rowsOf(&f.nodes[i])[:f.nodes[i].width] {
			s.supernodeOf[position] = int32(i)
		}
	}
	if inResistances {
		s.Common = memory.Raw[float64](on, len(f.Order))
	}
	parts := f.partition(partsPerThread*on.Threads(), (*supernode).time)
	invertPart := func(v *inverter, part int) {
		v.on, v.factor, v.result, v.inResistances = on, f, s, inResistances
		for _, i := range slices.Backward(parts.members[part]) {
			if ctx.Err() == nil {
				v.threads = parallel.Goroutines(1)
				if part == trunk && f.nodes[i].size() >= leastSharedSize {
					v.threads = on
				}
				v.invert(&f.nodes[i])
			}
		}
	}
	invertPart(new(inverter), trunk)
	parallel.ForWith(on, parts.parts(), func(v *inverter, i int) { invertPart(v, i+1) })
	return s, ctx.Err()
}

// An inverter works on one supernode at a time, in a whole square that is laid out in strips as a front is.
type inverter struct {
	on            *host.Host
	threads       parallel.Runner
	factor        *Factor
	result        *Selection
	inResistances bool

	node *supernode
	// The square has side rows, of which the own are padded to firstBelow.
	firstBelow, side int
	square           []tile.Vector
	// shares has, for each tile of a chunk's columns, a vector for each row of the square.
	shares  []tile.Vector
	indices []int32
}

func (v *inverter) strip(p int) []tile.Vector { return v.square[p*v.side:][:v.side] }

func (v *inverter) at(row, column int) *float64 {
	return &v.square[row/tile.Size*v.side+column][row%tile.Size]
}

// rowOf returns where the square has a supernode's row.
func (v *inverter) rowOf(i int) int {
	if width := int(v.node.width); i >= width {
		return i - width + v.firstBelow
	}
	return i
}

func (v *inverter) invert(node *supernode) {
	v.node = node
	width := int(node.width)
	v.firstBelow = strips(width) * tile.Size
	v.side = v.firstBelow + strips(int(node.below))*tile.Size
	v.square = memory.Resize(v.on, v.square, v.side*v.side/tile.Size)
	clear(v.square)
	v.gather()
	for lo := (width - 1) / invertedWidth * invertedWidth; lo >= 0; lo -= invertedWidth {
		v.invertChunk(lo, min(width, lo+invertedWidth))
	}
	for j := range width {
		v.result.Diagonal[int(node.first)+j] = *v.at(j, j)
		column := node.column(v.result.Values, j)
		for i := range column {
			column[i] = *v.at(j, v.rowOf(j+1+i))
		}
	}
}

// gather fills in the entries among the rows below, which later supernodes have found.
func (v *inverter) gather() {
	s := v.result
	rows := s.rowsBelow(v.node)
	var owner *supernode
	for j, position := range rows {
		if owner == nil || position >= owner.first+owner.width {
			owner = &s.nodes[s.supernodeOf[position]]
			v.findIndices(rows, j, s.rowsOf(owner))
		}
		own := int(position - owner.first)
		column := owner.column(s.Values, own)
		*v.at(v.firstBelow+j, v.firstBelow+j) = s.Diagonal[position]
		for i := j + 1; i < len(rows); i++ {
			value := column[int(v.indices[i])-own-1]
			*v.at(v.firstBelow+i, v.firstBelow+j) = value
			*v.at(v.firstBelow+j, v.firstBelow+i) = value
		}
	}
}

// findIndices finds where a list has each of the rows from first on.
func (v *inverter) findIndices(rows []int32, first int, list []int32) {
	v.indices = slices.Grow(v.indices[:0], len(rows))[:len(rows)]
	at := 0
	for i := first; i < len(rows); i++ {
		if list[at] != rows[i] {
			further, _ := slices.BinarySearch(list[at:], rows[i])
			at += further
		}
		v.indices[i] = int32(at)
		at++
	}
}

// invertChunk finds the columns lo to hi-1. What the rows after the chunk give each other is one large product.
func (v *inverter) invertChunk(lo, hi int) {
	end := strips(hi) * tile.Size
	v.shares = memory.Resize(v.on, v.shares, (end-lo)/tile.Size*v.side)
	clear(v.shares)
	for j := lo; j < hi; j++ {
		shares := v.shares[(j-lo)/tile.Size*v.side:]
		for i, share := range v.node.column(v.factor.shares, j) {
			shares[v.rowOf(j+1+i)][j%tile.Size] = share
		}
	}
	parallel.For(v.threads, (v.side-end)/tile.Size, func(i int) {
		strip := v.strip(end/tile.Size + i)
		tile.Multiply(strip[lo:end], strip[end:], v.shares[end:], v.side, false)
	})
	for first := end - tile.Size; first >= lo; first -= tile.Size {
		v.invertTile(first, min(tile.Size, hi-first), end, v.shares[(first-lo)/tile.Size*v.side:][:v.side])
	}
}

// invertTile finds n columns from first on. A row's values are linear in its means, so all
// the rows below are done without the terms that are the same for each, and those are added last.
func (v *inverter) invertTile(first, n, chunkEnd int, shares []tile.Vector) {
	after := first + tile.Size
	own := v.strip(first / tile.Size)
	var room corner
	corner := tile.Panel{Rows: cornerRows[:n], Width: n, Shares: room.room[:0]}
	for j := range n {
		for i := j + 1; i < n; i++ {
			corner.Shares = append(corner.Shares, shares[first+i][j])
		}
	}
	for row := after; row < v.side; row += tile.Size {
		strip := v.strip(row / tile.Size)
		end := chunkEnd
		if row < chunkEnd {
			end = v.side
		}
		if end > after {
			tile.Multiply(strip[first:after], strip[after:end], shares[after:], 0, true)
		}
		corner.Backward(strip[first:after])
		for j := range n {
			for i, value := range &strip[first+j] {
				own[row+i][j] = value
			}
		}
	}
	var products [tile.Size]tile.Vector
	if after < v.side {
		tile.Multiply(products[:], own[after:], shares[after:], 0, false)
	}
	common := v.invertCorner(first, n, &products, shares)
	for row := after; row < v.side && v.inResistances; row++ {
		for j := range n {
			own[row][j] += common[j]
			*v.at(row, first+j) = own[row][j]
		}
	}
}

// invertCorner fills in the tile on the diagonal. products[k][u] is the sum, over the rows below, of column k's
// shares times column u's values so far. It returns what is still to be added to each column's values there.
func (v *inverter) invertCorner(first, n int, products *[tile.Size]tile.Vector, shares []tile.Vector) (common tile.Vector) {
	var totals tile.Vector
	for row := first + tile.Size; row < v.side && v.inResistances; row++ {
		for j := range n {
			totals[j] += shares[row][j]
		}
	}
	values := v.strip(first / tile.Size)[first:]
	shares = shares[first:]
	for k := n - 1; k >= 0; k-- {
		inherited, energy := 0.0, products[k][k]
		for u := k + 1; u < n; u++ {
			mean := products[k][u] + totals[k]*common[u]
			for i := k + 1; i < n; i++ {
				mean += shares[i][k] * values[u][i]
			}
			values[k][u] = mean
			energy += shares[u][k] * mean
			inherited += shares[u][k] * common[u]
		}
		inverse := reciprocal(v.factor.Pivots[int(v.node.first)+first+k])
		own := 0.0
		values[k][k] = inverse + energy
		if v.inResistances {
			own = inverse - (energy+totals[k]*inherited)/2
			values[k][k] = 0
			v.result.Common[int(v.node.first)+first+k] = own
		}
		common[k] = own + inherited
		for u := k + 1; u < n; u++ {
			values[k][u] += own
			values[u][k] = values[k][u]
		}
	}
	return common
}
