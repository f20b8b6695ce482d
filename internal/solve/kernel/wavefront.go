package kernel

import "github.com/sddkit/sddkit/internal/base/parallel"

// On a large mesh, each pass over the matrix waits for memory. But a row needs only the rows within the matrix's band.
// So several passes can go through the rows together, each a lag behind the one before, and all but the first find
// their data in the cache. This is temporal blocking by a wavefront (Wellein, Hager and others).
//
// The rows are cut into chunks for the threads. In a chunk, each pass keeps one lag further from the ends than the pass before:
//
//	pass 2    ....#######......#######....
//	pass 1    ..###########..###########..
//	pass 0    ############################
//
// The wedges that this leaves are filled in afterwards. Every block gets the same operands as it would pass by pass, and so the same bits.

// A Wavefront fuses a backend's operations on the vectors of one Laplacian. A nil one leaves them as they are.
type Wavefront[T Real] struct {
	backend    *Backend[T]
	operations []operation[T]
	// lag is the band, and a block more, since blocks are done whole.
	rows, lag int
	// chunks is their number, and inWedges says that they are done.
	chunks   int
	inWedges bool
}

// NewWavefront returns one for up to so many passes, or nil if a's band is too wide for that to pay.
func (be *Backend[T]) NewWavefront(a *Laplacian[T], passes int) *Wavefront[T] {
	band := 0
	for _, b := range a.blocks {
		band = max(band, b.band)
	}
	// Padding reads a slice beyond the band. Where rows are sorted, their first and last indices may be a window short of the extremes.
	band += 2 * Lanes
	if !a.IsOwn() {
		band += sortWindow
	}
	w := &Wavefront[T]{backend: be, rows: a.rows, lag: band + vectorBlock}
	threads := be.On.Threads()
	w.chunks = threads * min(chunksPerThread, a.rows/(2*passes*w.lag*threads))
	if w.chunks == 0 || a.Entries < leastFused {
		return nil
	}
	return w
}

// Begin has the backend put off its operations until End. Those may be Scale, Relax and Residual
// on the Laplacian, and an SpMV from vectors that they do not write.
func (w *Wavefront[T]) Begin() {
	if w != nil {
		w.backend.wavefront = w
	}
}

// End runs them.
func (w *Wavefront[T]) End() {
	if w == nil {
		return
	}
	w.backend.wavefront = nil
	w.inWedges = false
	w.backend.On.Run(w.chunks, w)
	w.inWedges = true
	w.backend.On.Run(w.chunks-1, w)
	w.operations = w.operations[:0]
}

// Do implements parallel.Task, for a chunk or for the wedge that follows it.
func (w *Wavefront[T]) Do(_, chunk int) {
	if !w.inWedges {
		w.sweep(chunk)
		return
	}
	for pass := range w.operations {
		_, first := w.blocksIn(chunk, pass)
		end, _ := w.blocksIn(chunk+1, pass)
		for block := first; block < end; block++ {
			w.operations[pass].Do(0, block)
		}
	}
}

// blocksIn returns the blocks that a pass does in a chunk, first to end-1.
func (w *Wavefront[T]) blocksIn(chunk, pass int) (first, end int) {
	size := w.operations[pass].blockSize()
	if chunk > 0 {
		first = parallel.Blocks(chunk*w.rows/w.chunks+pass*w.lag, size)
	}
	if chunk == w.chunks-1 {
		return first, parallel.Blocks(w.rows, size)
	}
	return first, ((chunk+1)*w.rows/w.chunks - pass*w.lag) / size
}

// sweep moves the front through a chunk.
func (w *Wavefront[T]) sweep(chunk int) {
	lo, hi := chunk*w.rows/w.chunks, (chunk+1)*w.rows/w.chunks
	for front := lo; front < hi+len(w.operations)*w.lag+vectorBlock; front += vectorBlock {
		for pass := range w.operations {
			// The pass does the blocks whose ends the front has just gone by.
			o, behind := &w.operations[pass], front-pass*w.lag
			first, end := w.blocksIn(chunk, pass)
			for block := max(first, behind/o.blockSize()); block < min(end, (behind+vectorBlock)/o.blockSize()); block++ {
				o.Do(0, block)
			}
		}
	}
}

// blockSize returns the number of rows in each of an operation's blocks but the last. It is at most vectorBlock.
func (o *operation[T]) blockSize() int {
	if o.blocks == nil {
		return vectorBlock
	}
	return o.blocks[0].hi
}
