package exchange

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/reduce"
)

const (
	npyMagic = "\x93NUMPY"
	// npyBlock is how many values are converted at a time.
	npyBlock = 1 << 15
)

// An npyHeader describes the array that follows it in a .npy file.
type npyHeader struct {
	// kind is NumPy's letter for the type, and size its bytes.
	kind  byte
	size  int
	order binary.ByteOrder
	// fortran says that the array is stored by columns.
	fortran bool
	shape   []int
	count   int
}

// readNPYHeader consumes the header, and refuses an array that the file or the memory cannot hold.
func readNPYHeader(s *Source) (*npyHeader, error) {
	const longest = 1 << 16
	start := make([]byte, len(npyMagic)+6)
	if !s.hasPrefix(npyMagic) {
		return nil, s.errorf(0, "this is not a .npy file; drop --from, and its format is found from its content")
	}
	if err := s.takeAll(start[:len(npyMagic)+2]); err != nil {
		return nil, err
	}
	version, length := start[len(npyMagic)], start[len(npyMagic)+2:]
	if err := s.takeAll(length[:2+2*oneIf(version > 1)]); err != nil {
		return nil, err
	}
	if version < 1 || version > 3 || binary.LittleEndian.Uint32(length) > longest {
		return nil, s.errorf(0, "the .npy header is damaged, or of a version after 3; save the array again with numpy.save")
	}
	text := make([]byte, binary.LittleEndian.Uint32(length))
	if err := s.takeAll(text); err != nil {
		return nil, err
	}
	h, ok := parseNPYHeader(string(text))
	if !ok {
		return nil, s.errorf(0, "the .npy header %s does not describe an array of real numbers; save one of float64", quoted(trim(text)))
	}
	count := 1.0
	for _, extent := range h.shape {
		count *= float64(extent)
	}
	h.count = int(min(count, 1<<62))
	return h, s.expect(0, fmt.Sprintf("%.0f values", count), count*float64(h.size), count*8)
}

// parseNPYHeader reads a dictionary like {'descr': '<f8', 'fortran_order': False, 'shape': (3, 2), }.
func parseNPYHeader(text string) (*npyHeader, bool) {
	text = strings.NewReplacer(" ", "", `"`, "'").Replace(text)
	between := func(before, after string) (string, bool) {
		_, rest, begun := strings.Cut(text, before)
		value, _, ended := strings.Cut(rest, after)
		return value, begun && ended
	}
	descr, _ := between("'descr':'", "'")
	shape, hasShape := between("'shape':(", ")")
	h := &npyHeader{order: binary.LittleEndian, fortran: strings.Contains(text, "'fortran_order':True")}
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
func (s *Source) takeAll(p []byte) error {
	n, err := s.take(p)
	if err == nil && n < len(p) {
		return s.errorf(0, "the file ends before its array does; it is cut short (truncated)")
	}
	return err
}

// expectEnd also makes a decompressor verify its checksum.
func (s *Source) expectEnd() error {
	n, err := s.take(make([]byte, 1))
	if err == nil && n > 0 {
		return s.errorf(0, "there is more after the array that the header declares; save one array to a file")
	}
	return err
}

func littleEndian() bool { return binary.NativeEndian.Uint16([]byte{1, 0}) == 1 }

// readValues consumes the array's next values. Those of the machine's own type are read in place.
func (h *npyHeader) readValues(s *Source, values []float64) error {
	if h.kind == 'S' || h.kind == 'U' {
		return s.errorf(0, "the array holds text, where numbers are expected; save one of float64")
	}
	raw := memory.View[byte](values)[:h.size*len(values)]
	if err := s.takeAll(raw); err != nil {
		return err
	}
	if h.kind != 'f' || h.size != 8 || h.order != binary.LittleEndian || !littleEndian() {
		for i := len(values) - 1; i >= 0; i-- { // Backwards, no value overwrites one still to be read.
			values[i] = h.decode(raw[i*h.size:])
		}
	}
	return nil
}

func (h *npyHeader) decode(raw []byte) float64 {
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
func (h *npyHeader) eachBlock(on *host.Host, s *Source, unit int, visit func(first int, values []float64)) error {
	block := memory.Make[float64](on, min(h.count, max(1, npyBlock/max(1, unit))*unit))
	for first := 0; first < h.count; first += len(block) {
		block = block[:min(len(block), h.count-first)]
		if err := h.readValues(s, block); err != nil {
			return err
		}
		visit(first, block)
	}
	return s.expectEnd()
}

// rounding is that of the array's type, with room for the sums that made a diagonal.
func (h *npyHeader) rounding() reduce.Rounding {
	if h.kind == 'f' && h.size == 4 {
		return reduce.Rounding{Relative: 0x1p-21}
	}
	return reduce.Rounding{}
}

// firstNotFinite returns the index of a NaN or an infinity, or -1.
func firstNotFinite(on *host.Host, values []float64) int {
	for _, first := range parallel.Map(on, len(values), func(lo, hi int) int {
		for i, x := range values[lo:hi] {
			if !isFinite(x) {
				return lo + i
			}
		}
		return -1
	}) {
		if first >= 0 {
			return first
		}
	}
	return -1
}

func readNPYMatrix(on *host.Host, s *Source) (*contents, error) {
	h, err := readNPYHeader(s)
	if err != nil {
		return nil, err
	}
	if len(h.shape) == 1 {
		return nil, s.errNotSquare(0, h.shape[0], 1)
	} else if len(h.shape) != 2 {
		return nil, s.errorf(0, "the array has %d dimensions, and a matrix has 2", len(h.shape))
	} else if h.shape[0] != h.shape[1] {
		return nil, s.errNotSquare(0, h.shape[0], h.shape[1])
	}
	n, arcs := h.shape[0], &arcList{}
	err = h.eachBlock(on, s, 1, func(first int, values []float64) {
		var list []arc
		for i, value := range values {
			if value != 0 {
				list = append(list, orient((first+i)/n, (first+i)%n, value, h.fortran))
			}
		}
		arcs.lists, arcs.count = append(arcs.lists, list), arcs.count+len(list)
	})
	if err != nil {
		return nil, err
	}
	return arrayContents(on, s, fromNPY, n, arcs, h)
}

// orient returns the entry at a place in a matrix that is stored by rows, or by columns.
func orient(major, minor int, value float64, byColumns bool) arc {
	if byColumns {
		major, minor = minor, major
	}
	return arc{U: int32(major), V: int32(minor), W: value}
}

// arrayContents describes a matrix whose values had the given header.
func arrayContents(on *host.Host, s *Source, from string, n int, arcs *arcList, values *npyHeader) (*contents, error) {
	p := &format.Problem{Unknowns: n, Reading: format.Reading{From: from, Graph: values.kind == 'b'}}
	c := &contents{source: s, problem: p, arcs: arcs, rounding: values.rounding()}
	if a, _, found := arcs.find(on, func(a arc) bool { return !isFinite(a.W) }); found {
		return nil, s.errorf(0, "entry %s, counting from 1, is %g, which is not a finite number; correct it", c.pair(a.U, a.V), a.W)
	}
	return c, nil
}

// writeNPY writes columns in C order, as an array of one dimension if flat is set.
func writeNPY(on *host.Host, w io.Writer, columns [][]float64, flat bool) error {
	const alignment = 64
	rows, width := len(columns[0]), len(columns)
	shape := fmt.Sprintf("(%d, %d)", rows, width)
	if flat {
		shape = fmt.Sprintf("(%d,)", rows)
	}
	header := fmt.Appendf(nil, "%s\x01\x00??{'descr': '%cf8', 'fortran_order': False, 'shape': %s, }", npyMagic, "><"[oneIf(littleEndian())], shape)
	header = append(append(header, bytes.Repeat([]byte(" "), alignment-1-len(header)%alignment)...), '\n')
	binary.LittleEndian.PutUint16(header[len(npyMagic)+2:], uint16(len(header)-len(npyMagic)-4))
	if _, err := w.Write(header); err != nil {
		return err
	}
	if width == 1 {
		_, err := w.Write(memory.View[byte](columns[0]))
		return err
	}
	span := max(1, npyBlock/width)
	return writeBlocks(on, w, parallel.Blocks(rows, span), func(dst []byte, block int) []byte {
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
