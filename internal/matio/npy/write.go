package npy

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/textio"
)

// Write writes columns in C order, as an array of one dimension if flat is set.
func Write(on *host.Host, w io.Writer, columns [][]float64, flat bool) error {
	const alignment = 64
	rows, width := len(columns[0]), len(columns)
	shape := fmt.Sprintf("(%d, %d)", rows, width)
	if flat {
		shape = fmt.Sprintf("(%d,)", rows)
	}
	header := fmt.Appendf(nil, "%s\x01\x00??{'descr': '%cf8', 'fortran_order': False, 'shape': %s, }", Magic, "><"[textio.OneIf(littleEndian())], shape)
	header = append(append(header, bytes.Repeat([]byte(" "), alignment-1-len(header)%alignment)...), '\n')
	binary.LittleEndian.PutUint16(header[len(Magic)+2:], uint16(len(header)-len(Magic)-4))
	if _, err := w.Write(header); err != nil {
		return err
	}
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
