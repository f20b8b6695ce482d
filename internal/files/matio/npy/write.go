package npy

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"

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
	most := n + 2*g.Edges()
	rows, columns, data := memory.Raw[int32](on, most)[:0], memory.Raw[int32](on, most)[:0], memory.Raw[float64](on, most)[:0]
	for u, degree := range coo.Degrees(on, g)[:n] {
		rows, columns, data = append(rows, int32(u)), append(columns, int32(u)), append(data, degree)
		to, weight := g.Row(u)
		for k, v := range to {
			if int(v) < n {
				rows, columns, data = append(rows, int32(u), v), append(columns, v, int32(u)), append(data, -weight[k], -weight[k])
			}
		}
	}
	file, entries := zip.NewWriter(w), fmt.Sprintf("(%d,)", len(data))
	for _, member := range []struct {
		name, kind, shape string
		values            []byte
	}{
		{"format", "S3", "()", []byte("coo")},
		{"shape", "i8", "(2,)", memory.View[byte]([]int64{int64(n), int64(n)})},
		{"row", "i4", entries, memory.View[byte](rows)},
		{"col", "i4", entries, memory.View[byte](columns)},
		{"data", "f8", entries, memory.View[byte](data)},
	} {
		to, err := file.CreateHeader(&zip.FileHeader{Name: member.name + ".npy", Method: zip.Store})
		if err != nil {
			return err
		}
		if _, err := io.Copy(to, io.MultiReader(bytes.NewReader(headerFor(member.kind, member.shape)), bytes.NewReader(member.values))); err != nil {
			return err
		}
	}
	return file.Close()
}
