package npy

import (
	"archive/zip"
	"bytes"
	"cmp"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// ZipMagic starts a .npz file.
const ZipMagic = "PK\x03\x04"

// An archive is what scipy.sparse.save_npz writes: a zip archive of .npy files.
type archive struct {
	source  *textio.Source
	members *zip.Reader
	size    int64
	// err is the first error of any member.
	err error
}

// ReadSparse reads what scipy.sparse.save_npz writes.
func ReadSparse(s *textio.Source, o *coo.Options) (*coo.Matrix, error) {
	file, err := s.Slurp()
	if err != nil {
		return nil, err
	}
	members, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		return nil, s.Errorf(0, "%w", textio.Damaged("zip", err))
	}
	f := &archive{source: s, members: members, size: int64(len(file))}
	if !f.has("format") || !f.has("shape") || !f.has("data") {
		return nil, s.Errorf(0, "this zip archive is not a matrix from scipy.sparse.save_npz; unpack it, or save a workbook's sheet as CSV, or a dense array with numpy.save")
	}
	layout := f.text("format")
	shape, _ := f.numbers("shape")
	data, header := f.numbers("data")
	if f.err != nil {
		return nil, f.err
	}
	if len(shape) != 2 || !areIndices(shape, math.MaxInt64) {
		return nil, s.Errorf(0, "its shape is not that of a matrix")
	}
	n := int(shape[0])
	if shape[1] != shape[0] {
		return nil, coo.ErrNotSquare(s, 0, n, int(shape[1]))
	} else if err := coo.CheckVertices(s, 0, n); err != nil {
		return nil, err
	} else if err := coo.ExpectEntries(s, 0, n, len(data), 0, coo.BytesPerEntry); err != nil {
		return nil, err
	}
	arcs, err := f.entries(layout, n, data, header.shape)
	if err != nil {
		return nil, err
	}
	problem := &format.Problem{Unknowns: n, FromZero: f.countsFromZero(), Reading: format.Reading{From: coo.FromNPZ}}
	if f.err != nil {
		return nil, f.err
	}
	return newMatrix(s, o, problem, &coo.List{Lists: slices.Collect(slices.Chunk(arcs, blockSize)), Count: len(arcs)}, header)
}

// countsFromZero reads the array base, which SciPy does not write. It is the number by which the user knows the first row.
func (f *archive) countsFromZero() bool {
	if !f.has("base") {
		return false
	}
	base, _ := f.numbers("base")
	if f.err == nil && !(len(base) == 1 && areIndices(base, 2)) {
		f.err = f.source.Errorf(0, "its base.npy is the number of the first row, and must be 0 or 1")
	}
	return f.err == nil && base[0] == 0
}

func (f *archive) entries(layout string, n int, data []float64, shape []int) ([]coo.Entry, error) {
	var major, minor []float64
	switch {
	case layout == "csr" || layout == "csc":
		starts, _ := f.numbers("indptr")
		minor, _ = f.numbers("indices")
		major = expandStarts(f.source.On, starts, n, len(data))
	case layout == "dia" && len(shape) == 2:
		return f.diagonals(n, data, shape[0], shape[1])
	case layout == "bsr" && len(shape) == 3:
		return f.blocks(n, data, shape[0], shape[1], shape[2])
	case layout == "coo" && f.has("coords"):
		major, _ = f.numbers("coords")
		major, minor = major[:len(major)/2], major[len(major)/2:]
	case layout == "coo":
		major, _ = f.numbers("row")
		minor, _ = f.numbers("col")
	default:
		return nil, f.source.Errorf(0, "the matrix has SciPy's format %q; save its tocsr() instead", layout)
	}
	if f.err != nil {
		return nil, f.err
	}
	if len(major) != len(data) || len(minor) != len(data) || !areIndices(major, float64(n)) || !areIndices(minor, float64(n)) {
		return nil, f.errIndices(data)
	}
	arcs := memory.Make[coo.Entry](f.source.On, len(data))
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

func (f *archive) has(name string) bool {
	return slices.ContainsFunc(f.members.File, func(member *zip.File) bool { return member.Name == name+".npy" })
}

// read passes a member to use, unless there has been an error.
func (f *archive) read(name string, use func(*textio.Source, *header) error) {
	if f.err != nil {
		return
	}
	// Deflate expands no further, which bounds what a header may promise.
	const mostExpansion = 1032
	member, err := f.members.Open(name + ".npy")
	if err != nil {
		f.err = f.source.Errorf(0, "its %s.npy is missing or unreadable; save the matrix again with scipy.sparse.save_npz", name)
		return
	}
	defer func() { _ = member.Close() }()
	var s *textio.Source
	if s, f.err = f.source.Member(name+".npy", member, mostExpansion*f.size); f.err != nil {
		return
	}
	var h *header
	if h, f.err = readHeader(s); f.err == nil {
		f.err = use(s, h)
	}
	if f.err == nil {
		f.err = expectEnd(s)
	}
}

// numbers returns a member's values, in C order.
func (f *archive) numbers(name string) (values []float64, described *header) {
	f.read(name, func(s *textio.Source, h *header) error {
		values, described = memory.Make[float64](f.source.On, h.count), h
		err := h.readValues(s, values)
		if h.fortran {
			values = inCOrder(values, h.shape)
		}
		return err
	})
	return values, described
}

func (f *archive) text(name string) (text string) {
	f.read(name, func(s *textio.Source, h *header) error {
		raw := make([]byte, h.size)
		err := takeAll(s, raw)
		text = string(bytes.ReplaceAll(raw, []byte{0}, nil))
		return err
	})
	return text
}

// inCOrder returns the values of an array that is stored with its first index running fastest.
func inCOrder(values []float64, shape []int) []float64 {
	ordered := make([]float64, len(values))
	for k, value := range values {
		at := 0
		for _, extent := range shape {
			at, k = at*extent+k%extent, k/extent
		}
		ordered[at] = value
	}
	return ordered
}

// errIndices returns a member's error if there is one, since that explains indices that do not fit.
func (f *archive) errIndices(data []float64) error {
	return cmp.Or(f.err, f.source.Errorf(0, "its indices are out of range, or do not match its %d values; check the matrix with check_format(), and save it again", len(data)))
}

// diagonals reads DIA, in which row d of the data has, in column j, the entry (j - offset[d], j). Its zeros are padding.
func (f *archive) diagonals(n int, data []float64, count, length int) (arcs []coo.Entry, err error) {
	offsets, _ := f.numbers("offsets")
	if f.err != nil || len(offsets) != count || slices.ContainsFunc(offsets, func(x float64) bool { return !areIndices([]float64{math.Abs(x)}, 1<<53) }) {
		return nil, f.errIndices(data)
	}
	for k, value := range data {
		if j := k % length; value != 0 && j < n {
			if i := j - int(offsets[k/length]); i >= 0 && i < n {
				arcs = append(arcs, orient(i, j, value, false))
			}
		}
	}
	return arcs, nil
}

// blocks reads BSR, which is CSR whose entries are dense blocks. Their zeros are padding.
func (f *archive) blocks(n int, data []float64, count, height, width int) (arcs []coo.Entry, err error) {
	starts, _ := f.numbers("indptr")
	columns, _ := f.numbers("indices")
	if f.err != nil || height == 0 || width == 0 || n%height != 0 || len(columns) != count || !areIndices(columns, float64(n/width)) {
		return nil, f.errIndices(data)
	}
	rows := expandStarts(f.source.On, starts, n/height, count)
	if len(rows) != count {
		return nil, f.errIndices(data)
	}
	for k, value := range data {
		if block := k / width / height; value != 0 {
			arcs = append(arcs, orient(int(rows[block])*height+k/width%height, int(columns[block])*width+k%width, value, false))
		}
	}
	return arcs, nil
}
