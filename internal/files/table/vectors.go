package table

import (
	"bytes"
	"slices"

	"github.com/sddkit/sddkit/internal/files/textio"
)

// pickLabelAndValues takes the labels from a column that is named so. Failing that, they are in the
// first column that holds known ones and is not named for values, or else in the index.
func (f *finder) pickLabelAndValues() error {
	// A misspelled label, which is refused later, must not make another column seem the right one.
	known := func(j int) bool {
		return Every(f.Sample, j, f.knows) || Some(f.Sample, j, f.knows) && !Some(f.Sample, j, IsFraction)
	}
	named := f.Index + LabelNames.Find(f.Header[f.Index:])
	valued := f.spec.Values != None
	others := f.Where(func(j int, name []byte) bool { return known(j) && !(valued && valueNames.In(name)) })
	label := max(0, f.Index-1)
	switch {
	case named >= f.Index && (Some(f.Sample, named, f.knows) || len(others) == 0 && !known(label)):
		label = named
	case len(others) == 0 || valued && len(f.Header) == f.Index+1:
	case valued && f.Index > 0 && known(label) && !LabelNames.In(f.Header[others[0]]) && f.HoldsNumbers(others[0]):
		return f.Ask("whether the labels are in the index or in a column", "name the right one label")
	default:
		label = others[max(0, slices.IndexFunc(others, func(j int) bool { return LabelNames.In(f.Header[j]) }))]
	}
	f.Labels = []int{label}
	if valued {
		f.pickValues(label)
	}
	return nil
}

// PickEndsAndValues is the Spec.Pick of rows that have an edge's two ends, and values.
func PickEndsAndValues(t *Table) error {
	t.Labels = findEnds(t.Header)
	if t.Labels == nil {
		t.Labels = []int{t.Index, t.Index + 1}
	}
	for j := t.Index; len(t.Sample) > 0 && j < max(len(t.Header), len(t.Sample[0])); j++ {
		if !slices.Contains(t.Labels, j) && (t.Header == nil || t.HoldsNumbers(j)) {
			t.Values = append(t.Values, j)
		}
	}
	return nil
}

// pickValues takes the columns after the index that hold numbers, other than labels.
func (f *finder) pickValues(label int) {
	if f.Header == nil && len(f.Sample) > 0 {
		for j := label + 1; j < len(f.Sample[0]); j++ {
			f.Values = append(f.Values, j)
		}
	}
	for j := f.Index; j < len(f.Header); j++ {
		switch name := f.Header[j]; {
		case j == label || label >= 0 && len(f.Header) > 2 && (len(name) == 0 || LabelNames.Has(name)):
		case f.HoldsNumbers(j) || len(f.Header) == label+2 && len(f.Values) == 0:
			f.Values = append(f.Values, j)
		case j > 0:
			f.source.Notice(0, "the column %s holds no numbers, and is ignored", textio.Quoted(name))
		}
	}
}

// pickNumbers takes the columns of rows that need no labels. An index of numbers is among them, so that its order can be checked.
func (f *finder) pickNumbers() error {
	const telling = 4
	if named := f.Index + LabelNames.Find(f.Header[f.Index:]); named > 0 && named >= f.Index && Every(f.Sample, named, f.knows) || f.listsParts() {
		return f.pickLabelAndValues()
	}
	if f.Separator == ',' && f.spec.Decimal != textio.DecimalPoint && len(f.Header) < 2 {
		if possible, sure := hasDecimalCommas(f.lines); possible && !sure && f.source.Line == 0 && f.spec.Decimal == "" {
			return f.source.Errorf(f.Line, "%s is either two columns, or one number with a decimal comma; say which with --decimal point or --decimal comma", textio.Quoted(textio.Trim(f.lines[0].Text)))
		} else if possible {
			f.setDialect(textio.Dialect{Separator: textio.Blanks})
		}
	}
	for f.Index < len(f.Header)-1 && LabelNames.Has(f.Header[f.Index]) {
		f.Index++
	}
	if f.Index > 0 && Every(f.Sample, f.Index-1, func(field []byte) bool { return textio.IsWhole(string(field)) }) {
		f.Values = []int{f.Index - 1}
	}
	f.pickValues(-1)
	several := slices.Contains(f.Values, f.Index) && slices.Max(f.Values) > f.Index
	if several && len(f.Sample) >= telling && CountsRows(f.Sample, f.Index) && (f.Header == nil || !valueNames.In(f.Header[f.Index])) {
		return f.source.Errorf(f.Line, "column %d counts the rows, so it may be an index or a vector; say which with a header that names it index or value", f.Index+1)
	}
	return nil
}

// KeepsIndex reports whether the first of the Values is an index, which its reader must check and drop.
func (t *Table) KeepsIndex() bool { return len(t.Values) > 0 && t.Values[0] < t.Index }

// listsParts reports whether the rows are "vertex part", as fiedler prints cuts and clusters: known
// vertices in ascending order, and parts that are numbered from 0 without a gap.
func (f *finder) listsParts() bool {
	if f.Header != nil || f.spec.Decimal != "" || len(f.Sample) < 2 || f.Separator != '\t' && f.Separator != ',' {
		return false
	}
	var vertices, parts []int
	for _, fields := range f.Sample {
		numbers, whole := textio.WholeNumbers(fields)
		if !whole || len(fields) != 2 || !f.knows(fields[0]) || !textio.AllDigits(fields[1]) {
			return false
		}
		vertices, parts = append(vertices, numbers[0]), append(parts, numbers[1])
	}
	slices.Sort(parts)
	highest := slices.Max(parts)
	gapless := len(slices.Compact(parts)) == highest+1 && (highest > 0 || f.Separator == '\t')
	return (gapless || !f.Whole) && slices.IsSorted(vertices) && len(slices.Compact(vertices)) == len(f.Sample)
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
