package cholesky

import (
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/stages/cholesky/tile"
)

// A front's columns are eliminated in chunks. One thread factors the chunk's own rows. Then each strip
// below finds its shares, and the product of the weights and the shares updates all later columns.
//
// A pivot that is the sum of its column seems to need every row. But elimination is linear in
// the rows, so the chunk's own rows need only one more strip: the sum of all those below.

// A chunk is the columns lo to hi-1 of the front in hand.
type chunk struct {
	lo, hi int
	// Its own rows are in the strips first to end-1.
	first, end int
	// shares has a strip of them for each of the front's from first on.
	shares []tile.Vector
	// lumped is the sum of the strips from end on.
	lumped [chunkWidth]tile.Vector
	// corners has the factor of each tile on the diagonal, and inverse each pivot's.
	corners [chunkWidth / tile.Size]corner
	inverse [chunkWidth]float64
}

type corner struct {
	tile.Panel
	room [tile.Size * (tile.Size - 1) / 2]float64
}

var cornerRows = []int32{0, 1, 2, 3, 4, 5, 6, 7}

func (c *chunk) width() int { return c.hi - c.lo }

// sharesOf returns those of a strip, followed by those of the later ones.
func (c *chunk) sharesOf(p int) []tile.Vector { return c.shares[(p-c.first)*c.width():] }

func (w *worker) eliminate() {
	f, c := &w.front, &w.chunk
	for c.lo = 0; c.lo < f.width; c.lo += chunkWidth {
		if c.lo > 0 && w.ctx.Err() != nil {
			return
		}
		c.hi = min(c.lo+chunkWidth, f.width)
		c.first = c.lo / tile.Size
		c.end = strips(c.hi)
		c.shares = memory.Resize(w.on, c.shares, (f.strips()-c.first)*c.width())
		if w.pivots.bySums {
			w.lump()
		}
		w.factorOwnRows()
		w.storeShares(c.first, c.end)
		w.eachGroup(c.end, f.strips(), (*worker).findShares)
		w.eachGroup(c.end, f.strips(), (*worker).updateLaterColumns)
	}
}

// weightsOf returns the chunk's columns of a strip that lies below it.
func (w *worker) weightsOf(p int) []tile.Vector { return w.front.strip(p)[w.chunk.lo:w.chunk.hi] }

func (w *worker) lump() {
	if !w.isShared {
		w.lumpColumns(0, w.chunk.width())
		return
	}
	const columns = 2 * tile.Size
	width := w.chunk.width()
	parallel.For(w.on, parallel.Blocks(width, columns), func(block int) { w.lumpColumns(parallel.Span(width, columns, block)) })
}

func (w *worker) lumpColumns(lo, hi int) {
	sums := w.chunk.lumped[lo:hi]
	copy(sums, w.weightsOf(w.chunk.end)[lo:])
	for p := w.chunk.end + 1; p < w.front.strips(); p++ {
		tile.Add(sums, w.weightsOf(p)[lo:])
	}
}

// factorOwnRows finds the chunk's pivots, a tile of columns at a time.
func (w *worker) factorOwnRows() {
	f, c := &w.front, &w.chunk
	for block := range c.end - c.first {
		diagonal := c.first + block
		lo, hi := parallel.Span(c.width(), tile.Size, block)
		for p := diagonal; p < c.end; p++ {
			c.catchUp(f.strip(p)[c.lo:], block)
		}
		var below tile.Vector
		if w.pivots.bySums {
			c.catchUp(c.lumped[:], block)
			addColumnSums(&below, c.lumped[lo:hi])
			for p := diagonal + 1; p < c.end; p++ {
				addColumnSums(&below, f.strip(p)[c.lo+lo:c.lo+hi])
			}
		}
		w.factorCorner(block, &below)
		for p := diagonal + 1; p < c.end; p++ {
			weights := f.strip(p)[c.lo+lo : c.lo+hi]
			c.corners[block].Forward(weights)
			tile.Scale(c.sharesOf(p)[lo:hi], weights, c.inverse[lo:])
		}
		if w.pivots.bySums && hi < c.width() {
			c.corners[block].Forward(c.lumped[lo:hi])
		}
	}
}

// catchUp gives one tile of a strip's weights the updates from the chunk's earlier columns.
func (c *chunk) catchUp(weights []tile.Vector, block int) {
	if lo := block * tile.Size; lo > 0 {
		tile.Multiply(weights[lo:lo+tile.Size], weights[:lo], c.sharesOf(c.first+block), 0, true)
	}
}

func addColumnSums(sums *tile.Vector, columns []tile.Vector) {
	for j := range columns {
		v := &columns[j]
		sums[j] += (v[0] + v[1]) + (v[2] + v[3]) + ((v[4] + v[5]) + (v[6] + v[7]))
	}
}

// factorCorner factors a tile on the diagonal. below has the sum of the weights under it in each column.
func (w *worker) factorCorner(block int, below *tile.Vector) {
	c := &w.chunk
	lo, hi := parallel.Span(c.width(), tile.Size, block)
	n := hi - lo
	weights := w.front.strip(c.first + block)[c.lo+lo:][:n]
	shares := c.sharesOf(c.first + block)[lo:hi]
	corner := &c.corners[block]
	corner.Panel = tile.Panel{Rows: cornerRows[:n], Width: n, Shares: corner.room[:0]}
	for j := range weights {
		column := &weights[j]
		pivot := -column[j]
		if w.pivots.bySums {
			pivot = below[j]
			for _, weight := range column[j+1 : n] {
				pivot += weight
			}
		}
		position := int(w.node.first) + c.lo + lo + j
		inverse := w.pivots.accept(position, pivot)
		c.inverse[lo+j] = inverse
		for k := j + 1; k < n; k++ {
			share := column[k] * inverse
			shares[j][k] = share
			corner.Shares = append(corner.Shares, share)
			below[k] += below[j] * share
			later := &weights[k]
			for i := k; i < n; i++ {
				later[i] += column[i] * share
			}
		}
	}
}

// findShares finishes the chunk's columns in the strips lo to hi-1, which lie below it.
func (w *worker) findShares(lo, hi int) {
	c := &w.chunk
	for block := range c.end - c.first {
		for p := lo; p < hi; p++ {
			weights := w.front.strip(p)[c.lo:]
			c.catchUp(weights, block)
			if corner := &c.corners[block]; corner.Width > 1 {
				corner.Forward(weights[block*tile.Size:])
			}
		}
	}
	for p := lo; p < hi; p++ {
		tile.Scale(c.sharesOf(p)[:c.width()], w.weightsOf(p), c.inverse[:])
	}
	w.storeShares(lo, hi)
}

// storeShares copies those of the strips lo to hi-1 to the factor.
func (w *worker) storeShares(lo, hi int) {
	f, c := &w.front, &w.chunk
	width := c.width()
	for j := c.lo; j < c.hi; j++ {
		column := w.node.column(w.shares, j)
		for p := max(lo, j/tile.Size); p < hi; p++ {
			// The strip's first row goes to the index at, which may be before the start. Its rows stop at end.
			at, end := p*tile.Size-j-1, f.width-j-1
			if p >= f.top {
				at, end = at+f.width-f.firstBelow(), len(column)
			}
			shares := &c.shares[(p-c.first)*width+j-c.lo]
			if at >= 0 && at+tile.Size <= end {
				*(*tile.Vector)(column[at:]) = *shares
				continue
			}
			for i := max(0, -at); i < min(tile.Size, end-at); i++ {
				column[at+i] = shares[i]
			}
		}
	}
}

// updateLaterColumns adds to the strips lo to hi-1 what the chunk's elimination leaves. The first chunk
// sets the update, which nothing has written yet. The shares come in bands that stay in the cache.
func (w *worker) updateLaterColumns(lo, hi int) {
	f, c := &w.front, &w.chunk
	for band := c.end; band < min(hi, f.top); band += bandStrips {
		for p := max(lo, band); p < hi; p++ {
			end := min(band+bandStrips, p+1, f.top)
			tile.Multiply(f.strip(p)[band*tile.Size:end*tile.Size], w.weightsOf(p), c.sharesOf(band), c.width(), true)
		}
	}
	for band := f.top; band < hi && f.below > 0; band += bandStrips {
		for p := max(lo, band); p < hi; p++ {
			tiles := min(bandStrips, p+1-band)
			update := f.update[stripStart(p-f.top)+(band-f.top)*tile.Size:][:tiles*tile.Size]
			tile.Multiply(update, w.weightsOf(p), c.sharesOf(band), c.width(), c.lo > 0)
		}
	}
}
