// Package table is the one grammar of text tables, as docs/input.md states it: edge lists, vectors,
// pairs, fixed values and grounds. A table is any title, any header, and records. A record is any
// index, some labels, and values. Open finds those parts from the top of the file, or refuses
// it if they are in doubt. Record refuses a later line that is unlike the top.
package table

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/internal/files/textio"
)

// Values says what numbers a record has.
type Values int

// The kinds of values.
const (
	// None ignores whatever follows the labels.
	None Values = iota
	// Conductance is an edge's weight, which a table may lack.
	Conductance
	// Resistance is its inverse.
	Resistance
	// Entry is a matrix's value, under any name.
	Entry
	// Numbers is every column that holds any.
	Numbers
)

// A Spec describes the records that are expected.
type Spec struct {
	// Labels is how many a record has: 0, 1 or 2. A table that needs none may still have one.
	Labels int
	Values Values
	// Known is nil if the table introduces its own labels.
	Known func(label []byte) bool
	// From, Columns and Decimal are the flags of those names, or empty.
	From, Columns, Decimal string
	// Pick, if not nil, sets the Labels and Values of a table whose header has been found.
	Pick func(*Table) error
}

// A Table says how the rest of a source is laid out.
type Table struct {
	textio.Dialect
	// Labels and Values are columns, counted from 0.
	Labels, Values []int
	// Index is the number of leading columns that only name the rows.
	Index int
	// Header is nil unless a line names the columns. Named says that an edge's ends were picked by names, or by --columns.
	Header [][]byte
	Named  bool
	// Sample has the fields of the first records, which start on Line. Whole says that it has all.
	Sample [][][]byte
	Line   int
	Whole  bool
	// Exported says that there are quotes or separators, as from a program that writes headers and indices too.
	Exported bool

	source *textio.Source
	head   *textio.Head
	// lines are those of the sample.
	lines []textio.Row
	// isLabel, if not nil, tells a label that starts with a comment's mark.
	isLabel func([]byte) bool
	// skipped has the header and the comments at the top, which files that were joined repeat.
	skipped map[string]bool
	// noWords says that each label at the top is a number or in quotes, so that a bare NA is none.
	noWords bool
}

// A finder looks at the top of a table.
type finder struct {
	*Table
	spec Spec
}

// Open consumes any title and header.
func Open(s *textio.Source, h *textio.Head, spec Spec) (*Table, error) {
	t := &Table{Values: []int{}, Whole: h.Whole, source: s, head: h, skipped: map[string]bool{}}
	if spec.Labels > 0 {
		t.isLabel = spec.Known
	}
	t.lines = slices.DeleteFunc(slices.Clone(h.All), func(r textio.Row) bool {
		return textio.IsComment(r.Text) && !slices.ContainsFunc([]byte("\t,; "), func(separator byte) bool { return t.startsWithLabel(r.Text, separator) })
	})
	if len(t.lines) == 0 {
		t.Separator = textio.Blanks
		return t, nil
	}
	f := &finder{t, spec}
	f.setDialect(textio.SniffDialect(t.lines, max(1, spec.Labels+textio.OneIf(spec.Values == Numbers)), f.fits))
	t.Exported = t.Separator != textio.Blanks || t.lines[0].Text[0] == '"'
	if err := f.findColumns(); err != nil {
		return nil, err
	}
	if spec.Known == nil && len(t.Sample) > 0 && len(t.Labels) > 0 {
		f.surveyLabels()
	}
	t.Dialect = t.DialectOf(t.Values, spec.Decimal)
	t.Width = f.width()
	return t, nil
}

// DialectOf returns the dialect with the decimal mark that some columns show, or else that of the flag.
func (t *Table) DialectOf(columns []int, decimal string) textio.Dialect {
	return t.WithDecimal(decimal, t.lines, func(fields [][]byte) [][]byte { return textio.Pick(fields, columns) })
}

func (f *finder) setDialect(d textio.Dialect) {
	f.Dialect = d
	f.Sample = make([][][]byte, len(f.lines))
	for i, r := range f.lines {
		fields := d.FieldsOf(r)
		if f.spec.Values == Numbers && len(fields) > 0 {
			fields = fields[:1+len(textio.WithoutComment(fields[1:]))]
		}
		f.Sample[i] = fields
	}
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

// width returns the most columns that a line may have, or 0 for any number. One more could be half of a label or of 1,5.
func (f *finder) width() int {
	narrowest, widest := textio.LongestLine, 3
	for _, fields := range f.Sample {
		narrowest = min(narrowest, len(fields))
		widest = max(widest, len(fields))
	}
	if f.Header != nil {
		widest = len(f.Header)
	}
	endsInNotes := !slices.Contains(f.Labels, widest-1) && !slices.Contains(f.Values, widest-1) && !f.HoldsNumbers(widest-1)
	switch {
	case f.Header == nil && (f.spec.Known != nil || f.spec.Values == Numbers), f.Separator == textio.Blanks && endsInNotes:
		return 0
	case f.spec.Columns == "" || slices.Contains(columnNumbers(f.spec.Columns), -1):
		return widest
	case f.Separator == ',':
		return max(widest, narrowest)
	}
	return 0
}

// Skip consumes the first rows of the sample.
func (t *Table) Skip(rows int) {
	t.Line = t.lines[min(rows, len(t.lines)-1)].Line
	if rows > 0 {
		t.source.Skip(t.head, t.lines[rows-1])
	}
	t.lines, t.Sample = t.lines[rows:], t.Sample[rows:]
}

// knows is Known for a field of any dialect, which may be guarded.
func (f *finder) knows(field []byte) bool {
	return f.spec.Known != nil && (f.spec.Known(field) || f.spec.Known(textio.Dialect{Separator: ','}.Label(field)))
}

// isWeight also holds for the start of the dictionary that NetworkX writes in a weight's place.
func isWeight(field []byte) bool {
	return textio.LooksNumeric(field) || bytes.HasPrefix(field, []byte("{"))
}

// isValue also holds for a word that stands for a missing weight.
func isValue(field []byte) bool { return isWeight(field) || len(field) > 0 && IsMissing(field) }

func all[T any](items []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !holds(item) })
}

// Every reports whether each of rows has a field in column j, for which holds is true.
func Every(rows [][][]byte, j int, holds func(field []byte) bool) bool {
	return len(rows) > 0 && all(rows, func(fields [][]byte) bool { return j < len(fields) && holds(fields[j]) })
}

// Some reports whether any of rows has such a field.
func Some(rows [][][]byte, j int, holds func(field []byte) bool) bool {
	return slices.ContainsFunc(rows, func(fields [][]byte) bool { return j < len(fields) && holds(fields[j]) })
}

// HoldsNumbers reports whether a column is meant for numbers, though they may be missing.
func (t *Table) HoldsNumbers(j int) bool {
	return Some(t.Sample, j, isWeight) || Every(t.Sample, j, isValue)
}

// Where returns the header's columns after the index for which holds is true.
func (t *Table) Where(holds func(j int, name []byte) bool) []int {
	columns := []int{}
	for j := t.Index; j < len(t.Header); j++ {
		if holds(j, t.Header[j]) {
			columns = append(columns, j)
		}
	}
	return columns
}

// Ask refuses a header that does not say what is needed, and lists its columns.
func (t *Table) Ask(what, remedy string) error {
	const most = 30
	var list []byte
	for j, name := range t.Header[:min(most, len(t.Header))] {
		list = fmt.Appendf(list, ", column %d %s", j+1, textio.Quoted(name))
	}
	return t.source.Errorf(t.source.Line, "the header does not say %s%s; %s", what, bytes.Replace(list, []byte(","), []byte(": it has"), 1), remedy)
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
