package cholesky

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/stages/cholesky/tile"
)

// A schedule lets threads substitute through their parts at once. Each part has copies of the trunk's rows that it meets.
// The parts depend on the pattern alone, so the copies add up in the same way at any thread count.
type schedule struct {
	members [][]int32
	// indices has the structure's rows as indices of a work vector, which holds the positions and then the copies.
	indices []int32
	// originals has the position that each copy stands for.
	originals []int32
}

// solveTime models the nanoseconds that one substitution takes in a supernode.
func solveTime(s *supernode) float64 { return float64(s.entries()+2*s.size()+16) / 2 }

func newSchedule(on *host.Host, s *Structure, parts partition) schedule {
	made := schedule{members: parts.members, indices: s.rows}
	if parts.parts() <= 1 {
		return made
	}
	n := int32(len(s.Order))
	// copyOf is zero outside the trunk. In it, it is the index of the latest copy, or 1 before the first.
	copyOf := memory.Make[int32](on, int(n))
	for _, i := range parts.members[trunk] {
		node := &s.nodes[i]
		for _, row := range s.rowsOf(node)[:node.width] {
			copyOf[row] = 1
		}
	}
	made.indices = memory.Raw[int32](on, len(s.rows))
	copy(made.indices, s.rows)
	for _, members := range parts.members[1:] {
		firstCopy := n + int32(len(made.originals))
		for _, i := range members {
			node := &s.nodes[i]
			indices := made.indices[node.rowStart:][:node.size()]
			for k := len(indices) - 1; copyOf[indices[k]] != 0; k-- {
				row := indices[k]
				if copyOf[row] < firstCopy {
					copyOf[row] = n + int32(len(made.originals))
					made.originals = append(made.originals, row)
				}
				indices[k] = copyOf[row]
			}
		}
	}
	return made
}

// A Workspace is a factor with the vectors of one solve at a time.
type Workspace struct {
	*Factor
	on *host.Host
	// inverse is the diagonal of D⁺.
	inverse []float64
	// work has width values for each position and each copy.
	work  []float64
	width int
}

// NewWorkspace returns a workspace that runs on the given host, for the matrix times scale.
func (f *Factor) NewWorkspace(on *host.Host, scale float64) *Workspace {
	w := &Workspace{Factor: f, on: on, inverse: memory.Raw[float64](on, len(f.Pivots))}
	parallel.Range(on, len(f.Pivots), func(lo, hi int) {
		for k := lo; k < hi; k++ {
			w.inverse[k] = reciprocal(f.Pivots[k] * scale)
		}
	})
	return w
}

// Vectors returns the memory that the other methods work on: for each position, a value of each
// of so many vectors. That is 1 or tile.Size, and no vector's result depends on which.
func (w *Workspace) Vectors(width int) []float64 {
	w.width = width
	w.work = memory.Resize(w.on, w.work, (len(w.Order)+len(w.schedule.originals))*width)
	return w.work[:len(w.Order)*width]
}

// Solve solves in place. The last vertex of a component that was known to be singular gets
// zero. The null vectors that the factor found itself have no part in the solution.
func (w *Workspace) Solve() {
	w.removeNullVectors()
	w.substitute()
	w.removeNullVectors()
}

// substitute multiplies by L⁻ᵀ·D⁺·L⁻¹.
func (w *Workspace) substitute() {
	w.forward()
	w.multiplyBy(w.inverse)
	w.backward()
}

// Colour multiplies by L⁻ᵀ·D^-½, which turns white noise into a draw whose covariance is what Solve multiplies by.
func (w *Workspace) Colour() {
	roots := make([]float64, len(w.inverse))
	for k, inverse := range w.inverse {
		roots[k] = math.Sqrt(inverse)
	}
	w.multiplyBy(roots)
	w.backward()
	w.removeNullVectors()
}

func (w *Workspace) removeNullVectors() {
	for j := range w.width {
		removeAlong(w.null.found, w.work, j, w.width)
	}
}

// forward multiplies by L⁻¹.
func (w *Workspace) forward() {
	copies := w.work[len(w.Order)*w.width:]
	clear(copies)
	parallel.For(w.on, len(w.schedule.members)-1, func(i int) { w.forwardPart(i + 1) })
	for i, position := range w.schedule.originals {
		for j := range w.width {
			w.work[int(position)*w.width+j] += copies[i*w.width+j]
		}
	}
	w.forwardPart(trunk)
}

// backward multiplies by L⁻ᵀ.
func (w *Workspace) backward() {
	w.backwardPart(trunk)
	copies := w.work[len(w.Order)*w.width:]
	for i, position := range w.schedule.originals {
		for j := range w.width {
			copies[i*w.width+j] = w.work[int(position)*w.width+j]
		}
	}
	parallel.For(w.on, len(w.schedule.members)-1, func(i int) { w.backwardPart(i + 1) })
}

func (w *Workspace) multiplyBy(diagonal []float64) {
	parallel.Range(w.on, len(diagonal), func(lo, hi int) {
		if w.width > 1 {
			block := memory.View[tile.Vector](w.work)[lo:hi]
			tile.Scale(block, block, diagonal[lo:])
			return
		}
		for k := lo; k < hi; k++ {
			w.work[k] *= diagonal[k]
		}
	})
}

func (w *Workspace) panel(s int32) tile.Panel {
	node := &w.nodes[s]
	return tile.Panel{Rows: w.schedule.indices[node.rowStart:][:node.size()], Width: int(node.width), Shares: w.shares[node.shareStart:]}
}

func (w *Workspace) forwardPart(part int) {
	block := memory.View[tile.Vector](w.work)
	for _, s := range w.schedule.members[part] {
		if panel := w.panel(s); w.width == 1 {
			panel.ForwardOne(w.work)
		} else {
			panel.Forward(block)
		}
	}
}

func (w *Workspace) backwardPart(part int) {
	block := memory.View[tile.Vector](w.work)
	for _, s := range slices.Backward(w.schedule.members[part]) {
		if panel := w.panel(s); w.width == 1 {
			panel.BackwardOne(w.work)
		} else {
			panel.Backward(block)
		}
	}
}
