package kernel

import (
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
)

// vectorBlock is the number of rows in the spans of a vector, a few of which fit the first cache.
const vectorBlock = 2048

// leastParallel is the number of blocks, of one vector, below which one thread is quicker.
const leastParallel = 4

// A Machine runs operations on all threads, one at a time, and without allocating. All the vectors
// of an operation have one width. Unless it says otherwise, its result may not be one of its operands.
type Machine[T Real] struct {
	On *host.Host
	*routines[T]
	// Work counts the matrix entries that have been used.
	Work int64

	operands[T]
	// shaped is narrow or wide, as the operands are.
	shaped *rowRoutines[T]
	// partial holds each block's part of an operation's sums.
	partial [][2][Width]T
	stores  []*Store[T]
}

type op int

const (
	product op = iota
	flow
	gather
	pick
	dot
	combine
	multiply
	advance
)

// operands describes the operation in progress.
type operands[T Real] struct {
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
}

// NewMachine returns a machine with this processor's fastest routines.
func NewMachine[T Real](on *host.Host) *Machine[T] {
	return &Machine[T]{On: on, routines: fastest[T]()}
}

// Do implements parallel.Task.
func (m *Machine[T]) Do(_, block int) {
	switch m.op {
	case product:
		m.productBlock(block)
	case flow:
		m.flowBlock(block)
	case gather:
		m.gatherBlock(block)
	case pick:
		m.pickBlock(block)
	case dot, combine, multiply, advance:
		m.denseBlock(block)
	}
}

func (m *Machine[T]) shape(width int) *rowRoutines[T] {
	if width == 1 {
		return &m.narrow
	}
	return &m.wide
}

func (m *Machine[T]) run(blocks int) {
	m.shaped, m.partial = m.shape(m.y.Width), memory.Resize(m.On, m.partial, blocks)
	if blocks*m.y.Width >= leastParallel {
		m.On.Run(blocks, m)
		return
	}
	for block := range blocks {
		m.Do(0, block)
	}
}

// sum adds up, in order, the blocks' parts of the last operation's first or second sum.
func (m *Machine[T]) sum(k int) (sum PerVector) {
	for block := range m.partial {
		for j, part := range m.partial[block][k][:m.y.Width] {
			sum[j] += float64(part)
		}
	}
	return sum
}
