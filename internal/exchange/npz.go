package exchange

import (
	"archive/zip"
	"bytes"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
)

const zipMagic = "PK\x03\x04"

// An npzFile is what scipy.sparse.save_npz writes: a zip archive of .npy files.
type npzFile struct {
	source  *Source
	archive *zip.Reader
	// err is the first error of any member.
	err error
}

func readNPZ(on *host.Host, s *Source) (*contents, error) {
	if err := s.slurp(); err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(bytes.NewReader(s.buffer), int64(len(s.buffer)))
	if err != nil {
		return nil, s.errorf(0, "%w", damaged("zip", err))
	}
	f := &npzFile{source: s, archive: archive}
	if !f.has("format") || !f.has("shape") || !f.has("data") {
		return nil, s.errorf(0, "this zip archive is not a matrix from scipy.sparse.save_npz; unpack it, or save a workbook's sheet as CSV, or a dense array with numpy.save")
	}
	layout := f.text("format")
	shape, _ := f.numbers(on, "shape")
	data, header := f.numbers(on, "data")
	if f.err != nil {
		return nil, f.err
	}
	if len(shape) != 2 || !areIndices(shape, math.MaxInt64) {
		return nil, s.errorf(0, "its shape is not that of a matrix")
	}
	n := int(shape[0])
	if shape[1] != shape[0] {
		return nil, s.errNotSquare(0, n, int(shape[1]))
	} else if err := s.checkVertices(0, n); err != nil {
		return nil, err
	} else if err := s.expectEntries(0, n, len(data), 0, bytesPerEntry); err != nil {
		return nil, err
	}
	arcs, err := f.entries(on, layout, n, data)
	if err != nil {
		return nil, err
	}
	return arrayContents(on, s, fromNPZ, n, &arcList{lists: slices.Collect(slices.Chunk(arcs, npyBlock)), count: len(arcs)}, header)
}

func (f *npzFile) entries(on *host.Host, layout string, n int, data []float64) ([]arc, error) {
	var major, minor []float64
	switch {
	case layout == "csr" || layout == "csc":
		starts, _ := f.numbers(on, "indptr")
		minor, _ = f.numbers(on, "indices")
		major = expandStarts(on, starts, n, len(data))
	case layout == "coo" && f.has("coords"):
		major, _ = f.numbers(on, "coords")
		major, minor = major[:len(major)/2], major[len(major)/2:]
	case layout == "coo":
		major, _ = f.numbers(on, "row")
		minor, _ = f.numbers(on, "col")
	default:
		return nil, f.source.errorf(0, "the matrix has SciPy's format %q; save its tocsr() instead", layout)
	}
	if f.err != nil {
		return nil, f.err
	}
	if len(major) != len(data) || len(minor) != len(data) || !areIndices(major, float64(n)) || !areIndices(minor, float64(n)) {
		return nil, f.source.errorf(0, "its indices are out of range, or do not match its %d values; check the matrix with check_format(), and save it again", len(data))
	}
	arcs := memory.Make[arc](on, len(data))
	for k, value := range data {
		arcs[k] = orient(int(major[k]), int(minor[k]), value, layout == "csc")
	}
	return arcs, nil
}

// expandStarts returns each entry's row, or nil if starts are not those of n rows.
func expandStarts(on *host.Host, starts []float64, n, entries int) []float64 {
	if len(starts) != n+1 || starts[0] != 0 || starts[n] != float64(entries) || !areIndices(starts, float64(entries+1)) || !slices.IsSorted(starts) {
		return nil
	}
	rows := memory.Make[float64](on, entries)
	for u := range n {
		for k := int(starts[u]); k < int(starts[u+1]); k++ {
			rows[k] = float64(u)
		}
	}
	return rows
}

func areIndices(values []float64, limit float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return !(x >= 0 && x < limit && x == math.Floor(x)) })
}

func (f *npzFile) has(name string) bool {
	return slices.ContainsFunc(f.archive.File, func(member *zip.File) bool { return member.Name == name+".npy" })
}

// read passes a member to use, unless there has been an error.
func (f *npzFile) read(name string, use func(*Source, *npyHeader) error) {
	if f.err != nil {
		return
	}
	// Deflate expands no further, which bounds what a header may promise.
	const mostExpansion = 1032
	s := &Source{name: f.source.name + " (" + name + ".npy)", size: mostExpansion * int64(len(f.source.buffer))}
	member, err := f.archive.Open(name + ".npy")
	if err != nil {
		f.err = s.errorf(0, "it is missing or unreadable; save the matrix again with scipy.sparse.save_npz")
		return
	}
	defer func() { _ = member.Close() }()
	s.r = member
	if f.err = s.fill(magicLength); f.err != nil {
		return
	}
	var h *npyHeader
	if h, f.err = readNPYHeader(s); f.err == nil {
		f.err = use(s, h)
	}
	if f.err == nil {
		f.err = s.expectEnd()
	}
}

// numbers returns a member's values, in C order.
func (f *npzFile) numbers(on *host.Host, name string) (values []float64, header *npyHeader) {
	f.read(name, func(s *Source, h *npyHeader) error {
		if h.fortran {
			return s.errorf(0, "it is in Fortran order, which SciPy does not write")
		}
		values, header = memory.Make[float64](on, h.count), h
		return h.readValues(s, values)
	})
	return values, header
}

func (f *npzFile) text(name string) (text string) {
	f.read(name, func(s *Source, h *npyHeader) error {
		raw := make([]byte, h.size)
		err := s.takeAll(raw)
		text = string(bytes.ReplaceAll(raw, []byte{0}, nil))
		return err
	})
	return text
}
