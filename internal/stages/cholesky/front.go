package cholesky

import (
	"context"
	"math"
	"math/bits"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// This is the multifrontal method (Duff and Reid), on weights in place of entries. A front has no diagonal,
// but a last row for the ground, which holds the matrix's row sums. A pivot is then the sum of its column
// (Grassmann, Taksar and Heyman), and without negative edges nothing is ever subtracted.

// A front is a dense lower triangle, packed by columns. Column j has the rows j+1 to size-1, and then the ground's.
type front struct {
	size   int
	values []float64
}

func triangle(size int) int { return size * (size + 1) >> 1 }

func (f front) column(j int) []float64 { return f.from(j)[:f.size-j] }

// from returns column j and those after it.
func (f front) from(j int) []float64 { return f.values[len(f.values)-triangle(f.size-j):] }

// A factorization is what the threads share.
type factorization struct {
	ctx   context.Context
	on    *host.Host
	graph *graph.Graph
	*tree
	factor *format.Elimination
	// rowSums are those of the matrix.
	rowSums []float64
	// fronts holds each supernode's until its parent has taken it. child and sibling link them, counting from 1.
	fronts         []front
	child, sibling []int32
}

// factorFronts fills in the numbers of the factor of a graph in its own order.
func factorFronts(ctx context.Context, on *host.Host, g *graph.Graph, t *tree, e *format.Elimination) error {
	count := len(t.nodes)
	f := &factorization{ctx, on, g, t, e, rowSums(on, g), make([]front, count), make([]int32, count), make([]int32, count)}
	for s := range count {
		if p := t.parent(s); p != none {
			f.sibling[s], f.child[p] = f.child[p], int32(s+1)
		}
	}
	_, parts := t.partition(func(s *supernode) int { return (s.width() + 8) * (triangle(s.size()) + 32) })
	alone := &host.Host{Runner: parallel.Goroutines(1), Allocator: on.Allocator}
	parallel.ForWith(on, len(parts)-1, func(w *worker, i int) { w.run(f, alone, parts[i+1]) })
	new(worker).run(f, on, parts[trunk])
	return ctx.Err()
}

// rowSums returns each vertex's weight to the ground, and twice that of its negative edges.
func rowSums(on *host.Host, g *graph.Graph) []float64 {
	sums := memory.Make[float64](on, g.Free())
	for u := range sums {
		to, weight := g.Row(u)
		for k, v := range to {
			if w := weight[k]; int(v) == len(sums) {
				sums[u] += w
			} else if w < 0 {
				sums[u] -= 2 * w
				sums[v] -= 2 * w
			}
		}
	}
	return sums
}

// A worker factors one front at a time.
type worker struct {
	*factorization
	// threads share a large front's update.
	threads *host.Host
	// place has each column's index in the front in hand, and places those of a child's rows.
	place, places []int32
	// spare holds small fronts' memory for reuse, by the logarithm of its size.
	spare [16][][]float64
}

func (w *worker) run(f *factorization, threads *host.Host, supernodes []int32) {
	w.factorization, w.threads, w.place = f, threads, memory.Resize(f.on, w.place, len(f.of))
	for _, s := range supernodes {
		if w.ctx.Err() != nil {
			return
		}
		node := &w.nodes[s]
		own := w.assemble(node)
		for c := w.child[s]; c != 0; c = w.sibling[c-1] {
			w.extendAdd(own, w.fronts[c-1], w.nodes[c-1].rows)
			w.release(&w.fronts[c-1])
		}
		w.eliminate(own, node)
		w.fronts[s] = own
	}
}

func (w *worker) newFront(size int) front {
	count := triangle(size)
	class := bits.Len(uint(count - 1))
	if class >= len(w.spare) {
		return front{size, memory.Make[float64](w.on, count)}
	}
	last := len(w.spare[class]) - 1
	if last < 0 {
		return front{size, make([]float64, count, 1<<class)}
	}
	values := w.spare[class][last][:count]
	w.spare[class] = w.spare[class][:last]
	clear(values)
	return front{size, values}
}

func (w *worker) release(f *front) {
	if class := bits.Len(uint(len(f.values) - 1)); class < len(w.spare) {
		w.spare[class] = append(w.spare[class], f.values)
	}
	*f = front{}
}

// assemble returns a supernode's front with its own edges.
func (w *worker) assemble(node *supernode) front {
	f := w.newFront(node.size())
	for i, row := range node.rows {
		w.place[row] = int32(node.width() + i)
	}
	for k := node.hi - 1; k >= node.lo; k-- {
		j := k - node.lo
		w.place[k] = j
		column := f.column(int(j))
		to, weight := w.graph.Row(int(k))
		for i, v := range to {
			if int(v) < len(w.place) {
				column[w.place[v]-j-1] = weight[i]
			}
		}
		column[len(column)-1] = w.rowSums[k]
	}
	return f
}

// extendAdd adds what a child's front has left on its rows.
func (w *worker) extendAdd(parent, child front, rows []int32) {
	w.places = w.places[:0]
	for _, row := range rows {
		w.places = append(w.places, w.place[row])
	}
	w.places = append(w.places, int32(parent.size))
	values := child.values[len(child.values)-triangle(len(rows)):]
	for i, j := range w.places[:len(rows)] {
		column, below := parent.column(int(j)), w.places[i+1:]
		for k, value := range values[:len(below)] {
			column[below[k]-j-1] += value
		}
		values = values[len(below):]
	}
}

// eliminate takes a supernode's columns in panels, which stay in the cache while they update the rest of the front.
func (w *worker) eliminate(f front, node *supernode) {
	const panel, columnsPerBlock = 32, 16
	first := int(node.lo)
	for lo := 0; lo < node.width() && w.ctx.Err() == nil; lo += panel {
		hi := min(lo+panel, node.width())
		for group := lo; group < hi; group += 4 {
			end := min(group+4, hi)
			w.updateAll(f, first, group, end, lo, group)
			for j := group; j < end; j++ {
				w.update(f, first, j, group, j)
				w.finishColumn(first+j, f.column(j))
			}
		}
		if rest := f.size - hi; rest > 4*columnsPerBlock && w.threads.Threads() > 1 {
			parallel.For(w.threads, parallel.Blocks(rest, columnsPerBlock), func(block int) {
				from, to := parallel.Span(rest, columnsPerBlock, block)
				w.updateAll(f, first, hi+from, hi+to, lo, hi)
			})
		} else {
			w.updateAll(f, first, hi, f.size, lo, hi)
		}
	}
}

// updateAll is update for the columns j to end-1, which it takes four at a time.
func (w *worker) updateAll(f front, first, j, end, lo, hi int) {
	if lo == hi {
		return
	}
	stride := f.size - lo - 1
	for ; j+4 <= end; j += 4 {
		// All of these start at row j+1, but the shares at row j.
		y, a, b := f.from(j), f.from(lo)[j-lo:], w.factor.Share[w.factor.Start[first+lo]+j-lo-1:]
		n := f.size - j - 3
		updateCorner(y, n, a, b, stride, hi-lo)
		update4(y[3:], n, a[3:], b, stride, hi-lo)
	}
	for ; j < end; j++ {
		w.update(f, first, j, lo, hi)
	}
}

// updateCorner does what update4 leaves of four columns: the six entries in their own rows.
func updateCorner(y []float64, n int, a, b []float64, stride, count int) {
	var s10, s20, s30, s21, s31, s32 float64
	for k, i := 0, 0; k < count; k, i = k+1, i+stride-k {
		a, b := (*[3]float64)(a[i:]), (*[3]float64)(b[i-k:])
		s10, s20, s30, s21, s31, s32 = s10+a[0]*b[0], s20+a[1]*b[0], s30+a[2]*b[0], s21+a[1]*b[1], s31+a[2]*b[1], s32+a[2]*b[2]
	}
	y[0], y[1], y[2], y[n+3], y[n+4], y[2*n+5] = y[0]+s10, y[1]+s20, y[2]+s30, y[n+3]+s21, y[n+4]+s31, y[2*n+5]+s32
}

// update gives column j the edges that the elimination of the columns lo to hi-1 adds. Column 0 is the factor's first.
func (w *worker) update(f front, first, j, lo, hi int) {
	column, start, shares := f.column(j), w.factor.Start[first:], w.factor.Share
	k := lo
	for ; k+4 <= hi; k += 4 {
		factors := [4]float64{shares[start[k]+j-k-1], shares[start[k+1]+j-k-2], shares[start[k+2]+j-k-3], shares[start[k+3]+j-k-4]}
		axpy4(column, f.from(k)[j-k:], f.size-k-1, &factors)
	}
	for ; k < hi; k++ {
		axpy(column, f.column(k)[j-k:], shares[start[k]+j-k-1])
	}
}

// finishColumn records a pivot and its shares. Dominance keeps a pivot from falling below its edges, whatever negative ones cancel.
func (w *worker) finishColumn(k int, column []float64) {
	shares := w.factor.Share[w.factor.Start[k]:w.factor.Start[k+1]]
	sum, magnitudes := 0.0, 0.0
	for _, weight := range column[:len(shares)] {
		sum, magnitudes = sum+weight, magnitudes+math.Abs(weight)
	}
	pivot := sum + column[len(shares)]
	if !w.indefinite {
		pivot = max(pivot, magnitudes)
	}
	w.factor.Pivot[k] = pivot
	if pivot == 0 {
		pivot = math.SmallestNonzeroFloat64
	}
	for i, weight := range column[:len(shares)] {
		shares[i] = weight / pivot
	}
}
