// Package mtx reads and writes Matrix Market.
package mtx

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// A header is a Matrix Market file's banner and size line.
type header struct {
	// vector says that there is one column, which neither the size line nor the entries name.
	vector                 bool
	array, pattern         bool
	storage                coo.Storage
	rows, columns, entries int
	// line is the size line's.
	line     int
	dialect  textio.Dialect
	overflow coo.Overflow
}

// findBanner returns the row of h that is a banner, if one is.
func findBanner(h *textio.Head) (textio.Row, bool) {
	const mostAbove = 10
	for _, r := range h.All[:min(len(h.All), mostAbove)] {
		if words := bannerWords(r); textio.IsComment(bytes.TrimLeft(r.Text, `"`)) && len(words) > 1 && words[0] == "matrixmarket" {
			return r, bytes.HasPrefix(bytes.TrimLeft(textio.Trim(r.Text), `"`), []byte("%%")) || words[1] == "matrix" || words[1] == "vector"
		}
	}
	return textio.Row{}, false
}

func bannerWords(r textio.Row) []string {
	return strings.FieldsFunc(strings.ToLower(string(r.Text)), func(c rune) bool { return c <= ' ' || strings.ContainsRune(`%",;`, c) })
}

// readHeader is parseHeader for a matrix that one process is to hold.
func readHeader(s *textio.Source, h *textio.Head, decimal string, overflow coo.Overflow) (*header, error) {
	m, err := parseHeader(s, h, decimal)
	if err != nil {
		return nil, err
	}
	if !m.array {
		m.overflow = overflow.Exactly()
	}
	return m, m.check(s)
}

// parseHeader consumes the banner, if there is one, and the size line.
func parseHeader(s *textio.Source, h *textio.Head, decimal string) (*header, error) {
	m := &header{storage: coo.Undeclared}
	banner, declared := findBanner(h)
	if declared {
		if err := m.parseBanner(bannerWords(banner)[1:]); err != nil {
			return nil, s.Errorf(banner.Line, "%w", err)
		}
		s.Skip(h, banner)
	}
	if len(h.Rows) == 0 {
		return nil, s.Errorf(s.Line, "the size line is missing; the file is cut short")
	}
	size, want, sizes := h.Rows[0], "rows columns entries", []*int{&m.rows, &m.columns, &m.entries}
	if m.array {
		want, sizes = "rows columns", sizes[:2]
	}
	if m.vector {
		want, sizes, m.columns = strings.Replace(want, " columns", "", 1), slices.Delete(sizes, 1, 2), 1
	}
	m.line, m.dialect = size.Line, textio.SniffDialect(h.Rows[:1], len(sizes), textio.AllNumeric)
	counts, ok := textio.WholeNumbers(m.dialect.FieldsOf(size))
	if !ok || len(counts) != len(sizes) {
		return nil, s.Errorf(m.line, "the size line is %s, where Matrix Market has the whole numbers %q", textio.Quoted(size.Text), want)
	}
	for i, count := range counts {
		*sizes[i] = count
	}
	s.Skip(h, size)
	if m.dialect.Separator == '\t' {
		m.dialect.Separator = textio.Blanks
	}
	m.dialect = m.dialect.WithDecimal(decimal, h.Rows, textio.FieldsFrom(len(sizes)-1-textio.OneIf(m.array && !m.vector)))
	m.pattern = m.pattern || !declared && len(h.Rows) > 0 && len(m.dialect.FieldsOf(h.Rows[0])) == 2
	return m, nil
}

func (m *header) parseBanner(words []string) error {
	m.storage = coo.General
	for _, word := range words {
		switch word {
		case "matrix", "coordinate", "real", "double", "integer", "unsigned-integer", "general":
		case "vector":
			m.vector = true
		case "array":
			m.array = true
		case "pattern":
			m.pattern = true
		case "symmetric", "hermitian":
			m.storage = coo.OneTriangle
		case "complex":
			return fmt.Errorf("the matrix is %s, and only real systems can be solved", word)
		case "skew-symmetric":
			return fmt.Errorf("the matrix is %s, and only symmetric systems can be solved", word)
		default:
			return fmt.Errorf(`the banner has the unknown word %q; it should be like "%%%%MatrixMarket matrix coordinate real symmetric"`, word)
		}
	}
	if m.array && m.pattern {
		return fmt.Errorf("the banner says both array and pattern; an array has values, so say %q", "real")
	}
	return nil
}

// check refuses sizes beyond the limits, and works out how many values an array has.
func (m *header) check(s *textio.Source) error {
	if err := coo.CheckVertices(s, m.line, max(m.rows, m.columns)); err != nil {
		return err
	}
	if m.storage == coo.OneTriangle && m.rows != m.columns {
		return s.Errorf(m.line, "the banner says symmetric, but the size is %d by %d; correct one of them", m.rows, m.columns)
	}
	if !m.array {
		return m.overflow.Expect(s, m.line, m.rows, m.entries)
	}
	if m.entries = m.rows * m.columns; m.storage == coo.OneTriangle {
		m.entries = m.rows * (m.rows + 1) / 2
	}
	return coo.ExpectEntries(s, m.line, m.rows, m.entries, len("1\n"), 8)
}

// Read reads a square matrix.
func Read(s *textio.Source, h *textio.Head, o *coo.Options) (*coo.Matrix, error) {
	m, err := readHeader(s, h, o.Decimal, o.Overflow)
	if err != nil {
		return nil, err
	}
	if m.rows != m.columns {
		return nil, coo.ErrNotSquare(s, m.line, m.rows, m.columns)
	}
	c := &coo.Matrix{Source: s, Storage: m.storage, Problem: &format.Problem{Unknowns: m.rows, Reading: format.Reading{From: coo.FromMarket, Graph: m.pattern}}}
	m.dialect.Infinite = o.Resistances
	// The rows of a sorted matrix take memory at once, so its entries must vouch for them.
	if m.storage == coo.OneTriangle && !m.array && !o.Graph && !o.Resistances && m.entries >= m.rows/4 && m.overflow.Holds(m.rows, m.entries) {
		c.Sorted = &coo.Sorted{N: m.rows, Entries: m.entries}
	}
	if c.Arcs, c.Problem.FromZero, err = m.readEntries(s, c.Sorted); err != nil {
		return nil, err
	}
	if c.Rounding = c.Arcs.Precision.Rounding(); len(c.Arcs.Lists) > 0 || m.entries == 0 {
		c.Sorted = nil
	}
	return c, nil
}

// readEntries returns the entries, numbered from 0, and whether the file numbers them so.
// If sorted is not nil and takes them all, the list is left without any.
func (m *header) readEntries(s *textio.Source, sorted *coo.Sorted) (arcs *coo.List, fromZero bool, err error) {
	if m.array {
		arcs, err = m.readArray(s)
		return arcs, false, err
	}
	syntax := coo.Syntax{Dialect: m.dialect, First: 1, LimitU: uint64(m.rows), LimitV: uint64(m.columns), Value: coo.Always}
	if m.pattern {
		syntax.Value = coo.Never
	}
	if m.vector {
		syntax.LimitV = 0
	}
	reader := &coo.Reader{Source: s, Syntax: syntax, ParseLine: m.parseEntry, Overflow: m.overflow}
	if arcs, err = reader.ReadDeclared(m.entries, sorted); err != nil {
		return nil, false, err
	}
	if fromZero, err = coo.RenumberFromZero(s, arcs, m.rows, m.columns, sorted); err != nil {
		return nil, false, err
	}
	return arcs, fromZero, nil
}

func (m *header) parseEntry(s *textio.Splitter, line []byte) (coo.Entry, bool, error) {
	fields, err := m.entryFields(s, line)
	if fields == nil {
		return coo.Entry{}, false, err
	}
	a, err := coo.ParseEntry(s, fields, m.rows, m.columns)
	return a, true, err
}

// entryFields returns nil for a line that holds no entry.
func (m *header) entryFields(s *textio.Splitter, line []byte) ([][]byte, error) {
	if textio.IsComment(line) {
		return nil, nil
	}
	fields, err := s.Split(line)
	if err != nil {
		return nil, err
	}
	if fields = textio.WithoutComment(fields); m.vector && len(fields) > 0 {
		fields = slices.Insert(fields, 1, []byte("1"))
	}
	switch {
	case m.pattern && len(fields) == 3:
		return nil, fmt.Errorf("the entry %s has a value, which a pattern's do not; if the values count, say real in the banner", textio.Quoted(textio.Trim(line)))
	case len(fields) != 3-textio.OneIf(m.pattern):
		return nil, fmt.Errorf("the entry %s has %d fields, where %d are expected: row, column, and but for a pattern a value", textio.Quoted(textio.Trim(line)), len(fields), 3-textio.OneIf(m.pattern))
	}
	return fields, nil
}

// readArray returns the entries of an array that are not zero.
func (m *header) readArray(s *textio.Source) (*coo.List, error) {
	values := memory.Make[float64](s.On, m.entries)
	precision, err := m.readValues(s, values)
	var arcs []coo.Entry
	for column := 0; len(values) > 0 && err == nil; column++ {
		first := column * textio.OneIf(m.storage == coo.OneTriangle)
		for i, value := range values[:m.rows-first] {
			if value != 0 {
				arcs = append(arcs, coo.Entry{U: int32(first + i), V: int32(column), W: value})
			}
		}
		values = values[m.rows-first:]
	}
	return &coo.List{Lists: [][]coo.Entry{arcs}, Count: len(arcs), Precision: precision}, err
}

// readValues reads an array's values, in the order of the file.
func (m *header) readValues(s *textio.Source, values []float64) (textio.Precision, error) {
	r := &textio.NumberReader{Source: s, Dialect: m.dialect, Columns: [][]float64{values},
		TooMany: func(line int) error { return coo.ErrTooMany(s, line, m.entries) }}
	err := r.Read()
	if err == nil && r.Rows < m.entries {
		err = coo.ErrTooFew(s, r.Rows, m.entries)
	}
	return r.Precision, err
}

// ReadReply returns the entries with the sign that makes those off the diagonal positive.
func ReadReply(s *textio.Source, h *textio.Head, n int, weighted bool) (*coo.List, error) {
	m, err := readHeader(s, h, "", coo.Overflow{})
	if err != nil {
		return nil, err
	} else if m.rows != n || m.columns != n {
		return nil, s.Errorf(m.line, "the matrix is %d by %d, but the graph has %d vertices", m.rows, m.columns, n)
	}
	arcs, _, err := m.readEntries(s, nil)
	if err != nil {
		return nil, err
	}
	first, _, _ := arcs.Find(s.On, func(a coo.Entry) bool { return a.U != a.V && a.W != 0 })
	if a, line, found := arcs.Find(s.On, func(a coo.Entry) bool { return a.U != a.V && a.W != 0 && (a.W < 0) != (first.W < 0) }); found && weighted {
		return nil, s.Errorf(line, "entry (%d, %d) is %g, but an earlier one is %g; off the diagonal, all must have one sign", a.U+1, a.V+1, a.W, first.W)
	}
	arcs.Update(s.On, func(a *coo.Entry) { a.W = math.Abs(a.W) })
	return arcs, nil
}

// HasBanner reports whether h is the start of a Matrix Market file.
func HasBanner(h *textio.Head) bool {
	_, found := findBanner(h)
	return found
}
