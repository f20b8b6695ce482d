package kernel

import (
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// Width is the number of vectors in a block.
const Width = 8

// Vectors is one vector, or a block of Width vectors. A block is stored by rows, so that one index fetches
// a value of each vector. A vector's results are the same whether it is alone or in a block with any others.
type Vectors[T Real] struct {
	// Values has Length rows.
	Values []T
	// Width is 1 or Width.
	Width int
}

// PerVector holds a number for each vector.
type PerVector [Width]float64

// Same returns x for each vector.
func Same(x float64) PerVector { return PerVector{x, x, x, x, x, x, x, x} }

// Repeated returns the number that applies to each of Width consecutive values of v, from the start of a row.
// For a block that is numbers itself, and for one vector it is the first number repeated.
func (v Vectors[T]) Repeated(numbers PerVector) PerVector {
	if v.Width == 1 {
		return Same(numbers[0])
	}
	return numbers
}

// Length returns the number of rows that a vector of n values takes with its padding.
// The padding is always zero, so index n serves as the ground.
func Length(n int) int { return padded(n) + Lanes }

// padded rounds n up to a multiple of Lanes.
func padded(n int) int { return (n + Lanes - 1) &^ (Lanes - 1) }

// NewVector returns a vector whose n values are yet to be written.
func NewVector[T Real](on *host.Host, n int) []T {
	vector := memory.Raw[T](on, Length(n))
	clear(vector[n:])
	return vector
}

// Single returns a vector from NewVector as Vectors.
func Single[T Real](vector []T) Vectors[T] { return Vectors[T]{vector, 1} }

// rows returns the values of the rows lo to hi-1, or nil if the vectors are absent.
func (v Vectors[T]) rows(lo, hi int) []T { return v.Values[lo*v.Width : hi*v.Width] }

// A Store holds vectors, which keep their values for as long as their width stays the same.
type Store[T Real] struct {
	Vectors[T]
	n int
}

// Fit returns the store's vectors, with n values each and the given width. It allocates them if it must.
func (be *Backend[T]) Fit(s *Store[T], n, width int) Vectors[T] {
	if s.Width != width {
		if s.Width == 0 {
			be.stores = append(be.stores, s)
		}
		size := Length(n) * width
		if cap(s.Values) < size {
			s.Values = memory.Raw[T](be.On, size)
		}
		s.Vectors = Vectors[T]{s.Values[:Length(n)*width], width}
		s.n = n
		s.scrub()
	}
	return s.Vectors
}

func (s *Store[T]) scrub() { clear(s.Values[s.n*s.Width:]) }

// Scrub zeroes the padding of all the vectors from Fit. An infinity in a vector can leak into its padding as NaN.
func (be *Backend[T]) Scrub() {
	for _, s := range be.stores {
		s.scrub()
	}
}

// Interleave copies some vectors into a block. A nil one is zero.
func Interleave[T Real](on *host.Host, block Vectors[T], vectors *[Width][]T) {
	eachTile(on, block, func(rows [][Width]T, first, j int) {
		if vectors[j] == nil {
			for i := range rows {
				rows[i][j] = 0
			}
			return
		}
		for i, value := range vectors[j][first:][:len(rows)] {
			rows[i][j] = value
		}
	})
}

// Separate undoes Interleave.
func Separate[T Real](on *host.Host, vectors *[Width][]T, block Vectors[T]) {
	eachTile(on, block, func(rows [][Width]T, first, j int) {
		if vectors[j] != nil {
			values := vectors[j][first:][:len(rows)]
			for i := range values {
				values[i] = rows[i][j]
			}
		}
	})
}

// eachTile visits each vector of a block, for runs of rows that fit the first cache.
func eachTile[T Real](on *host.Host, block Vectors[T], visit func(rows [][Width]T, first, j int)) {
	const tile = 256
	rows := memory.View[[Width]T](block.Values)
	parallel.Range(on, len(rows), func(lo, hi int) {
		for ; lo < hi; lo += tile {
			for j := range Width {
				visit(rows[lo:min(hi, lo+tile)], lo, j)
			}
		}
	})
}
