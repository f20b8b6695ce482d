package table

import (
	"bytes"
	"slices"
	"strings"

	"github.com/sddkit/sddkit/internal/files/textio"
)

// findHeader returns the last row above the records, or -1. It looks down to the first sure record.
func (f *finder) findHeader() (at int, err error) {
	first, labels := f.Sample[0], f.spec.Labels
	separated := f.Separator != textio.Blanks || len(first) == 1
	if labels > 0 && f.lines[0].Line == 1 && separated && len(first) >= labels && len(first) == len(f.last()) && counts(first, 0) {
		return f.settleNumbering()
	}
	at = -1
	for i, fields := range f.Sample[:min(len(f.Sample), textio.MostTitleRows)] {
		switch {
		case len(fields) == 0:
		case f.namesIndex(i) || f.isIndented(i) && f.lacksIndex(i):
			return i, nil
		case f.isRecord(i):
			return at, nil
		case f.lacksIndex(i) || f.hasKnownNames(i):
			return i, nil
		case f.spec.Values == Numbers:
			if i+1 < len(f.Sample) && (f.spec.Labels == 0 || !slices.ContainsFunc(fields, textio.LooksNumeric)) {
				at = i
			}
		case f.standsOverNumbers(i):
			return i, nil
		case len(fields) == len(f.last()) && f.recurs(i, 0, 1):
			return at, nil
		}
	}
	return at, nil
}

func (t *Table) last() [][]byte { return t.Sample[len(t.Sample)-1] }

// takeHeader consumes the lines down to row i, which may be -1. It keeps that row if it names the columns.
func (f *finder) takeHeader(i int) {
	defer f.Skip(i + 1)
	if i < 0 {
		return
	}
	header, line, below := f.Sample[i], textio.Trim(f.lines[i].Text), f.Sample[i+1:]
	switch {
	case f.spec.Labels == 2 && len(below) > 0 && len(below[0]) == len(header)+1 && line[len(line)-1] == f.Separator:
		f.Header = append(slices.Clone(header), nil) // The last column is nameless.
	case f.lacksIndex(i):
		f.Header = append([][]byte{nil}, header...)
	case len(below) == 0, len(below[0]) == len(header), len(below[0]) < len(header) && f.Separator != textio.Blanks, findEnds(header) != nil && f.spec.Labels == 2:
		f.Header = header
	default:
		return
	}
	f.skipped[string(line)] = true
	for f.Index < len(f.Header)-1 && (len(f.Header[f.Index]) == 0 || IndexNames.Has(f.Header[f.Index])) && plainName(f.Header[f.Index+1]) != "level1" {
		f.Index++
	}
}

// isRecord reports whether row i is neither a title nor a header.
func (f *finder) isRecord(i int) bool {
	fields := f.Sample[i]
	switch numbers := slices.ContainsFunc(fields[min(len(fields), f.spec.Labels):], textio.LooksNumeric); {
	case f.spec.Labels == 0:
		return numbers && (textio.AllNumeric(fields) || len(fields) == len(f.last()) && !f.hasKnownNames(i))
	case f.spec.Labels == 1:
		return f.knows(textio.Trim(f.lines[i].Text)) || f.knows(fields[0]) && (numbers || weightNames.Find(fields[1:]) < 0) || slices.ContainsFunc(fields, WellKnownPoint.Match)
	case len(fields) < 2:
		return false
	}
	// A title such as "Road survey 2020" can be told only by a header below it.
	title := i == 0 && len(f.Sample) > 2 && Names("source").Find(f.Sample[1]) >= 0 && !f.recurs(0, 0, 1)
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

// CountsRows reports whether column j counts from 0 or from 1.
func CountsRows(rows [][][]byte, j int) bool {
	var index [][]byte
	for _, fields := range rows {
		index = append(index, fields[min(j, len(fields)):min(j+1, len(fields))]...)
	}
	return counts(index, 0) || counts(index, 1)
}

// namesIndex reports whether row i is a header that starts with an index, as pandas and R's write.csv write one.
func (f *finder) namesIndex(i int) bool {
	fields := f.Sample[i]
	if len(fields) < 2 || !Every(f.Sample[i+1:], 0, func(field []byte) bool { return len(field) > 0 }) {
		return false
	} else if len(fields[0]) == 0 {
		return f.spec.Labels < 2 || areNames(fields[1:])
	}
	return IndexNames.Has(fields[0]) && areNames(fields[1:]) && len(fields) > f.spec.Labels && len(fields) >= len(f.last()) && !f.knows(fields[0]) && !f.recurs(i, 0)
}

// lacksIndex reports whether row i is a header with no field for the index, as R's write.table writes one.
// Without R's quotes or pandas' indent, the first column must be an index beyond doubt.
func (f *finder) lacksIndex(i int) bool {
	header, below := f.Sample[i], f.Sample[i+1:]
	if len(below) == 0 || len(header) < f.spec.Labels || !areNames(header) || !all(below, func(fields [][]byte) bool { return len(fields) == len(header)+1 }) {
		return false
	}
	quoted := all(f.lines[i:i+2], func(r textio.Row) bool { return bytes.HasPrefix(textio.Trim(r.Text), []byte(`"`)) })
	switch {
	case f.spec.Labels == 2 && Some(below, 2, IsFraction):
		return false
	case f.isIndented(i):
		return true
	case slices.ContainsFunc(header, isWeight):
		return false
	case f.spec.Labels < 2:
		return quoted || CountsRows(below, 0) || f.spec.Labels == 0 && !Some(below, 0, textio.LooksNumeric) || LabelNames.Has(header[0]) && Every(below, 1, f.knows) && !Every(below, 0, f.knows)
	case len(header) > 2 && (quoted || CountsRows(below, 0)):
		return true
	}
	// The third column must be an end, and not a weight.
	return Every(below, 0, textio.AllDigits) && (quoted || !Some(below, 2, isWeight) || CountsRows(below, 0) && Every(below, 2, f.knows))
}

// IsFraction reports whether a field is a number, but not a whole one.
func IsFraction(field []byte) bool {
	return textio.LooksNumeric(field) && bytes.ContainsRune(field, '.') && !textio.IsWhole(string(field))
}

// isIndented reports whether row i alone starts with one tab or space, which then follows a nameless index.
func (f *finder) isIndented(i int) bool {
	text := f.lines[i].Text
	return len(text) > 1 && text[0] == f.Separator && text[0] <= ' ' && text[1] > ' ' && all(f.lines[i+1:], func(r textio.Row) bool { return r.Text[0] > ' ' })
}

// settleNumbering is for a first line 0,1,2, which is what pandas calls columns without names. It is a header if no label
// below is spelled as its fields are, and a record if it is like the others. Anything between is refused.
func (f *finder) settleNumbering() (at int, err error) {
	below, n := f.Sample[1:], f.spec.Labels
	unlike := func(j int) bool { return Every(below, j, func(field []byte) bool { return !textio.AllDigits(field) }) }
	if unlike(0) && unlike(n-1) && (!f.knows(f.Sample[0][0]) || Every(below, 0, textio.LooksNumeric)) {
		return 0, nil
	}
	doubtful := len(below) > 1 && (unlike(n) || !f.recurs(0, 0, n-1)) && f.spec.From != "edges"
	if f.spec.Known != nil {
		doubtful = !f.knows(f.Sample[0][0]) || n == 1 && unlike(n) && Some(below, 0, func(label []byte) bool { return string(label) == "0" })
	}
	if doubtful {
		return -1, f.source.Errorf(1, "%s may be a header that numbers the columns; name them or remove it, or if it is a record, put a header above it, or for an edge list give --from edges", textio.Quoted(f.lines[0].Text))
	}
	return -1, nil
}

// hasKnownNames reports whether row i names the labels' columns, or a weight's.
func (f *finder) hasKnownNames(i int) bool {
	fields, below := f.Sample[i], f.Sample[i+1:]
	if f.spec.Labels < 2 {
		return (LabelNames.Find(fields) >= 0 || f.spec.Values == None && Names("x v1 value").Has(fields[0])) && !isWeight(fields[0]) && areNames(fields[1:]) && len(fields) >= len(f.last())
	} else if len(fields) < 2 || slices.ContainsFunc(fields, isValue) || i > 0 && len(below) == 0 {
		return false
	}
	ends := findEnds(fields)
	switch {
	case i == 0 && !slices.ContainsFunc(fields, f.knows) && Every(below, 0, f.knows):
		return true
	case slices.ContainsFunc(fields[2:], weightNames.In) && (ends != nil || len(below) == 0 || len(below[0]) < 3 || slices.ContainsFunc(below[0], textio.LooksNumeric)):
		return true
	case ends == nil || f.recurs(i, ends...):
		return false
	}
	// The names of a pair could be labels: u and v, or node1 and node2 above node3.
	stem, _ := commonStem(fields[ends[0]], fields[ends[1]])
	telling := len(fields) > 2 || len(fields[0]) > 2 || string(fields[0]) == "V1" || string(fields[0]) == "X1"
	return sourceNames.Has(fields[ends[0]]) || telling && (i == 0 || len(fields) > 2) &&
		(stem == "" || !Some(below, ends[0], func(label []byte) bool { return strings.HasPrefix(plainName(label), stem) }))
}

// standsOverNumbers reports whether row i has words where the rows below have numbers: for their labels, or their weights.
func (f *finder) standsOverNumbers(i int) bool {
	fields := f.Sample[i]
	if slices.ContainsFunc(fields[:min(3, len(fields))], isValue) {
		return false
	} else if f.overNumbers(i, 0) && f.overNumbers(i, f.spec.Labels-1) {
		return true
	} else if f.spec.Labels < 2 || len(fields) != len(f.last()) || f.recurs(i, 0, 1) {
		return false
	}
	// One row below is too few to go by, unless the word is a weight's name, or in the weight's column.
	for j, field := range fields {
		named := j > 0 && len(field) > 1 && weightNames.Has(field) || j > 1 && slices.Contains(columnNumbers(f.spec.Columns), j)
		if !isValue(field) && len(field) > 0 && f.overNumbers(i, j) && (named || i+2 < len(f.Sample) && (j > 1 || f.Separator != textio.Blanks)) {
			return true
		}
	}
	return false
}

// overNumbers reports whether column j has only numbers below row i.
func (f *finder) overNumbers(i, j int) bool { return Every(f.Sample[i+1:], j, textio.LooksNumeric) }

// recurs reports whether row i's field in any of the columns is also one of some different row below.
func (f *finder) recurs(i int, columns ...int) bool {
	row := f.Sample[i]
	return slices.ContainsFunc(f.Sample[i+1:], func(fields [][]byte) bool {
		return !slices.EqualFunc(fields, row, bytes.Equal) && slices.ContainsFunc(columns, func(j int) bool {
			return j < len(row) && slices.ContainsFunc(fields, func(field []byte) bool { return bytes.Equal(field, row[j]) })
		})
	})
}
