package kernel

import (
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A Backend runs vector and matrix operations on all threads, one operation at a time and without allocating.
// All the vectors of an operation have the same width. A result may not be one of the operands, unless the method says so.
type Backend[T Real] struct {
	On *host.Host
	*routines[T]
	// Work counts the matrix entries that have been used.
	Work int64

	// current is the operation in progress. It is kept here because a closure would be allocated.
	current operation[T]
	// partial has room for its sums.
	partial [][2][Width]T
	// wavefront, if not nil, collects the operations, to run them later.
	wavefront *Wavefront[T]
	// stores lists the vectors that Fit has allocated, for Scrub.
	stores []*Store[T]
	// widened has each thread's block for WideResidual.
	widened parallel.Scratch[widenedBlock]
}

// An op is a kind of operation.
type op int

const (
	product op = iota
	laplacian
	spmv
	gather
	dot
	axpby
	multiply
	advance
)

// An operation is one pass over some vectors, in blocks of rows.
type operation[T Real] struct {
	op         op
	offset     int
	blocks     []block[T]
	y, x, b, q Vectors[T]
	total      Vectors[float64]
	scale      []T
	index      []int32
	omega      T
	a, c       [Width]T
	step       PerVector

	// Backend.run sets the rest.
	*routines[T]
	// shaped points to the routines for the operands' width: one vector, or a block of them.
	shaped *rowRoutines[T]
	// partial holds each block's part of the operation's sums.
	partial [][2][Width]T
}

// NewBackend returns a backend with this processor's fastest routines.
func NewBackend[T Real](on *host.Host) *Backend[T] {
	return &Backend[T]{On: on, routines: fastest[T]()}
}

// Do implements parallel.Task.
func (o *operation[T]) Do(_, block int) {
	switch o.op {
	case product:
		o.productBlock(block)
	case laplacian:
		o.laplacianBlock(block)
	case spmv:
		o.spmvBlock(block)
	case gather:
		o.gatherBlock(block)
	case dot, axpby, multiply, advance:
		o.denseBlock(block)
	}
}

// shape returns the routines for vectors of the given width.
func (be *Backend[T]) shape(width int) *rowRoutines[T] {
	if width == 1 {
		return &be.narrow
	}
	return &be.wide
}

// run does the current operation, in the given number of blocks.
func (be *Backend[T]) run(blocks int) {
	o := &be.current
	be.partial = memory.Resize(be.On, be.partial, blocks)
	o.routines, o.shaped, o.partial = be.routines, be.shape(o.y.Width), be.partial
	switch {
	case be.wavefront != nil:
		be.wavefront.operations = append(be.wavefront.operations, *o)
	case blocks*o.y.Width >= leastParallel:
		be.On.Run(blocks, o)
	default:
		for block := range blocks {
			o.Do(0, block)
		}
	}
}

// sum adds up, in order, the blocks' parts of the last operation's first or second sum.
func (be *Backend[T]) sum(k int) (sum PerVector) {
	for block := range be.partial {
		for j, part := range be.partial[block][k][:be.current.y.Width] {
			sum[j] += float64(part)
		}
	}
	return sum
}
