package exchange

import (
	"bytes"
	"errors"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// blanks stands for a separator of any run of spaces and tabs.
const blanks = ' '

// The values of --decimal.
const (
	decimalPoint = "point"
	decimalComma = "comma"
)

// A dialect is how a file separates fields and spells numbers.
type dialect struct {
	separator byte
	// decimal is empty if nothing shows which mark is the decimal one.
	decimal string
}

// A splitter cuts lines into fields, for one thread.
type splitter struct {
	dialect
	floatScanner
	fields [][]byte
}

func (d dialect) splitter() *splitter { return &splitter{dialect: d, floatScanner: newFloatScanner()} }

var errOpenQuote = errors.New(`a quotation mark is not closed on its line; close it, or remove the line break from the field, or if the mark is part of a label, put that in quotes and double the mark`)

// split returns a line's fields without blanks round them, quotes, or empty ones at the
// end. They are valid until the next call.
func (s *splitter) split(line []byte) ([][]byte, error) {
	separator := s.separator
	if separator == '\t' && bytes.IndexByte(trim(line), '\t') < 0 {
		separator = blanks
	}
	s.fields = s.fields[:0]
	folded := bytes.IndexByte(line, foldedBreak) >= 0
	for line = bytes.TrimPrefix(line, []byte(byteOrderMark)); len(line) > 0; {
		for len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && separator != '\t') {
			line = line[1:]
		}
		field, rest, err := cutField(line, separator)
		if err != nil {
			return nil, err
		} else if folded && bytes.IndexByte(field, foldedBreak) >= 0 {
			return nil, errOpenQuote // The folder took a mark inside a label for one that opens a field.
		}
		s.fields, line = append(s.fields, field), rest
	}
	for len(s.fields) > 0 && len(s.fields[len(s.fields)-1]) == 0 {
		s.fields = s.fields[:len(s.fields)-1]
	}
	return s.fields, nil
}

// fieldsOf is split for a look at a row: its result lasts, and is nil for a faulty line.
func (d dialect) fieldsOf(r row) [][]byte {
	fields, _ := (&splitter{dialect: d}).split(r.text)
	return fields
}

func cutField(line []byte, separator byte) (field, rest []byte, err error) {
	if len(line) > 0 && line[0] == '"' {
		field, after, closed := cutQuoted(line)
		if !closed {
			return nil, nil, errOpenQuote
		}
		if len(after) == 0 {
			return field, nil, nil
		}
		if junk, rest := cutPlain(after, separator); len(junk) == 0 {
			return field, rest, nil
		} else if bytes.IndexByte(field, '\n') >= 0 {
			return nil, nil, errOpenQuote
		}
	}
	field, rest = cutPlain(line, separator)
	return field, rest, nil
}

func cutPlain(line []byte, separator byte) (field, rest []byte) {
	for i, c := range line {
		if c == separator || c == '\t' && separator == blanks {
			return trim(line[:i]), line[i+1:]
		}
	}
	return trim(line), nil
}

// cutQuoted undoes the quotes with which line starts.
func cutQuoted(line []byte) (field, rest []byte, closed bool) {
	doubled := false
	for at := 1; at < len(line); at++ {
		if line[at] != '"' {
			continue
		}
		if at+1 < len(line) && line[at+1] == '"' {
			doubled = true
			at++
			continue
		}
		if field = line[1:at]; doubled {
			field = bytes.ReplaceAll(field, []byte(`""`), []byte(`"`))
		}
		if bytes.IndexByte(field, foldedBreak) >= 0 {
			field = bytes.ReplaceAll(field, []byte{foldedBreak}, []byte("\n"))
		}
		return trim(field), line[at+1:], true
	}
	return nil, nil, false
}

// label returns a field as UTF-8, without the guard that CSV puts before a formula.
func (d dialect) label(field []byte) []byte {
	if d.separator == ',' && len(field) > 1 && field[0] == '\'' && needsGuard(string(field[1:])) {
		field = field[1:]
	}
	if !utf8.Valid(field) {
		field, _ = charmap.Windows1252.NewDecoder().Bytes(field) // Every byte decodes.
	}
	return field
}

// sniffDialect finds how rows are written. It goes by their later half, since a title or
// a header may come first. The separator is the first with which they all fit, or else
// the first that gives them all, or most of them, the least number of fields.
func sniffDialect(rows []row, least int, fits func(fields [][]byte) bool) dialect {
	const mostRows = 200
	rows = rows[len(rows)/2:]
	rows = rows[:min(len(rows), mostRows)]
	best, bestScore := dialect{separator: blanks}, 0
	for _, separator := range []byte{'\t', ';', ',', '|', blanks} {
		d, split, fitting := dialect{separator: separator}, 0, 0
		for _, r := range rows {
			if fields := d.fieldsOf(r); len(fields) >= least && (separator == blanks || d.separates(r, fields)) {
				if split++; fits(fields) {
					fitting++
				}
			}
		}
		score := 0
		for _, passed := range []bool{2*split > len(rows), split == len(rows), fitting == len(rows)} {
			if passed {
				score++
			}
		}
		if score > bestScore {
			best, bestScore = d, score
		}
	}
	return best
}

// separates reports whether d's separator has a part in the fields of a row.
func (d dialect) separates(r row, fields [][]byte) bool {
	text := trim(r.text)
	if len(fields) > 1 && d.separator != ',' && text[0] != '"' && bytes.Contains(fields[0], []byte(`,"`)) && bytes.Count(fields[0], []byte(`"`))%2 == 1 {
		return false // It lies inside a quoted field of CSV.
	}
	return bytes.IndexByte(text, d.separator) >= 0 && (len(fields) > 1 || text[len(text)-1] == d.separator)
}

// withDecimal returns d with the decimal mark that was asked for, or else that the numbers in rows show.
func (d dialect) withDecimal(asked string, rows []row, numbers func(fields [][]byte) [][]byte) dialect {
	if d.decimal = asked; asked != "" {
		return d
	}
	if !slices.ContainsFunc(rows, func(r row) bool { return bytes.IndexByte(r.text, ',') >= 0 }) {
		return d
	}
	commas := false
	for _, r := range rows {
		for _, field := range numbers(d.fieldsOf(r)) {
			if looksNumeric(field) {
				commas = commas || bytes.IndexByte(field, ',') >= 0
				if shown := decimalOf(field); shown != "" && d.decimal != decimalComma {
					d.decimal = shown
				}
			}
		}
	}
	if d.decimal == "" && commas && d.separator == ';' {
		d.decimal = decimalComma
	} else if d.decimal == decimalPoint && !commas {
		d.decimal = "" // A later number may still show a comma.
	}
	return d
}

// from returns a function that drops the fields before the first.
func from(first int) func([][]byte) [][]byte {
	return func(fields [][]byte) [][]byte { return fields[min(first, len(fields)):] }
}
