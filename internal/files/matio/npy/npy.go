// Package npy reads and writes NumPy's arrays, and SciPy's sparse matrices.
package npy

import (
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/sparse"
	"github.com/sddkit/sddkit/internal/files/textio"
)

const (
	// Magic starts a .npy file.
	Magic = "\x93NUMPY"
	// blockSize is how many values are converted at a time.
	blockSize = 1 << 15
)

// A header describes the array that follows it in a .npy file.
type header struct {
	// kind is NumPy's letter for the type, and size its bytes.
	kind  byte
	size  int
	order binary.ByteOrder
	// fortran says that the array is stored by columns.
	fortran bool
	shape   []int
	count   int
}

// readHeader consumes the header, and refuses an array that the file or the memory cannot hold.
func readHeader(s *textio.Source) (*header, error) {
	const longest = 1 << 16
	start := make([]byte, len(Magic)+6)
	if !s.HasPrefix(Magic) {
		return nil, s.Errorf(0, "this is not a .npy file; drop --from, and its format is found from its content")
	}
	if err := takeAll(s, start[:len(Magic)+2]); err != nil {
		return nil, err
	}
	version, length := start[len(Magic)], start[len(Magic)+2:]
	if err := takeAll(s, length[:2+2*textio.OneIf(version > 1)]); err != nil {
		return nil, err
	}
	if version < 1 || version > 3 || binary.LittleEndian.Uint32(length) > longest {
		return nil, s.Errorf(0, "the .npy header is damaged, or of a version after 3; save the array again with numpy.save")
	}
	text := make([]byte, binary.LittleEndian.Uint32(length))
	if err := takeAll(s, text); err != nil {
		return nil, err
	}
	h, ok := parseHeader(string(text))
	if !ok {
		return nil, s.Errorf(0, "the .npy header %s does not describe an array of real numbers; save one of float64", textio.Quoted(textio.Trim(text)))
	}
	count := 1.0
	for _, extent := range h.shape {
		count *= float64(extent)
	}
	h.count = int(min(count, 1<<62))
	return h, s.Expect(0, fmt.Sprintf("%.0f values", count), count*float64(h.size), count*8)
}

// parseHeader reads a dictionary like {'descr': '<f8', 'fortran_order': False, 'shape': (3, 2), }.
func parseHeader(text string) (*header, bool) {
	text = strings.NewReplacer(" ", "", `"`, "'").Replace(text)
	between := func(before, after string) (string, bool) {
		_, rest, begun := strings.Cut(text, before)
		value, _, ended := strings.Cut(rest, after)
		return value, begun && ended
	}
	descr, _ := between("'descr':'", "'")
	shape, hasShape := between("'shape':(", ")")
	h := &header{order: binary.LittleEndian, fortran: strings.Contains(text, "'fortran_order':True")}
	if len(descr) < 3 || !hasShape || !h.fortran && !strings.Contains(text, "'fortran_order':False") {
		return nil, false
	}
	if descr[0] == '>' {
		h.order = binary.BigEndian
	}
	h.kind = descr[1]
	h.size, _ = strconv.Atoi(descr[2:]) // Zero is refused below.
	for extent := range strings.FieldsFuncSeq(shape, func(c rune) bool { return c == ',' || c == 'L' }) {
		n, err := strconv.Atoi(extent)
		if h.shape = append(h.shape, n); err != nil || n < 0 {
			return nil, false
		}
	}
	switch h.kind {
	case 'f':
		return h, h.size == 4 || h.size == 8
	case 'i', 'u', 'b':
		return h, h.size == 1 || h.size == 2 || h.size == 4 || h.size == 8
	case 'U':
		h.size *= 4
	}
	return h, (h.kind == 'S' || h.kind == 'U') && len(h.shape) == 0 && h.size > 0 && h.size <= 32
}

// takeAll consumes exactly len(p) bytes.
func takeAll(s *textio.Source, p []byte) error {
	n, err := s.Take(p)
	if err == nil && n < len(p) {
		return s.Errorf(0, "the file ends before its array does; it is cut short (truncated)")
	}
	return err
}

// expectEnd also makes a decompressor verify its checksum.
func expectEnd(s *textio.Source) error {
	n, err := s.Take(make([]byte, 1))
	if err == nil && n > 0 {
		return s.Errorf(0, "there is more after the array that the header declares; save one array to a file")
	}
	return err
}

func littleEndian() bool { return binary.NativeEndian.Uint16([]byte{1, 0}) == 1 }

// readValues consumes the array's next values. Those of the machine's own type are read in place.
func (h *header) readValues(s *textio.Source, values []float64) error {
	if h.kind == 'S' || h.kind == 'U' {
		return s.Errorf(0, "the array holds text, where numbers are expected; save one of float64")
	}
	raw := memory.View[byte](values)[:h.size*len(values)]
	if err := takeAll(s, raw); err != nil {
		return err
	}
	if h.kind != 'f' || h.size != 8 || h.order != binary.LittleEndian || !littleEndian() {
		for i := len(values) - 1; i >= 0; i-- { // Backwards, no value overwrites one still to be read.
			values[i] = h.decode(raw[i*h.size:])
		}
	}
	return nil
}

func (h *header) decode(raw []byte) float64 {
	word := uint64(raw[0])
	switch h.size {
	case 2:
		word = uint64(h.order.Uint16(raw))
	case 4:
		word = uint64(h.order.Uint32(raw))
	case 8:
		word = h.order.Uint64(raw)
	}
	switch unused := 64 - 8*h.size; {
	case h.kind == 'f' && h.size == 4:
		return float64(math.Float32frombits(uint32(word)))
	case h.kind == 'f':
		return math.Float64frombits(word)
	case h.kind == 'i':
		return float64(int64(word<<unused) >> unused)
	}
	return float64(word)
}

// eachBlock consumes the whole array, in blocks of whole multiples of unit values.
func (h *header) eachBlock(s *textio.Source, unit int, visit func(first int, values []float64)) error {
	block := memory.Make[float64](s.On, min(h.count, max(1, blockSize/max(1, unit))*unit))
	for first := 0; first < h.count; first += len(block) {
		block = block[:min(len(block), h.count-first)]
		if err := h.readValues(s, block); err != nil {
			return err
		}
		visit(first, block)
	}
	return expectEnd(s)
}

// rounding is that of the array's type, with room for the sums that made a diagonal.
func (h *header) rounding() sparse.Rounding {
	if h.kind == 'f' && h.size == 4 {
		return sparse.Rounding{Single: true}
	}
	return sparse.Rounding{}
}
