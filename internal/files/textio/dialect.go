package textio

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
)

// Blanks stands for a separator of any run of spaces and tabs.
const Blanks = ' '

// The values of --decimal.
const (
	DecimalPoint = "point"
	DecimalComma = "comma"
)

// A Dialect is how a file separates fields and spells numbers.
type Dialect struct {
	Separator byte
	// Width, unless it is 0, is the most fields that a line may have before any comment.
	Width int
	// Decimal names the decimal mark, which is the point if it is empty.
	Decimal string
	// Infinite makes infinity a number, as it is for a resistance.
	Infinite bool
	// asked says that the user named the decimal mark, so that the other one separates thousands.
	asked bool
}

// A Splitter cuts lines into fields, for one thread.
type Splitter struct {
	Dialect
	FloatScanner
	fields [][]byte
}

// NewSplitter returns a Splitter for lines in d.
func (d Dialect) NewSplitter() *Splitter {
	return &Splitter{Dialect: d, FloatScanner: newFloatScanner()}
}

var errOpenQuote = errors.New(`a quotation mark is not closed on its line; close it, or remove the line break from the field, or if the mark is part of a label, put that in quotes and double the mark`)

// Split returns a line's fields without blanks round them, quotes, or empty ones at the
// end. They are valid until the next call.
func (s *Splitter) Split(line []byte) ([][]byte, error) {
	separator := s.Separator
	if separator == '\t' && (bytes.IndexByte(Trim(line), '\t') < 0 || mixesBlanks(line)) {
		separator = Blanks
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
	if s.Width > 0 && len(s.fields) > s.Width && !IsComment(s.fields[s.Width]) {
		return nil, fmt.Errorf("the line has %d columns, where the top of the file has %d; put a label or a number that holds the separator in quotes, or pick an edge list's columns by number with --columns", len(s.fields), s.Width)
	}
	return s.fields, nil
}

// mixesBlanks reports whether a line of numbers has spaces between some of the first, where a tab is expected.
func mixesBlanks(line []byte) bool {
	first, rest := CutPlain(line, '\t')
	second, _ := CutPlain(rest, '\t')
	return (IsRowOfNumbers(first) || IsRowOfNumbers(second)) && IsRowOfNumbers(line)
}

// FieldsOf is split for a look at a row: its result lasts, and is nil for a faulty line.
func (d Dialect) FieldsOf(r Row) [][]byte {
	fields, _ := (&Splitter{Dialect: d}).Split(r.Text)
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
		if junk, rest := CutPlain(after, separator); len(junk) == 0 {
			return field, rest, nil
		} else if bytes.IndexByte(field, '\n') >= 0 {
			return nil, nil, errOpenQuote
		}
	}
	field, rest = CutPlain(line, separator)
	return field, rest, nil
}

// CutPlain splits off a line's first field, and takes no notice of quotes.
func CutPlain(line []byte, separator byte) (field, rest []byte) {
	for i, c := range line {
		if c == separator || c == '\t' && separator == Blanks {
			return Trim(line[:i]), line[i+1:]
		}
	}
	return Trim(line), nil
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
		return Trim(field), line[at+1:], true
	}
	return nil, nil, false
}

// SniffDialect finds how rows are written. It goes by their later half, since a title or
// a header may come first. The separator is the first with which they all fit, or else
// the first that gives them all, or most of them, the least number of fields.
func SniffDialect(rows []Row, least int, fits func(fields [][]byte) bool) Dialect {
	const mostRows = 200
	rows = rows[len(rows)/2:]
	rows = rows[:min(len(rows), mostRows)]
	best, bestScore := Dialect{Separator: Blanks}, 0
	for _, separator := range []byte{'\t', ';', ',', '|', Blanks} {
		d, split, fitting := Dialect{Separator: separator}, 0, 0
		for _, r := range rows {
			if fields := d.FieldsOf(r); len(fields) >= least && (separator == Blanks || d.separates(r, fields)) {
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
func (d Dialect) separates(r Row, fields [][]byte) bool {
	text := Trim(r.Text)
	if len(fields) > 1 && d.Separator != ',' && text[0] != '"' && bytes.Contains(fields[0], []byte(`,"`)) && bytes.Count(fields[0], []byte(`"`))%2 == 1 {
		return false // It lies inside a quoted field of CSV.
	}
	return bytes.IndexByte(text, d.Separator) >= 0 && (len(fields) > 1 || text[len(text)-1] == d.Separator)
}

// WithDecimal returns d with the decimal mark that the numbers in rows show. If they show none, or both,
// the flag decides. It does not overrule them, since one flag serves all of a command's files.
func (d Dialect) WithDecimal(flag string, rows []Row, numbers func(fields [][]byte) [][]byte) Dialect {
	if flag == "" && !slices.ContainsFunc(rows, func(r Row) bool { return bytes.IndexByte(r.Text, ',') >= 0 }) {
		return d
	}
	shown := map[string]bool{}
	for _, r := range rows {
		for _, field := range numbers(d.FieldsOf(r)) {
			if LooksNumeric(field) {
				shown[decimalOf(field)] = true
			}
		}
	}
	d.Decimal = flag
	if shown[DecimalComma] && !shown[DecimalPoint] {
		d.Decimal = DecimalComma
	} else if shown[DecimalPoint] && !shown[DecimalComma] {
		d.Decimal = DecimalPoint
	}
	d.asked = flag != "" && flag == d.Decimal
	return d
}

// FieldsFrom returns a function that drops the fields before the first.
func FieldsFrom(first int) func([][]byte) [][]byte {
	return func(fields [][]byte) [][]byte { return fields[min(first, len(fields)):] }
}
