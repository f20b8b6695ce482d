// Package table is the one grammar of text tables, as docs/input.md states it: edge lists, vectors,
// pairs, fixed values and grounds. A table is any title, any header, and records. A record
// is any index, some labels, and values. Open finds those parts from the top of the file.
package table

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/sddkit/sddkit/internal/textio"
)

// Values says what numbers a record has.
type Values int

const (
	// None ignores whatever follows the labels.
	None Values = iota
	// Weight is one number, which a table may lack.
	Weight
	// Numbers is every column that holds any.
	Numbers
)

// A Spec describes the records that are expected.
type Spec struct {
	// Labels is how many a record has: 0, 1 or 2.
	Labels int
	Values Values
	// Known is nil if the table introduces its own labels.
	Known func(label []byte) bool
	// Columns and Decimal are the flags of those names, or empty.
	Columns, Decimal string
}

// A Table says how the rest of a source is laid out.
type Table struct {
	textio.Dialect
	// Labels and Values are columns, counted from 0.
	Labels, Values []int
	// Index is the number of leading columns that only name the rows.
	Index int
	// Header is nil unless a line names the columns. Named says that the labels' were picked by their names.
	Header [][]byte
	Named  bool
	// Sample has the fields of the first records, which start on Line. Whole says that it has all.
	Sample [][][]byte
	Line   int
	Whole  bool
	// Exported says that there are quotes or separators, as from a program that writes headers too.
	Exported bool

	// isLabel, if not nil, tells a label that starts with a comment's mark.
	isLabel func([]byte) bool
	// repeated is the header as it is written, since files that were joined repeat it.
	repeated [][]byte
}

// A finder looks at the top of a table.
type finder struct {
	*Table
	spec   Spec
	source *textio.Source
	head   *textio.Head
	// rows has the fields of lines, which are neither blank nor comments.
	lines []textio.Row
	rows  [][][]byte
}

// Open consumes any title and header.
func Open(s *textio.Source, h *textio.Head, spec Spec) (*Table, error) {
	f := &finder{Table: &Table{Values: []int{}, isLabel: spec.Known, Whole: h.Whole}, spec: spec, source: s, head: h}
	f.lines = slices.DeleteFunc(slices.Clone(h.All), func(r textio.Row) bool {
		return textio.IsComment(r.Text) && !slices.ContainsFunc([]byte("\t,; "), func(separator byte) bool { return f.startsWithLabel(r.Text, separator) })
	})
	f.setDialect(textio.SniffDialect(f.lines, max(1, spec.Labels+textio.OneIf(spec.Values == Numbers)), f.fits))
	if len(f.rows) > 0 {
		f.Exported = f.Separator != textio.Blanks || f.lines[0].Text[0] == '"'
		if err := f.findColumns(); err != nil {
			return nil, err
		}
	}
	f.Dialect = s.WithDecimal(f.Dialect, spec.Decimal, f.lines, func(fields [][]byte) [][]byte { return textio.Pick(fields, f.Values) })
	return f.Table, nil
}

func (f *finder) setDialect(d textio.Dialect) {
	f.Dialect, f.rows = d, make([][][]byte, len(f.lines))
	for i, r := range f.lines {
		if f.rows[i] = d.FieldsOf(r); f.spec.Values == Numbers && len(f.rows[i]) > 0 {
			f.rows[i] = f.rows[i][:1+len(textio.WithoutComment(f.rows[i][1:]))]
		}
	}
	f.Sample = f.rows
}

func (f *finder) findColumns() error {
	if f.spec.Columns != "" {
		return f.pickAsked(strings.Split(f.spec.Columns, ","))
	}
	f.takeHeader(f.findHeader())
	switch f.spec.Labels {
	case 0:
		return f.pickNumbers()
	case 1:
		f.pickLabelAndValues()
		return nil
	}
	return f.pickEnds()
}

// fits reports whether fields look like a record, with or without an index.
func (f *finder) fits(fields [][]byte) bool {
	record := func(fields [][]byte) bool {
		switch n := f.spec.Labels; {
		case len(fields) < max(1, n) || f.spec.Known != nil && !all(fields[:n], f.knows):
			return false
		case f.spec.Values == Numbers:
			return len(fields) > n && textio.AllNumeric(textio.WithoutComment(fields[n:]))
		}
		return f.spec.Known != nil || len(fields) > 2 && isWeight(fields[2])
	}
	return record(fields) || textio.AllDigits(fields[0]) && record(fields[1:])
}

// knows is Known for a field of any dialect, which may be guarded or in Windows-1252.
func (f *finder) knows(field []byte) bool {
	return f.spec.Known != nil && (f.spec.Known(field) || f.spec.Known(textio.Dialect{Separator: ','}.Label(field)))
}

// isWeight also holds for the start of the dictionary that NetworkX writes in a weight's place.
func isWeight(field []byte) bool {
	return textio.LooksNumeric(field) || bytes.HasPrefix(field, []byte("{"))
}

func all[T any](items []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !holds(item) })
}

// column reports whether each of rows has a field in column j, for which holds is true.
func column(rows [][][]byte, j int, holds func(field []byte) bool) bool {
	return len(rows) > 0 && all(rows, func(fields [][]byte) bool { return j < len(fields) && holds(fields[j]) })
}

func (t *Table) startsWithLabel(line []byte, separator byte) bool {
	field, _ := textio.CutPlain(textio.Trim(line), separator)
	return t.isLabel != nil && t.isLabel(field)
}

// Record splits a line, and checks that it has its labels. The result is nil if the line is no record.
func (t *Table) Record(s *textio.Splitter, line []byte) ([][]byte, error) {
	if textio.IsComment(line) && !t.startsWithLabel(line, t.Separator) {
		return nil, nil
	}
	fields, err := s.Split(line)
	if err != nil || len(fields) == 0 || t.repeated != nil && slices.EqualFunc(fields, t.repeated, bytes.Equal) {
		return nil, err
	}
	if t.Separator == '\t' && slices.ContainsFunc(fields[:min(2, len(fields))], textio.IsRowOfNumbers) && len(fields) > 1 && textio.IsRowOfNumbers(line) {
		fields = bytes.Fields(line) // The file mixes tabs and spaces.
	}
	for _, j := range t.Labels {
		if j >= len(fields) {
			return nil, fmt.Errorf("the line %s has %d of the %d columns that its labels need; if the file is no such table, name its format with --from", textio.Quoted(textio.Trim(line)), len(fields), slices.Max(t.Labels)+1)
		} else if len(fields[j]) == 0 {
			return nil, fmt.Errorf("the line %s has an empty label; fill it in, or remove the line", textio.Quoted(textio.Trim(line)))
		}
	}
	if t.Header != nil && len(fields) > len(t.Header) && t.Separator == ',' {
		return nil, fmt.Errorf("the line has %d columns, and the header %d; put a label or a number that holds a comma in quotes", len(fields), len(t.Header))
	}
	return fields, nil
}

// Picks returns the columns of values, or nil if they are all that follow the labels.
func (t *Table) Picks() []int {
	first, count := len(t.Labels), len(t.Values)
	if count == 0 || t.Values[0] == first && t.Values[count-1] == first+count-1 && len(t.Header) <= first+count {
		return nil
	}
	return t.Values
}

// ValuesOf returns the fields of a record that hold its values.
func (t *Table) ValuesOf(fields [][]byte) [][]byte {
	if picks := t.Picks(); picks != nil {
		return textio.Pick(fields, picks)
	}
	return textio.WithoutComment(fields[len(t.Labels):])
}
