package npy

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// Write writes columns in C order, as an array of one dimension if flat is set.
func Write(on *host.Host, w io.Writer, columns [][]float64, flat bool) error {
	if _, err := w.Write(Header(len(columns[0]), len(columns), flat)); err != nil {
		return err
	}
	return WriteRows(on, w, columns)
}

// Header returns the start of what Write writes.
func Header(rows, width int, flat bool) []byte {
	if flat {
		return headerFor("f8", fmt.Sprintf("(%d,)", rows))
	}
	return headerFor("f8", fmt.Sprintf("(%d, %d)", rows, width))
}

// WriteRows writes what follows the header, or some rows of it.
func WriteRows(on *host.Host, w io.Writer, columns [][]float64) error {
	rows, width := len(columns[0]), len(columns)
	if width == 1 {
		_, err := w.Write(memory.View[byte](columns[0]))
		return err
	}
	span := max(1, blockSize/width)
	return textio.WriteBlocks(on, w, parallel.Blocks(rows, span), func(dst []byte, block int) []byte {
		lo, hi := parallel.Span(rows, span, block)
		dst = memory.Resize(on, dst, 8*width*(hi-lo))
		for j, column := range columns {
			for i, x := range column[lo:hi] {
				binary.NativeEndian.PutUint64(dst[8*(i*width+j):], math.Float64bits(x))
			}
		}
		return dst
	})
}

// headerFor returns the start of a file for an array of a type such as f8, in the machine's byte order.
func headerFor(kind, shape string) []byte {
	const alignment = 64
	header := fmt.Appendf(nil, "%s\x01\x00??{'descr': '%c%s', 'fortran_order': False, 'shape': %s, }", Magic, "><"[textio.OneIf(littleEndian())], kind, shape)
	header = append(append(header, bytes.Repeat([]byte(" "), alignment-1-len(header)%alignment)...), '\n')
	binary.LittleEndian.PutUint16(header[len(Magic)+2:], uint16(len(header)-len(Magic)-4))
	return header
}

// WriteLaplacian writes the first n rows and columns of g's matrix as scipy.sparse.save_npz does one in COO.
func WriteLaplacian(on *host.Host, w io.Writer, g *graph.Graph, n int) error {
	degrees := graph.WeightedDegrees(on, g)[:n]
	file, entries := zip.NewWriter(w), fmt.Sprintf("(%d,)", n+2*coo.EdgesWithin(on, g, n))
	only := func(values []byte) iter.Seq[[]byte] { return slices.Values([][]byte{values}) }
	for _, member := range []struct {
		name, kind, shape string
		parts             iter.Seq[[]byte]
	}{
		{"format", "S3", "()", only([]byte("coo"))},
		{"shape", "i8", "(2,)", only(memory.View[byte]([]int64{int64(n), int64(n)}))},
		{"row", "i4", entries, entryColumn(on, g, degrees, func(row, _ int32, _ float64) int32 { return row })},
		{"col", "i4", entries, entryColumn(on, g, degrees, func(_, column int32, _ float64) int32 { return column })},
		{"data", "f8", entries, entryColumn(on, g, degrees, func(_, _ int32, value float64) float64 { return value })},
	} {
		to, err := file.CreateHeader(&zip.FileHeader{Name: member.name + ".npy", Method: zip.Store})
		if err != nil {
			return err
		}
		if _, err := to.Write(headerFor(member.kind, member.shape)); err != nil {
			return err
		}
		for part := range member.parts {
			if _, err := to.Write(part); err != nil {
				return err
			}
		}
	}
	return file.Close()
}

// entryColumn yields, a band at a time, one field of each entry of the matrix that has g's weights and the given diagonal.
func entryColumn[T int32 | float64](on *host.Host, g *graph.Graph, diagonal []float64, field func(row, column int32, value float64) T) iter.Seq[[]byte] {
	n := int32(len(diagonal))
	return graph.OverBands(on, g, "writing the graph", func(on *host.Host, b graph.Band) []byte {
		values := memory.Raw[T](on, b.Hi-b.Lo+2*b.Edges())[:0]
		for u := int32(b.Lo); u < min(n, int32(b.Hi)); u++ {
			values = append(values, field(u, u, diagonal[u]))
			to, weight := b.Row(int(u))
			for k, v := range to {
				if v < n {
					values = append(values, field(u, v, -weight[k]), field(v, u, -weight[k]))
				}
			}
		}
		return memory.View[byte](values)
	})
}
