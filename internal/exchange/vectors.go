package exchange

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
)

// The forms of vectors, which are also the extensions that ask for them.
const (
	formText = "txt"
	formCSV  = "csv"
)

// VectorForm returns the form of vectors that a file's extension asks for, or else fallback.
func VectorForm(path, fallback string) string {
	switch extension := strings.TrimPrefix(extension(path), "."); extension {
	case formText, formCSV, fromMarket, fromNPY:
		return extension
	case "tsv":
		return formText
	}
	return fallback
}

// Vectors is a file of vectors. What can be read of it without knowing the unknowns has been.
type Vectors struct {
	// Form is "txt", "mtx" or "npy".
	Form    string
	source  *Source
	options *Options
	head    *head
	// columns is nil for text, which Bind reads.
	columns [][]float64
	// flat says that one column is saved as an array of one dimension.
	flat bool
}

// ReadVectors starts to read s.
func ReadVectors(s *Source, o *Options) (v *Vectors, err error) {
	v = &Vectors{Form: formText, source: s, options: o, flat: true}
	if s.hasPrefix(npyMagic) {
		v.Form = fromNPY
		return v, v.readNPY(o.On)
	}
	if v.head, err = s.head(); err != nil {
		return nil, err
	}
	if _, found := marketBanner(v.head); found {
		v.Form = fromMarket
		return v, v.readMarket(o.On)
	}
	return v, nil
}

// Name returns how messages call the file.
func (v *Vectors) Name() string { return v.source.name }

// Bind consumes v, and returns its columns, each with a value for every one of names.
func (v *Vectors) Bind(on *host.Host, names *Names) (columns [][]float64, err error) {
	n := names.Len()
	switch {
	case v.Form == formText && names.Labelled():
		return v.readLabelled(on, names)
	case v.Form == formText:
		return v.readRows(on, n)
	}
	columns, v.columns = v.columns, nil
	if rows := len(columns[0]); rows != n {
		if rows == 1 && len(columns) == n {
			return [][]float64{slices.Concat(columns...)}, nil
		}
		return nil, v.errRows(0, rows, len(columns), n)
	}
	return columns, nil
}

func (v *Vectors) errRows(line, rows, columns, n int) error {
	remedy := "give one row for each unknown"
	if columns == n {
		remedy = "transpose it, so that each vector is a column"
	} else if v.Form == formText && columns > 1 {
		remedy += ", without its number: labels are for edge lists"
	}
	return v.source.errorf(line, "it has %d rows, but the system has %d unknowns; %s", rows, n, remedy)
}

// allocate refuses columns that memory cannot hold.
func (s *Source) allocate(on *host.Host, line, rows, columns int) ([][]float64, error) {
	const sliceSize = 24
	if columns == 0 {
		return nil, s.errorf(line, "it has no columns; give at least one vector")
	}
	if err := s.expect(line, fmt.Sprintf("%d rows of %d columns", rows, columns), 0, (8*float64(rows)+sliceSize)*float64(columns)); err != nil {
		return nil, err
	}
	const longestValue = 64
	s.allow(longestValue * float64(rows) * float64(columns+1))
	all, values := make([][]float64, columns), memory.Make[float64](on, rows*columns)
	for j := range all {
		all[j] = values[j*rows:][:rows:rows]
	}
	return all, nil
}

func (v *Vectors) readNPY(on *host.Host) error {
	s := v.source
	h, err := readNPYHeader(s)
	if err != nil {
		return err
	} else if len(h.shape) > 2 {
		return s.errorf(0, "the array has %d dimensions; give one vector, or a matrix with a vector in each column", len(h.shape))
	}
	shape := append(slices.Clone(h.shape), 1, 1)
	if v.columns, err = s.allocate(on, 0, shape[0], shape[1]); err != nil {
		return err
	}
	if v.flat = len(h.shape) < 2; shape[1] > 1 && !h.fortran {
		err = h.eachBlock(on, s, shape[1], func(first int, values []float64) { scatterRows(v.columns, first/shape[1], values) })
	} else {
		for j := 0; j < shape[1] && err == nil; j++ {
			err = h.readValues(s, v.columns[j])
		}
		if err == nil {
			err = s.expectEnd()
		}
	}
	if err != nil {
		return err
	}
	return s.checkFinite(on, v.columns)
}

func (s *Source) checkFinite(on *host.Host, columns [][]float64) error {
	for j, column := range columns {
		if i := firstNotFinite(on, column); i >= 0 {
			return s.errorf(0, "row %d of column %d, counting from 1, comes to %g, which is not a finite number; correct it", i+1, j+1, column[i])
		}
	}
	return nil
}

func (v *Vectors) readMarket(on *host.Host) error {
	s := v.source
	m, err := readMarketHeader(s, v.head, v.options.Decimal)
	if err != nil {
		return err
	}
	if v.columns, err = s.allocate(on, m.line, m.rows, m.columns); err != nil {
		return err
	}
	if m.array && m.columns == 1 {
		_, err := m.readValues(on, s, v.columns[0])
		return err
	}
	arcs, _, err := m.readEntries(s, nil, v.options)
	if err != nil {
		return err
	}
	for _, list := range arcs.lists {
		for _, a := range list {
			if v.columns[a.V][a.U] += a.W; m.storage == oneTriangle && a.U != a.V {
				v.columns[a.U][a.V] += a.W
			}
		}
	}
	return s.checkFinite(on, v.columns)
}

// readRows reads n rows of numbers, under any title and header.
func (v *Vectors) readRows(on *host.Host, n int) ([][]float64, error) {
	s, h := v.source, v.head
	if len(h.rows) == 0 && n == 0 {
		return [][]float64{{}}, nil
	} else if len(h.rows) == 0 {
		return nil, s.errEmpty()
	}
	d, header, err := v.rowDialect()
	if err != nil {
		return nil, err
	}
	picks := d.valueColumns(header, h.rows)
	if header = pick(header, picks); picks != nil {
		v.options.Log.Notice("%s: the columns that hold no numbers are ignored", s.name)
	}
	first := pick(withoutComment(d.fieldsOf(h.rows[0])), picks)
	width, rows := max(1, len(first)), n
	lying := h.whole && len(h.rows) == 1 && width == n
	if lying {
		rows = 1
	}
	columns, err := s.allocate(on, h.rows[0].line, rows, width)
	if err != nil {
		return nil, err
	}
	r := &numberReader{source: s, dialect: d, picks: picks, columns: columns, tooMany: func(line int) error {
		return s.errorf(line, "it has more rows than the system's %d unknowns; give one row for each", n)
	}}
	switch err := r.read(on); {
	case err != nil:
		return nil, err
	case lying:
		return [][]float64{slices.Concat(columns...)}, nil
	case r.rows < n:
		return nil, v.errRows(s.line, r.rows, width, n)
	}
	return v.dropRowNumbers(columns, header), nil
}

// dropRowNumbers drops a first column that counts the rows if a header says that it is an index.
func (v *Vectors) dropRowNumbers(columns [][]float64, header [][]byte) [][]float64 {
	first := columns[0]
	if len(columns) == 1 || first[0] != 0 && first[0] != 1 {
		return columns
	}
	for i, x := range first {
		if x != first[0]+float64(i) {
			return columns
		}
	}
	if len(header) > 0 && (len(header[0]) == 0 || findColumn(header[:1], labelNames) == 0) {
		return columns[1:]
	}
	if len(first) > 3 {
		v.options.Log.Warn("%s: the first column counts the rows, but is read as a vector like the others; if it is an index, remove it, or name it index in a header", v.Name())
	}
	return columns
}

// rowDialect consumes the rows of text above the numbers, and returns the fields of the last.
func (v *Vectors) rowDialect() (d dialect, header [][]byte, err error) {
	s, h := v.source, v.head
	d = sniffDialect(h.rows, 1, allNumeric)
	for skipped := 0; skipped < mostTitleRows && len(h.rows) > 1; skipped++ {
		fields := withoutComment(d.fieldsOf(h.rows[0]))
		if len(fields) > 0 && len(fields[0]) > 0 && slices.ContainsFunc(fields, looksNumeric) && (allNumeric(fields) || len(fields) == len(d.fieldsOf(h.rows[len(h.rows)-1]))) {
			break
		}
		header = fields
		s.skip(h, h.rows[0])
	}
	decimal := v.options.Decimal
	if d.separator == ',' && decimal != decimalPoint && len(header) < 2 {
		decimals, sure := hasDecimalCommas(h.rows)
		if decimals && !sure && len(header) == 0 && decimal == "" {
			return d, nil, s.errorf(h.rows[0].line, "%s is either two columns, or one number with a decimal comma; say which with --decimal point or --decimal comma", quoted(trim(h.rows[0].text)))
		} else if decimals {
			d.separator = blanks
		}
	}
	return d.withDecimal(decimal, h.rows, from(0)), header, nil
}

// hasDecimalCommas reports whether each row could be one number with a decimal comma, and
// whether some row could not be two numbers.
func hasDecimalCommas(rows []row) (possible, sure bool) {
	for _, r := range rows {
		before, after, found := bytes.Cut(trim(r.text), []byte(","))
		digits, _, _ := bytes.Cut(bytes.ToLower(after), []byte("e"))
		if found && (!allDigits(bytes.TrimLeft(before, "+-−")) || !allDigits(digits)) {
			return false, false
		}
		sure = sure || !found || string(before) == "-0" || len(digits) > 1 && digits[0] == '0' || len(digits) < len(after)
	}
	return true, sure
}
