package npy

import (
	"slices"

	"github.com/sddkit/sddkit/internal/files/textio"
)

// A Table is an array of up to two dimensions, of which several processes each read a share.
type Table struct {
	Rows, Columns int64
	// Flat says that it has fewer than two dimensions, and Fortran that it is stored by columns.
	Flat, Fortran bool
	header        *header
	source        *textio.Source
}

// OpenTable consumes the header.
func OpenTable(s *textio.Source) (*Table, error) {
	h, err := readHeader(s)
	if err != nil {
		return nil, err
	} else if len(h.shape) > 2 {
		return nil, s.Errorf(0, "the array has %d dimensions; give one vector, or a matrix with a vector in each column", len(h.shape))
	}
	shape := append(slices.Clone(h.shape), 1, 1)
	return &Table{int64(shape[0]), int64(shape[1]), len(h.shape) < 2, h.fortran, h, s}, nil
}

// Read visits the values from lo to hi-1, in blocks. Unless those are all, the source must have a Span.
func (t *Table) Read(lo, hi int64, visit func(first int64, values []float64) error) error {
	size, last := int64(t.header.size), hi == int64(t.header.count)
	if span := t.source.Span(); span != nil {
		span.Narrow(min(span.End, span.Start+lo*size), span.End)
	}
	for block := make([]float64, blockSize); lo < hi; lo += blockSize {
		block = block[:min(blockSize, hi-lo)]
		if err := t.header.readValues(t.source, block); err != nil {
			return err
		}
		if err := visit(lo, block); err != nil {
			return err
		}
	}
	if last {
		return expectEnd(t.source)
	}
	return nil
}
