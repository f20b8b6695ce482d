// Package vecio reads and writes what goes with a system: vectors, fixed values, grounds, and lists of vertices.
package vecio

import (
	"bytes"
	"slices"
	"strings"

	"github.com/sddkit/sddkit/internal/labels"
	"github.com/sddkit/sddkit/internal/matio/coo"
	"github.com/sddkit/sddkit/internal/matio/edgelist"
	"github.com/sddkit/sddkit/internal/matio/mtx"
	"github.com/sddkit/sddkit/internal/matio/npy"
	"github.com/sddkit/sddkit/internal/textio"
)

// The forms of vectors, which are also the extensions that ask for them.
const (
	formText = "txt"
	formCSV  = "csv"
)

// Form returns the form of vectors that a file's extension asks for, or else fallback.
func Form(path, fallback string) string {
	switch extension := strings.TrimPrefix(textio.Extension(path), "."); extension {
	case formText, formCSV, coo.FromMarket, coo.FromNPY:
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
	source  *textio.Source
	options *coo.Options
	head    *textio.Head
	// columns is nil for text, which Bind reads.
	columns [][]float64
	// flat says that one column is saved as an array of one dimension.
	flat bool
}

// Read starts to read s.
func Read(s *textio.Source, o *coo.Options) (v *Vectors, err error) {
	v = &Vectors{Form: formText, source: s, options: o, flat: true}
	if s.HasPrefix(npy.Magic) {
		v.Form = coo.FromNPY
		if v.columns, v.flat, err = npy.ReadColumns(s); err != nil {
			return nil, err
		}
		return v, s.CheckFinite(v.columns)
	}
	if v.head, err = s.Head(); err != nil {
		return nil, err
	}
	if mtx.HasBanner(v.head) {
		v.Form = coo.FromMarket
		v.columns, err = mtx.ReadColumns(s, v.head, o.Decimal)
	}
	return v, err
}

// Name returns how messages call the file.
func (v *Vectors) Name() string { return v.source.Name }

// Bind consumes v, and returns its columns, each with a value for every one of names.
func (v *Vectors) Bind(names *labels.Names) (columns [][]float64, err error) {
	n := names.Len()
	switch {
	case v.Form == formText && names.Labelled():
		return v.readLabelled(names)
	case v.Form == formText:
		return v.readRows(n)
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
	return v.source.Errorf(line, "it has %d rows, but the system has %d unknowns; %s", rows, n, remedy)
}

// readRows reads n rows of numbers, under any title and header.
func (v *Vectors) readRows(n int) ([][]float64, error) {
	s, h := v.source, v.head
	if len(h.Rows) == 0 && n == 0 {
		return [][]float64{{}}, nil
	} else if len(h.Rows) == 0 {
		return nil, s.ErrEmpty()
	}
	d, header, err := v.rowDialect()
	if err != nil {
		return nil, err
	}
	picks := d.ValueColumns(header, h.Rows)
	if header = textio.Pick(header, picks); picks != nil {
		s.Notice(0, "the columns that hold no numbers are ignored")
	}
	first := textio.Pick(textio.WithoutComment(d.FieldsOf(h.Rows[0])), picks)
	width, rows := max(1, len(first)), n
	lying := h.Whole && len(h.Rows) == 1 && width == n
	if lying {
		rows = 1
	}
	columns, err := s.MakeColumns(h.Rows[0].Line, rows, width)
	if err != nil {
		return nil, err
	}
	r := &textio.NumberReader{Source: s, Dialect: d, Picks: picks, Columns: columns, TooMany: func(line int) error {
		return s.Errorf(line, "it has more rows than the system's %d unknowns; give one row for each", n)
	}}
	switch err := r.Read(); {
	case err != nil:
		return nil, err
	case lying:
		return [][]float64{slices.Concat(columns...)}, nil
	case r.Rows < n:
		return nil, v.errRows(s.Line, r.Rows, width, n)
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
	if len(header) > 0 && (len(header[0]) == 0 || edgelist.FindColumn(header[:1], edgelist.LabelNames) == 0) {
		return columns[1:]
	}
	if len(first) > 3 {
		v.source.Warn(0, "the first column counts the rows, but is read as a vector like the others; if it is an index, remove it, or name it index in a header")
	}
	return columns
}

// rowDialect consumes the rows of text above the numbers, and returns the fields of the last.
func (v *Vectors) rowDialect() (d textio.Dialect, header [][]byte, err error) {
	s, h := v.source, v.head
	d = textio.SniffDialect(h.Rows, 1, textio.AllNumeric)
	for skipped := 0; skipped < textio.MostTitleRows && len(h.Rows) > 1; skipped++ {
		fields := textio.WithoutComment(d.FieldsOf(h.Rows[0]))
		if len(fields) > 0 && len(fields[0]) > 0 && slices.ContainsFunc(fields, textio.LooksNumeric) && (textio.AllNumeric(fields) || len(fields) == len(d.FieldsOf(h.Rows[len(h.Rows)-1]))) {
			break
		}
		header = fields
		s.Skip(h, h.Rows[0])
	}
	decimal := v.options.Decimal
	if d.Separator == ',' && decimal != textio.DecimalPoint && len(header) < 2 {
		decimals, sure := hasDecimalCommas(h.Rows)
		if decimals && !sure && len(header) == 0 && decimal == "" {
			return d, nil, s.Errorf(h.Rows[0].Line, "%s is either two columns, or one number with a decimal comma; say which with --decimal point or --decimal comma", textio.Quoted(textio.Trim(h.Rows[0].Text)))
		} else if decimals {
			d.Separator = textio.Blanks
		}
	}
	return d.WithDecimal(decimal, h.Rows, textio.FieldsFrom(0)), header, nil
}

// hasDecimalCommas reports whether each row could be one number with a decimal comma, and
// whether some row could not be two numbers.
func hasDecimalCommas(rows []textio.Row) (possible, sure bool) {
	for _, r := range rows {
		before, after, found := bytes.Cut(textio.Trim(r.Text), []byte(","))
		digits, _, _ := bytes.Cut(bytes.ToLower(after), []byte("e"))
		if found && (!textio.AllDigits(bytes.TrimLeft(before, "+-−")) || !textio.AllDigits(digits)) {
			return false, false
		}
		sure = sure || !found || string(before) == "-0" || len(digits) > 1 && digits[0] == '0' || len(digits) < len(after)
	}
	return true, sure
}
