package kernel

import (
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// Vectors is a block of vectors of one Length. An operation does each part of
// a matrix for all of them in turn, and no vector's result depends on the others.
type Vectors[T Real] [][]T

// vectorBlock is the length of the spans of a vector, a few of which fit the first cache.
const vectorBlock = 2048

// leastParallel is the number of blocks below which one thread is quicker.
const leastParallel = 4

// A Machine runs operations on all threads, one at a time, and without allocating.
// Unless an operation says otherwise, its result may not be one of its operands.
type Machine[T Real] struct {
	*routines[T]
	// Work counts the matrix entries that have been used.
	Work int64

	operands[T]
	partial []float64
	pads    [][]T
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
	op            op
	offset        int
	blocks        []block[T]
	y, x, b, q    Vectors[T]
	wide          Vectors[float64]
	scale         []T
	index         []int32
	omega         T
	first, second []float64
	sumsPerVector int
}

// NewMachine returns a machine with this processor's fastest routines.
func NewMachine[T Real]() *Machine[T] { return &Machine[T]{routines: routinesOf[T](&available[0])} }

// NewVector returns a vector whose n values are yet to be written.
func NewVector[T Real](n int) []T {
	vector := memory.Raw[T](Length(n))
	clear(vector[n:])
	return vector
}

// Grow returns v with at least width vectors of n values, cut to that width.
func (m *Machine[T]) Grow(v *Vectors[T], n, width int) Vectors[T] {
	for len(*v) < width {
		vector := NewVector[T](n)
		*v, m.pads = append(*v, vector), append(m.pads, vector[n:])
	}
	return (*v)[:width]
}

// Scrub zeroes the ends of all the vectors from Grow, into which an infinity can leak.
func (m *Machine[T]) Scrub() {
	for _, pad := range m.pads {
		clear(pad)
	}
}

// Do implements parallel.Task.
func (m *Machine[T]) Do(_, block int) {
	for vector := range m.y {
		switch m.op {
		case product:
			m.productBlock(block, vector)
		case flow:
			m.flowBlock(block, vector)
		case gather:
			m.gatherBlock(block, vector)
		case pick:
			m.pickBlock(block, vector)
		case dot, combine, multiply, advance:
			m.denseBlock(block, vector)
		}
	}
}

// run does the operation's blocks, and adds up in order the partial sums that they leave.
func (m *Machine[T]) run(blocks int, sums ...[]float64) {
	m.sumsPerVector = len(sums)
	m.partial = memory.Resize(m.partial, blocks*len(m.y)*len(sums))
	if blocks < leastParallel {
		for block := range blocks {
			m.Do(0, block)
		}
	} else {
		parallel.Run(blocks, m)
	}
	for k, sum := range sums {
		for vector := range m.y {
			sum[vector] = 0
			for block := range blocks {
				sum[vector] += m.sums(block, vector)[k]
			}
		}
	}
}

func (m *Machine[T]) sums(block, vector int) []float64 {
	return m.partial[(block*len(m.y)+vector)*m.sumsPerVector:]
}
