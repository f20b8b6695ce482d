package table

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/internal/textio"
)

// findHeader returns the last row above the records, or -1. It looks down to the first sure record.
func (f *finder) findHeader() (at int) {
	at = -1
	for i, fields := range f.rows[:min(len(f.rows), textio.MostTitleRows)] {
		switch {
		case len(fields) == 0:
		case f.namesIndex(i) || f.isIndented(i) && f.lacksIndex(i) || f.isNumbering(i):
			return i
		case f.isRecord(i):
			return at
		case f.lacksIndex(i) || f.hasKnownNames(i):
			return i
		case f.spec.Values == Numbers:
			if i+1 < len(f.rows) && (f.spec.Labels == 0 || !slices.ContainsFunc(fields, textio.LooksNumeric)) {
				at = i
			}
		case f.standsOverNumbers(i):
			f.doubt(i, "is skipped as a title or header, since the lines below have numbers where it has words")
			return i
		case len(fields) == len(f.last()) && (f.recurs(i, 0) || f.recurs(i, 1)):
			return at
		}
	}
	return at
}

func (f *finder) last() [][]byte { return f.rows[len(f.rows)-1] }

// guess warns about row i, unless --columns has decided.
func (f *finder) guess(i int, format string, args ...any) {
	if f.spec.Columns == "" {
		f.source.Warn(f.lines[i].Line, "%s %s", textio.Quoted(textio.Trim(f.lines[i].Text)), fmt.Sprintf(format, args...))
	}
}

// doubt warns of a header that could be an edge. Where the labels are known, none can.
func (f *finder) doubt(i int, what string) {
	if f.spec.Known == nil {
		f.guess(i, `%s; --columns confirms that, and if it is an edge, put a header such as "source target" on the first line`, what)
	}
}

// takeHeader consumes the lines down to row i, which may be -1. It keeps that row if it names every column.
func (f *finder) takeHeader(i int) {
	f.Line = f.lines[min(i+1, len(f.lines)-1)].Line
	if i < 0 {
		return
	}
	f.source.Skip(f.head, f.lines[i])
	header, below := f.rows[i], f.rows[i+1:]
	if line := textio.Trim(f.lines[i].Text); f.spec.Labels == 2 && len(below) > 0 && len(below[0]) == len(header)+1 && f.Separator > ' ' && line[len(line)-1] == f.Separator {
		f.Header, f.repeated, f.Sample, f.lines = append(slices.Clone(header), nil), header, below, f.lines[i+1:]
		return // The last column is nameless.
	}
	width := len(header)
	switch {
	case f.lacksIndex(i):
		f.Header = append([][]byte{nil}, header...)
		if !f.isQuoted(i) && !f.isIndented(i) && width >= f.spec.Labels+textio.OneIf(f.spec.Values == Numbers) {
			f.guess(i, "has one field fewer than the lines below, so their first is taken for an index; give that column a name to decide")
		}
	case f.spec.Labels == 2 && f.findEnds(header, below) != nil,
		all(below, func(fields [][]byte) bool {
			return len(fields) == width || len(fields) < width && f.Separator != textio.Blanks
		}):
		f.Header = header
	}
	for f.Index < len(f.Header)-1 && isIndexName(f.Header[f.Index]) && !isNamed(f.Header[f.Index+1], "level1") {
		f.Index++
	}
	if f.spec.Labels == 2 && f.Index == 0 && len(f.Header) > 3 && isNamed(header[0], "id") && !IsWeightName(header[2]) && f.findEnds(header, below) == nil && countsRows(below) {
		f.Index = 1
		f.guess(i, "starts with an id that counts the rows, so the ends are the next two columns; --columns 2,3 and any weight's confirm that")
	}
	if f.Header != nil {
		f.repeated = header
	}
	f.Sample, f.lines = below, f.lines[i+1:]
}

// isRecord reports whether row i is neither a title nor a header.
func (f *finder) isRecord(i int) bool {
	fields := f.rows[i]
	switch numbers := slices.ContainsFunc(fields[min(len(fields), f.spec.Labels):], textio.LooksNumeric); {
	case f.spec.Labels == 0:
		return numbers && (textio.AllNumeric(fields) || len(fields) == len(f.last()) && !f.hasKnownNames(i))
	case f.spec.Labels == 1:
		return f.knows(textio.Trim(f.lines[i].Text)) || f.knows(fields[0]) && (numbers || findName(fields[1:], weightNames) < 0)
	case len(fields) < 2:
		return false
	}
	// A title such as "Road survey 2020" can be told only by a header below it.
	title := i == 0 && len(f.rows) > 2 && findName(f.rows[1], "source") >= 0 && !f.recurs(0, 0) && !f.recurs(0, 1)
	return all(fields[:2], f.knows) || textio.AllNumeric(fields[:2]) || len(fields) > 2 && isWeight(fields[2]) && len(fields) <= max(3, len(f.last())) && !title
}

// areNames reports whether fields could name columns: they are words, and then any numbers that pandas gives.
func areNames(fields [][]byte) bool {
	first := slices.IndexFunc(fields, isWeight)
	return first < 0 || counts(fields[first:], 0)
}

// counts reports whether fields are the whole numbers from first up, in plain digits.
func counts(fields [][]byte, first int) bool {
	for i, field := range fields {
		if number, ok := textio.ParsePlain(field); !ok || number != int64(first+i) {
			return false
		}
	}
	return true
}

// namesIndex reports whether row i is a header that starts with an index, as pandas and R's write.csv write one.
func (f *finder) namesIndex(i int) bool {
	fields := f.rows[i]
	if len(fields) < 2 || !isIndexName(fields[0]) || !column(f.rows[i+1:], 0, func(field []byte) bool { return len(field) > 0 }) {
		return false
	} else if len(fields[0]) == 0 {
		return f.spec.Labels < 2 || areNames(fields[1:])
	}
	return areNames(fields[1:]) && len(fields) > f.spec.Labels && len(fields) >= len(f.last()) && !f.knows(fields[0]) && !f.recurs(i, 0)
}

// lacksIndex reports whether row i is a header with no field for the index, as R's write.table writes one.
// Without R's quotes or pandas' indent, the first column must look like an index.
func (f *finder) lacksIndex(i int) bool {
	header, below := f.rows[i], f.rows[i+1:]
	if len(below) == 0 || len(header) < f.spec.Labels || !areNames(header) || !all(below, func(fields [][]byte) bool { return len(fields) == len(header)+1 }) {
		return false
	}
	seen := map[string]bool{}
	for _, fields := range below {
		seen[string(fields[0])] = true
	}
	counting, digits, distinct := countsRows(below), column(below, 0, textio.AllDigits), len(seen) == len(below)
	switch ends := f.spec.Labels == 2; {
	case ends && slices.ContainsFunc(below, func(fields [][]byte) bool { return isFraction(fields[2]) }):
		return false
	case f.isIndented(i) && distinct:
		return true
	case slices.ContainsFunc(header, isWeight):
		return false
	case f.isQuoted(i):
		return !ends || len(header) > 2 || f.findEnds(header, nil) != nil || digits
	case ends && f.spec.Known != nil:
		return digits && distinct && column(below, 2, f.knows) && (counting || !column(below, 0, f.knows))
	case ends:
		return digits && distinct && len(header) > 2 || counting && f.findEnds(header, nil) != nil
	case f.spec.Labels == 1:
		return counting || distinct && isNamed(header[0], labelNames) && column(below, 1, f.knows)
	}
	return counting || column(below, 0, func(field []byte) bool { return !textio.LooksNumeric(field) })
}

// countsRows reports whether the first column counts from 0 or from 1.
func countsRows(rows [][][]byte) bool {
	var index [][]byte
	for _, fields := range rows {
		index = append(index, fields[:min(1, len(fields))]...)
	}
	return counts(index, 0) || counts(index, 1)
}

func isFraction(field []byte) bool {
	return textio.LooksNumeric(field) && !textio.IsWhole(string(field))
}

func (f *finder) isQuoted(i int) bool {
	return all(f.lines[i:i+2], func(r textio.Row) bool { return bytes.HasPrefix(textio.Trim(r.Text), []byte(`"`)) })
}

// isIndented reports whether row i alone starts with one tab or space, which then follows a nameless index.
func (f *finder) isIndented(i int) bool {
	text := f.lines[i].Text
	return len(text) > 1 && text[0] == f.Separator && text[0] <= ' ' && text[1] > ' ' && all(f.lines[i+1:], func(r textio.Row) bool { return r.Text[0] > ' ' })
}

// isNumbering reports whether row i is the header 0,1,2 that pandas gives to columns without names. Only its
// spelling, and labels that occur nowhere else, tell it from a record. A vector's length does, so its reader decides.
func (f *finder) isNumbering(i int) bool {
	fields, below, n := f.rows[i], f.rows[i+1:], f.spec.Labels
	if i > 0 || n == 0 || len(fields) < n || len(fields) != len(f.last()) || !counts(fields, 0) || f.Separator == textio.Blanks && len(fields) > 1 {
		return false
	}
	unlike := func(j int) bool {
		return column(below, j, func(field []byte) bool { return !textio.AllDigits(field) })
	}
	values, strangers := len(below) > 1 && unlike(n), len(below) > 1 && !f.recurs(i, 0) && !f.recurs(i, n-1)
	doubtful := values || strangers
	if f.spec.Known != nil {
		strangers, doubtful = !all(fields[:n], f.knows), values && slices.ContainsFunc(below, func(row [][]byte) bool { return bytes.Equal(row[0], fields[0]) })
	}
	if unlike(0) && unlike(n-1) && (!f.knows(fields[0]) || f.overNumbers(i, 0)) || strangers && (values || f.spec.Known != nil && (f.Separator == ',' || n == 2)) {
		f.guess(i, "is read as a header that numbers the columns, since it is unlike the lines below; %s", f.remedy())
		return true
	} else if doubtful {
		f.guess(i, "is read as a record, but may be a header that numbers the columns; %s", f.remedy())
	}
	return false
}

// remedy says how to settle whether a line is a header. Only an edge list has a flag for that.
func (f *finder) remedy() string {
	if f.spec.Known == nil {
		return "--columns reads it as an edge, or else name the columns source and target"
	}
	return "to decide, start with a header that names them, such as " + [...]string{1: `"label value"`, 2: `"source target"`}[f.spec.Labels]
}

// hasKnownNames reports whether row i names the labels' columns, or a weight's.
func (f *finder) hasKnownNames(i int) bool {
	fields, below := f.rows[i], f.rows[i+1:]
	if f.spec.Labels < 2 {
		return (findName(fields, labelNames) >= 0 || f.spec.Values == None && isNamed(fields[0], "x v1 value")) && !isWeight(fields[0]) && areNames(fields[1:]) && len(fields) >= len(f.last())
	} else if len(fields) < 2 || slices.ContainsFunc(fields, isWeight) {
		return false
	}
	ends, weighted := f.findEnds(fields, below), findName(fields, weightNames) > 1
	if ends == nil && i == 0 && !slices.ContainsFunc(fields, f.knows) && column(below, 0, f.knows) {
		f.guess(i, "holds no label of the graph, and is read as a header; %s", f.remedy())
		return true
	}
	usual := findName(fields, "source") >= 0
	doubtful := (i > 0 || !usual && findName(fields, "from") < 0) && !f.overNumbers(i, 0, 1) && all(f.rows[:i+1], func(fields [][]byte) bool { return len(fields) == 2 })
	switch {
	case i > 0 && (len(below) == 0 || doubtful && !usual):
		return false
	case ends == nil:
		return weighted && (len(below) == 0 || len(below[0]) < 3 || slices.ContainsFunc(below[0], textio.LooksNumeric))
	case findName(fields, weightNames) < 0 && (f.recurs(i, ends[0]) || f.recurs(i, ends[1])):
		return false
	case doubtful:
		f.doubt(i, "is read as a header")
	}
	return true
}

// standsOverNumbers reports whether row i has words where the rows below have numbers: for their labels, or their weights.
func (f *finder) standsOverNumbers(i int) bool {
	fields := f.rows[i]
	if slices.ContainsFunc(fields[:min(3, len(fields))], isWeight) {
		return false
	}
	alone := f.spec.Labels == 2 && len(fields) == len(f.last()) && i+2 < len(f.rows) && !f.recurs(i, 0) && !f.recurs(i, 1)
	return f.overNumbers(i, 0, f.spec.Labels-1) ||
		alone && (len(fields) > 2 && f.overNumbers(i, 2) && !IsMissing(fields[2]) || len(fields) == 2 && f.Separator != textio.Blanks && (f.overNumbers(i, 0) || f.overNumbers(i, 1)))
}

func (f *finder) overNumbers(i int, columns ...int) bool {
	return all(columns, func(j int) bool { return column(f.rows[i+1:], j, textio.LooksNumeric) })
}

// recurs reports whether a field of row i is also one of some different row below.
func (f *finder) recurs(i, j int) bool {
	return j < len(f.rows[i]) && slices.ContainsFunc(f.rows[i+1:], func(fields [][]byte) bool {
		return !slices.EqualFunc(fields, f.rows[i], bytes.Equal) && slices.ContainsFunc(fields, func(field []byte) bool { return bytes.Equal(field, f.rows[i][j]) })
	})
}
