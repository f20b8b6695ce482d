package table

import (
	"bytes"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/sddkit/sddkit/internal/textio"
)

// CheckColumns refuses a value of --columns that no file could fit.
func CheckColumns(columns string) error {
	names := strings.Split(columns, ",")
	for i, name := range names {
		if number, err := strconv.Atoi(strings.TrimSpace(name)); strings.TrimSpace(name) == "" || err == nil && number < 1 || slices.Index(names, name) < i {
			names = nil
		}
	}
	if len(names) != 2 && len(names) != 3 {
		return errors.New("--columns takes two or three different columns, source,target[,weight], by name or by number from 1")
	}
	return nil
}

// pickAsked obeys --columns. A name may also stand in a comment.
func (f *finder) pickAsked(wanted []string) error {
	picks, named := make([]int, len(wanted)), map[int][]byte{}
	for i, name := range wanted {
		number, err := strconv.Atoi(strings.TrimSpace(name))
		if picks[i] = number - 1; err != nil {
			named[i] = []byte(strings.TrimSpace(name))
		}
	}
	f.Labels, f.Values, f.Named = picks[:2], picks[2:], true
	defer f.findHashLabels()
	if len(named) == 0 {
		at := f.findHeader()
		if at < 0 && len(picks) > 2 && len(f.rows) > 1 && picks[2] < len(f.rows[0]) && !f.recurs(0, picks[0]) &&
			!textio.LooksNumeric(f.rows[0][picks[2]]) && !IsMissing(f.rows[0][picks[2]]) && column(f.rows[1:2], picks[2], textio.LooksNumeric) {
			at = 0
		}
		f.takeHeader(at)
		return nil
	}
	for _, r := range f.head.All[:min(len(f.head.All), 4*textio.MostTitleRows)] {
		header, row := f.uncommented(r), slices.IndexFunc(f.lines, func(line textio.Row) bool { return line.Line == r.Line })
		if row >= 0 && f.lacksIndex(row) {
			header = append([][]byte{nil}, header...)
		}
		for i, name := range named {
			picks[i] = slices.IndexFunc(header, func(field []byte) bool { return bytes.EqualFold(f.Label(field), name) })
		}
		if slices.Min(picks) >= 0 {
			if f.takeHeader(row); row < 0 {
				f.source.Skip(f.head, r)
			}
			f.Header, f.repeated = header, f.uncommented(r)
			return nil
		}
	}
	return f.source.Errorf(0, "no header has all the columns that --columns names; the first line is %s; give names from the header, or numbers from 1", textio.Quoted(f.head.All[0].Text))
}

func (f *finder) uncommented(r textio.Row) [][]byte {
	if textio.IsComment(r.Text) {
		r.Text = bytes.TrimLeft(textio.Trim(r.Text), "#% ")
	}
	return f.FieldsOf(r)
}

// pickEnds takes an edge's columns by their names, or else the first three after any index.
func (f *finder) pickEnds() error {
	header, weight := f.Header, f.Index+2
	if top := f.rows[0]; f.spec.Known == nil && len(top) == 2 && len(f.last()) == 2 && len(f.rows) > 1 {
		if j := findName(top, weightNames); j >= 0 && len(top[j]) > 1 && findName(top, sourceNames+" "+targetNames+" "+labelNames) >= 0 && textio.LooksNumeric(f.last()[j]) {
			return f.errOneLabel(top)
		}
	}
	if header == nil && f.spec.Known == nil {
		header = f.commentedHeader()
	}
	ends, named := f.findEnds(header, f.Sample), findName(header, weightNames)
	if f.Named = ends != nil; f.Named && named < 0 && isNamed(header[ends[0]], "i") {
		named = findName(header, "x") // R's Matrix names its triplets so.
	} else if !f.Named {
		// What seemed an index holds ends if it has two columns and one follows, or if no other column can.
		if f.Index > 1 && len(header) == f.Index+1 && len(header[f.Index-1]) == 0 {
			f.Index -= 2
		} else if f.Index > 0 && (named == f.Index+1 || len(header) == 2) && isNamed(header[f.Index-1], endNames) {
			f.Index--
			f.source.Warn(f.Line-1, "the column %s is read as an edge's first end, and not as an index; --columns confirms that", textio.Quoted(header[f.Index]))
		}
		ends, weight = []int{f.Index, f.Index + 1}, f.Index+2
	}
	switch {
	case f.Index > 0 && !f.Named && (len(header) <= ends[1] || named == ends[1]):
		return f.errOneLabel(header)
	case named >= 0 && !slices.Contains(ends, named):
		if weight = named; !f.Named && weight > ends[1]+1 && f.spec.Known == nil {
			f.source.Warn(0, "the header does not say which columns are the ends, so they are %s and %s; --columns %d,%d,%d confirms that", textio.Quoted(header[ends[0]]), textio.Quoted(header[ends[1]]), ends[0]+1, ends[1]+1, weight+1)
		}
	case f.Named || header != nil && !f.holdsNumbers(weight):
		weight = -1
	}
	if f.Labels = ends; weight >= 0 && f.spec.Values == Weight {
		f.Values = []int{weight}
	}
	f.findHashLabels()
	return nil
}

func (f *finder) errOneLabel(header [][]byte) error {
	return f.source.Errorf(max(1, f.Line-1), "the header %s has one column of labels and one of values, but an edge needs two labels; if the columns are its ends, give --columns 1,2", textio.Quoted(bytes.Join(header, []byte{f.Separator})))
}

// holdsNumbers reports whether a column is meant for numbers, though some may be missing.
func (f *finder) holdsNumbers(j int) bool {
	return slices.ContainsFunc(f.Sample, func(fields [][]byte) bool {
		return j < len(fields) && (isWeight(fields[j]) || len(fields[j]) > 0 && IsMissing(fields[j]))
	})
}

// commentedHeader returns a comment just above the edges, if it names all three columns.
func (f *finder) commentedHeader() [][]byte {
	if first := slices.IndexFunc(f.head.All, func(r textio.Row) bool { return !textio.IsComment(r.Text) }); first > 0 {
		fields := f.uncommented(f.head.All[first-1])
		if min(findName(fields, sourceNames), findName(fields, targetNames), findName(fields, weightNames)) >= 0 && len(fields) == len(f.Sample[0]) {
			return fields
		}
	}
	return nil
}

func isHashLabel(field []byte) bool {
	return len(field) > 1 && field[0] == '#' && field[1] > ' ' && field[1] != '#'
}

// findHashLabels lets lines start with a label such as #tag if second labels do, and
// otherwise warns of a comment among the edges that may be one.
func (f *finder) findHashLabels() {
	doubtful, begun := 0, f.Header != nil
	for _, r := range f.head.All {
		comment := textio.IsComment(r.Text)
		if begun = begun || !comment; f.spec.Known != nil || bytes.IndexByte(r.Text, '#') < 0 {
			continue
		}
		fields := f.FieldsOf(r)
		if slices.Min(f.Labels) < 0 || len(fields) <= slices.Max(f.Labels) || comment && !isHashLabel(fields[0]) {
			continue
		}
		if isHashLabel(fields[f.Labels[1]]) {
			f.isLabel = isHashLabel
			return
		}
		if comment && begun && doubtful == 0 && !textio.LooksNumeric(fields[0][1:]) && len(fields) == len(f.last()) {
			doubtful = r.Line
		}
	}
	if doubtful > 0 {
		f.source.Warn(doubtful, "the line is read as a comment; if it is an edge, put its first label in quotes, and otherwise a blank after the #")
	}
}

// pickLabelAndValues takes the labels from a column that is named so, or else from the first after
// any index, or else from the index: whichever first holds known ones.
func (f *finder) pickLabelAndValues() {
	var candidates []int
	if named := findName(f.Header[f.Index:], labelNames); named >= 0 {
		candidates = append(candidates, f.Index+named)
	}
	if f.Index > 0 && (f.spec.Values == None || f.holdsNumbers(f.Index+1)) {
		candidates = append(candidates, f.Index)
	}
	candidates = append(candidates, max(0, f.Index-1))
	known := slices.DeleteFunc(slices.Clone(candidates), func(j int) bool { return !column(f.Sample, j, f.knows) })
	label := append(known, candidates...)[0]
	if len(known) > 1 && label == f.Index && f.Index > 0 && textio.LooksNumeric(f.Sample[0][label]) && !isNamed(f.Header[label], labelNames) && f.spec.Values == Numbers {
		f.source.Warn(0, "both the index and the column %s hold labels, and the column is taken; name the right one label in the header", textio.Quoted(f.Header[label]))
	}
	if f.Labels = []int{label}; f.spec.Values == Numbers {
		f.pickValues(f.Index, label)
	}
}

// pickValues takes the columns from first on that hold numbers, other than labels.
func (f *finder) pickValues(first, label int) {
	if f.Header == nil && len(f.Sample) > 0 {
		for j := label + 1; j < len(f.Sample[0]); j++ {
			f.Values = append(f.Values, j)
		}
	}
	for j := first; j < len(f.Header); j++ {
		switch name := f.Header[j]; {
		case j == label || label >= 0 && len(f.Header) > 2 && (len(name) == 0 || isNamed(name, labelNames)):
		case f.holdsNumbers(j) || len(f.Header) == label+2 && len(f.Values) == 0:
			f.Values = append(f.Values, j)
		case j > 0:
			f.source.Notice(0, "the column %s holds no numbers, and is ignored", textio.Quoted(name))
		}
	}
}

// pickNumbers takes the columns of rows without labels. An index of numbers is among them, so that its order can be checked.
func (f *finder) pickNumbers() error {
	if f.Separator == ',' && f.spec.Decimal != textio.DecimalPoint && len(f.Header) < 2 {
		titled := len(f.Sample) < len(f.rows)
		if decimals, sure := hasDecimalCommas(f.lines); decimals && !sure && !titled && f.spec.Decimal == "" {
			return f.source.Errorf(f.Line, "%s is either two columns, or one number with a decimal comma; say which with --decimal point or --decimal comma", textio.Quoted(textio.Trim(f.lines[0].Text)))
		} else if decimals {
			f.setDialect(textio.Dialect{Separator: textio.Blanks})
		}
	}
	if len(f.Header) > 1 && f.Index == 0 && isNamed(f.Header[0], labelNames) {
		f.Index = 1
	}
	if f.Index > 0 && column(f.Sample, f.Index-1, textio.LooksNumeric) && !slices.ContainsFunc(f.Sample, func(fields [][]byte) bool { return !textio.IsWhole(string(fields[f.Index-1])) }) {
		f.Values = []int{f.Index - 1}
	}
	f.pickValues(f.Index, -1)
	return nil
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

// StartsWithNumbering reports whether the first record of a table of numbers may be the header 0,1,2 that
// pandas gives to columns without names: it is spelled unlike the others.
func (t *Table) StartsWithNumbering() bool {
	return t.Header == nil && len(t.Sample) > 0 && counts(t.Sample[0], 0) && column(t.Sample[1:], 0, func(field []byte) bool { return bytes.ContainsAny(field, ".,e") })
}
