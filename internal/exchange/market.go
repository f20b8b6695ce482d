package exchange

import (
	"bytes"
	"fmt"
	"math"
	"strings"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
)

// The least memory in which a system is solved, for refusing a header.
const (
	bytesPerVertex = 100
	bytesPerEntry  = 32
)

// A marketHeader is a Matrix Market file's banner and size line.
type marketHeader struct {
	array, pattern         bool
	storage                storage
	rows, columns, entries int
	// line is the size line's.
	line    int
	dialect dialect
}

// marketBanner returns the row of h that is a banner, if one is.
func marketBanner(h *head) (row, bool) {
	const mostAbove = 10
	for _, r := range h.all[:min(len(h.all), mostAbove)] {
		if words := bannerWords(r); isComment(bytes.TrimLeft(r.text, `"`)) && len(words) > 1 && words[0] == "matrixmarket" {
			return r, bytes.HasPrefix(bytes.TrimLeft(trim(r.text), `"`), []byte("%%")) || words[1] == "matrix"
		}
	}
	return row{}, false
}

func bannerWords(r row) []string {
	return strings.FieldsFunc(strings.ToLower(string(r.text)), func(c rune) bool { return c <= ' ' || strings.ContainsRune(`%",;`, c) })
}

// readMarketHeader consumes the banner, if there is one, and the size line.
func readMarketHeader(s *Source, h *head, decimal string) (*marketHeader, error) {
	m := &marketHeader{storage: undeclared}
	banner, declared := marketBanner(h)
	if declared {
		if err := m.parseBanner(bannerWords(banner)[1:]); err != nil {
			return nil, s.errorf(banner.line, "%w", err)
		}
		s.skip(h, banner)
	}
	if len(h.rows) == 0 {
		return nil, s.errorf(s.line, "the size line is missing; the file is cut short")
	}
	size, want, sizes := h.rows[0], "rows columns entries", []*int{&m.rows, &m.columns, &m.entries}
	if m.array {
		want, sizes = "rows columns", sizes[:2]
	}
	m.line, m.dialect = size.line, sniffDialect(h.rows[:1], len(sizes), allNumeric)
	counts, ok := wholeNumbers(m.dialect.fieldsOf(size))
	if !ok || len(counts) != len(sizes) {
		return nil, s.errorf(m.line, "the size line is %s, where Matrix Market has the whole numbers %q", quoted(size.text), want)
	}
	for i, count := range counts {
		*sizes[i] = count
	}
	s.skip(h, size)
	if m.dialect.separator == '\t' {
		m.dialect.separator = blanks
	}
	m.dialect = m.dialect.withDecimal(decimal, h.rows, from(2*oneIf(!m.array)))
	m.pattern = m.pattern || !declared && len(h.rows) > 0 && len(m.dialect.fieldsOf(h.rows[0])) == 2
	return m, m.check(s)
}

func (m *marketHeader) parseBanner(words []string) error {
	m.storage = general
	for _, word := range words {
		switch word {
		case "matrix", "coordinate", "real", "double", "integer", "unsigned-integer", "general":
		case "array":
			m.array = true
		case "pattern":
			m.pattern = true
		case "symmetric", "hermitian":
			m.storage = oneTriangle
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
func (m *marketHeader) check(s *Source) error {
	if err := s.checkVertices(m.line, max(m.rows, m.columns)); err != nil {
		return err
	}
	if m.storage == oneTriangle && m.rows != m.columns {
		return s.errorf(m.line, "the banner says symmetric, but the size is %d by %d; correct one of them", m.rows, m.columns)
	}
	leastLine, leastMemory := len("1 1\n"), bytesPerEntry
	if m.array {
		leastLine, leastMemory = len("1\n"), 8
		if m.entries = m.rows * m.columns; m.storage == oneTriangle {
			m.entries = m.rows * (m.rows + 1) / 2
		}
	}
	return s.expectEntries(m.line, m.rows, m.entries, leastLine, leastMemory)
}

func (s *Source) checkVertices(line, n int) error {
	if n > format.MaxVertices-1 {
		return s.errorf(line, "the header declares %d vertices, and the limit is %d (2^31 - 2) with the ground; check the header", n, format.MaxVertices)
	}
	return nil
}

// expectEntries is expect for n vertices and so many entries, each of at least the given sizes.
func (s *Source) expectEntries(line, n, entries, leastFile, leastMemory int) error {
	return s.expect(line, fmt.Sprintf("%d rows and %d entries", n, entries), float64(entries)*float64(leastFile),
		float64(n)*bytesPerVertex+float64(entries)*float64(leastMemory))
}

// wholeNumbers parses counts, which are not negative. One beyond 63 bits is cut down to that.
func wholeNumbers(fields [][]byte) (numbers []int, ok bool) {
	for _, field := range fields {
		number, fits := parseWhole(field)
		if allDigits(field) && !fits {
			if number, fits = parseWhole(bytes.TrimLeft(field, "0")); !fits {
				number, fits = math.MaxInt64*int64(oneIf(len(bytes.TrimLeft(field, "0")) > 0)), true
			}
		}
		if !fits || number < 0 {
			return nil, false
		}
		numbers = append(numbers, int(number))
	}
	return numbers, true
}

func readMarket(s *Source, h *head, o *Options) (*contents, error) {
	m, err := readMarketHeader(s, h, o.Decimal)
	if err != nil {
		return nil, err
	}
	if m.rows != m.columns {
		return nil, s.errNotSquare(m.line, m.rows, m.columns)
	}
	c := &contents{source: s, storage: m.storage, problem: &format.Problem{Unknowns: m.rows, Reading: format.Reading{From: fromMarket, Graph: m.pattern}}}
	if m.storage == oneTriangle && !m.array && !o.Graph && !o.Resistances {
		c.sorted = &sortedMatrix{n: m.rows, entries: m.entries}
	}
	if c.arcs, c.problem.FromZero, err = m.readEntries(s, c.sorted, o); err != nil {
		return nil, err
	}
	if c.rounding = c.arcs.precision.rounding(); len(c.arcs.lists) > 0 || m.entries == 0 {
		c.sorted = nil
	}
	return c, nil
}

func (s *Source) errNotSquare(line, rows, columns int) error {
	return s.errorf(line, "the matrix is %d by %d, and a system's is square; if this is a right-hand side, give it with -b", rows, columns)
}

// readEntries returns the entries, numbered from 0, and whether the file numbers them so.
// If sorted is not nil and takes them all, the list is left without any.
func (m *marketHeader) readEntries(s *Source, sorted *sortedMatrix, o *Options) (arcs *arcList, fromZero bool, err error) {
	if m.array {
		arcs, err = m.readArray(o.On, s)
		return arcs, false, err
	}
	syntax := arcSyntax{dialect: m.dialect, first: 1, limitU: uint64(m.rows), limitV: uint64(m.columns), value: always}
	if m.pattern {
		syntax.value = never
	}
	if arcs, err = readDeclaredArcs(o.On, s, syntax, m.entries, sorted, m.parseEntry); err != nil {
		return nil, false, err
	}
	if fromZero, err = renumberFromZero(s, arcs, m.rows, m.columns, sorted, o); err != nil {
		return nil, false, err
	}
	return arcs, fromZero, nil
}

// readDeclaredArcs reads the rest of s, which must have as many arcs as declared.
func readDeclaredArcs(on *host.Host, s *Source, syntax arcSyntax, declared int, sorted *sortedMatrix, parseLine func(*splitter, []byte) (arc, bool, error)) (*arcList, error) {
	arcs, err := (&arcReader{source: s, syntax: syntax, parseLine: parseLine, sorted: sorted, most: declared,
		tooMany: func(line int) error { return s.errTooMany(line, declared) }}).read(on)
	if err != nil {
		return nil, err
	} else if arcs.count < declared {
		return nil, s.errTooFew(arcs.count, declared)
	}
	if sorted != nil && sorted.graph != nil {
		sorted.close()
	}
	return arcs, nil
}

func (s *Source) errTooMany(line, declared int) error {
	return s.errorf(line, "there are more entries than the %d that the header declares; correct the header, or remove the rest", declared)
}

func (s *Source) errTooFew(found, declared int) error {
	return s.errorf(s.line, "the file ends after %d of the %d entries that its header declares; it is cut short, or the header is wrong", found, declared)
}

// renumberFromZero looks for an index 0, which was read as -1, and if the last index is
// unused then, moves all up by one. It takes back any arcs of a sorted that is incomplete.
func renumberFromZero(s *Source, arcs *arcList, rows, columns int, sorted *sortedMatrix, o *Options) (bool, error) {
	if len(arcs.lists) == 0 {
		return false, nil
	}
	_, line, fromZero := arcs.find(o.On, func(a arc) bool { return a.U < 0 || a.V < 0 })
	if sorted != nil && sorted.graph != nil {
		earlier := sorted.arcs(o.On)
		arcs.lists, arcs.places = append(earlier, arcs.lists...), nil
	}
	if !fromZero {
		return false, nil
	}
	if _, _, found := arcs.find(o.On, func(a arc) bool { return int(a.U) == rows-1 || int(a.V) == columns-1 }); found {
		return false, s.errorf(line, "the index 0 is out of range: indices run from 1 to %d", rows)
	}
	arcs.update(o.On, func(a *arc) { a.U, a.V = a.U+1, a.V+1 })
	o.Log.Notice("%s: the indices run from 0, not from 1 as the format has them; they are read as 0-based", s.name)
	return true, nil
}

func (m *marketHeader) parseEntry(s *splitter, line []byte) (arc, bool, error) {
	if isComment(line) {
		return arc{}, false, nil
	}
	fields, err := s.split(line)
	if err != nil {
		return arc{}, false, err
	}
	fields = withoutComment(fields)
	switch {
	case m.pattern && len(fields) == 3:
		return arc{}, false, fmt.Errorf("the entry %s has a value, which a pattern's do not; if the values count, say real in the banner", quoted(trim(line)))
	case len(fields) != 3-oneIf(m.pattern):
		return arc{}, false, fmt.Errorf("the entry %s has %d fields, where %d are expected: row, column, and but for a pattern a value", quoted(trim(line)), len(fields), 3-oneIf(m.pattern))
	}
	a, err := s.indexedArc(fields, m.rows, m.columns)
	return a, true, err
}

// withoutComment drops a comment that follows a line's fields.
func withoutComment(fields [][]byte) [][]byte {
	for i, field := range fields {
		if isComment(field) {
			return fields[:i]
		}
	}
	return fields
}

// indexedArc parses two indices from 1, or 0, and any value.
func (s *splitter) indexedArc(fields [][]byte, rows, columns int) (a arc, err error) {
	if a.U, err = parseIndex(fields[0], rows); err != nil {
		return a, err
	}
	if a.V, err = parseIndex(fields[1], columns); err != nil {
		return a, err
	}
	if a.W = 1; len(fields) > 2 {
		a.W, err = s.number(fields[2])
	}
	return a, err
}

func parseIndex(field []byte, most int) (int32, error) {
	index, ok := parseWhole(field)
	if !ok {
		numbers, ok := wholeNumbers([][]byte{bytes.TrimPrefix(field, []byte("+"))})
		if !ok {
			return 0, fmt.Errorf("the index %s is not a whole number", quoted(field))
		}
		index = int64(numbers[0])
	}
	if index < 0 || index > int64(most) || most == 0 {
		return 0, fmt.Errorf("the index %s is out of range: the header allows 1 to %d", quoted(field), most)
	}
	return int32(index - 1), nil
}

// readArray returns the entries of an array that are not zero.
func (m *marketHeader) readArray(on *host.Host, s *Source) (*arcList, error) {
	values := memory.Make[float64](on, m.entries)
	precision, err := m.readValues(on, s, values)
	var arcs []arc
	for column := 0; len(values) > 0 && err == nil; column++ {
		first := column * oneIf(m.storage == oneTriangle)
		for i, value := range values[:m.rows-first] {
			if value != 0 {
				arcs = append(arcs, arc{U: int32(first + i), V: int32(column), W: value})
			}
		}
		values = values[m.rows-first:]
	}
	return &arcList{lists: [][]arc{arcs}, count: len(arcs), precision: precision}, err
}

// readValues reads an array's values, in the order of the file.
func (m *marketHeader) readValues(on *host.Host, s *Source, values []float64) (precision, error) {
	r := &numberReader{source: s, dialect: m.dialect, columns: [][]float64{values},
		tooMany: func(line int) error { return s.errTooMany(line, m.entries) }}
	err := r.read(on)
	if err == nil && r.rows < m.entries {
		err = s.errTooFew(r.rows, m.entries)
	}
	return r.precision, err
}
