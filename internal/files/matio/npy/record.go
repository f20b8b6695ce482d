package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"unsafe"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/sparse"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// A Record is one array of several in a pipe. What its methods return may be its own memory, which the next Read reuses.
type Record struct {
	*header
	on  *host.Host
	raw []byte
}

// Read consumes one array, and not a byte more. Messages call it the given part of pipe.
// After an error, the next array cannot be found.
func (r *Record) Read(pipe *textio.Source, from io.Reader, part string) error {
	s, err := pipe.Member(part, from, math.MaxInt64)
	switch {
	case err != nil:
		return err
	case !s.HasPrefix(Magic):
		return s.Errorf(0, "a .npy record should start here; write each request whole, and nothing between them")
	}
	if r.header, err = readHeader(s); err != nil {
		return err
	}
	words := memory.Resize(s.On, memory.View[uint64](r.raw[:cap(r.raw)]), (r.count*r.size+7)/8)
	r.on, r.raw = s.On, memory.View[byte](words[:cap(words)])[:r.count*r.size]
	if len(r.shape) == 2 && !r.fortran && r.count > 0 && r.isNative('f', 8) {
		return r.takeByRows(s)
	}
	return takeAll(s, r.raw)
}

// takeByRows turns a matrix into Fortran order as it arrives, a few rows at a time, which takes no second copy of it.
func (r *Record) takeByRows(s *textio.Source) error {
	const cachedValues, leastRows = 1 << 15, 32
	rows, width := r.shape[0], r.shape[1]
	columns := slices.Collect(slices.Chunk(memory.View[float64](r.raw), rows))
	run := min(rows, max(leastRows, cachedValues/width))
	buffer := memory.Raw[float64](r.on, run*width)
	for first := 0; first < rows; first += run {
		values := buffer[:min(run, rows-first)*width]
		if err := takeAll(s, memory.View[byte](values)); err != nil {
			return err
		}
		textio.ScatterRows(columns, first, values)
	}
	r.fortran = true
	return nil
}

func (r *Record) isNative(kind byte, size uintptr) bool {
	return r.kind == kind && r.size == int(size) && (r.order == binary.LittleEndian) == littleEndian()
}

// Rounding is that of the array's type.
func (r *Record) Rounding() sparse.Rounding { return r.rounding() }

// IsEmpty reports whether the array has no entries.
func (r *Record) IsEmpty() bool { return r.count == 0 }

// IsFlat reports whether the array has fewer than two dimensions.
func (r *Record) IsFlat() bool { return len(r.shape) < 2 }

func (r *Record) values() ([]float64, error) {
	switch {
	case r.kind == 'S' || r.kind == 'U':
		return nil, errors.New("it holds text, where numbers are expected")
	case len(r.shape) > 2:
		return nil, fmt.Errorf("it has %d dimensions, and may have at most 2", len(r.shape))
	case r.isNative('f', 8):
		return memory.View[float64](r.raw), nil
	}
	values := memory.Raw[float64](r.on, r.count)
	for i := range values {
		values[i] = r.decode(r.raw[i*r.size:])
	}
	return values, nil
}

// Vector returns the values of a vector, which may also be a matrix of one row or one column.
func (r *Record) Vector() ([]float64, error) {
	if len(r.shape) == 2 && min(r.shape[0], r.shape[1]) > 1 {
		return nil, fmt.Errorf("it has %d rows and %d columns, and should be a vector", r.shape[0], r.shape[1])
	}
	return r.values()
}

// Columns returns the array's. A vector is one.
func (r *Record) Columns() ([][]float64, error) {
	values, err := r.values()
	switch {
	case err != nil:
		return nil, err
	case r.count == 0:
		return nil, errors.New("it is empty")
	case r.IsFlat():
		return [][]float64{values}, nil
	case r.fortran || r.shape[1] == 1:
		return slices.Collect(slices.Chunk(values, r.shape[0])), nil
	}
	columns := slices.Collect(slices.Chunk(memory.Raw[float64](r.on, r.count), r.shape[0]))
	textio.ScatterRows(columns, 0, values)
	return columns, nil
}

// Integers returns a vector of whole numbers, which is never the record's own memory.
func Integers[I int | int32](r *Record) ([]I, error) {
	integers := memory.Raw[I](r.on, r.count)
	switch {
	case r.IsFlat() && r.isNative('i', unsafe.Sizeof(I(0))):
		copy(integers, memory.View[I](r.raw))
		return integers, nil
	case r.IsFlat() && r.isNative('i', 4):
		for i, value := range memory.View[int32](r.raw) {
			integers[i] = I(value)
		}
		return integers, nil
	}
	values, err := r.Vector()
	for i, value := range values {
		if integers[i] = I(value); float64(integers[i]) != value || math.Abs(value) > 1<<53 {
			return nil, fmt.Errorf("it holds %g, which is not a whole number in range", value)
		}
	}
	return integers, err
}

// WriteRecord writes columns of one length in Fortran order, which takes no copy. If flat is set, there is one, and it is a vector.
func WriteRecord(w io.Writer, columns [][]float64, flat bool) error {
	shape := fmt.Sprintf("(%d,)", len(columns[0]))
	if !flat {
		shape = fmt.Sprintf("(%d, %d)", len(columns[0]), len(columns))
	}
	_, err := w.Write(bytes.Replace(headerFor("f8", shape), []byte("False,"), []byte("True, "), textio.OneIf(!flat)))
	for j := 0; j < len(columns) && err == nil; j++ {
		_, err = w.Write(memory.View[byte](columns[j]))
	}
	return err
}

// WriteBytes writes text as a vector of uint8.
func WriteBytes(w io.Writer, text string) error {
	_, err := w.Write(append(headerFor("u1", fmt.Sprintf("(%d,)", len(text))), text...))
	return err
}
