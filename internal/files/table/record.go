package table

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/internal/files/textio"
)

// Record splits a line, and checks that it has its labels. The result is nil if the line is no record.
func (t *Table) Record(s *textio.Splitter, line []byte) ([][]byte, error) {
	if t.skipped[string(textio.Trim(line))] {
		return nil, nil
	} else if textio.IsComment(line) && !t.startsWithLabel(line, t.Separator) {
		return nil, t.checkComment(line)
	}
	fields, err := s.Split(line)
	if err != nil || len(fields) == 0 {
		return nil, err
	}
	for _, j := range t.Labels {
		switch {
		case j >= len(fields):
			return nil, fmt.Errorf("the line %s has %d of the %d columns that its labels need; if the file is no such table, name its format with --from", textio.Quoted(textio.Trim(line)), len(fields), slices.Max(t.Labels)+1)
		case len(fields[j]) == 0:
			return nil, fmt.Errorf("the line %s has an empty label; fill it in, or remove the line", textio.Quoted(textio.Trim(line)))
		case (t.noWords || textio.IsSheetError(fields[j])) && IsMissing(fields[j]) && !isQuotedIn(line, fields[j]):
			return nil, fmt.Errorf("%s stands for a missing label; fill it in, or remove the line, or if it is a name, put it in quotes", fields[j])
		}
	}
	return fields, nil
}

func isQuotedIn(line, field []byte) bool {
	return bytes.Contains(line, slices.Concat([]byte(`"`), field, []byte(`"`)))
}

func (t *Table) startsWithLabel(line []byte, separator byte) bool {
	field, _ := textio.CutPlain(textio.Trim(line), separator)
	return t.isLabel != nil && t.isLabel(field)
}

// isTag reports whether a field is like #tag or %tag.
func isTag(field []byte) bool {
	return len(field) > 1 && textio.IsComment(field) && field[1] > ' ' && field[1] != field[0]
}

// checkComment refuses a comment that could be a record whose first field is a tag. One such as "#1 2" is
// an edge that was commented out.
func (t *Table) checkComment(line []byte) error {
	fields := t.FieldsOf(textio.Row{Text: line})
	if t.isLabel != nil || len(t.Labels) == 0 || len(t.Sample) == 0 || len(fields) == 0 || !isTag(fields[0]) {
		return nil
	}
	disabled := t.Labels[0] == 0 && textio.LooksNumeric(fields[0][1:]) && !slices.ContainsFunc(fields[1:], isTag)
	if disabled || len(fields) != len(t.last()) || !all(textio.Pick(fields, t.Values), isWeight) {
		return nil
	}
	return errors.New("the line is either a comment, or a record whose first field starts as one does; put that field in quotes, or else a blank after the comment's mark")
}

// surveyLabels notes what the top of a table shows of the labels that it introduces.
func (f *finder) surveyLabels() {
	last := f.Labels[len(f.Labels)-1]
	f.noWords = true
	for i, fields := range f.Sample {
		for j, field := range fields {
			if slices.Contains(f.Labels, j) && !textio.LooksNumeric(field) && !IsMissing(field) && !isQuotedIn(f.lines[i].Text, field) {
				f.noWords = false
			}
		}
	}
	// If second labels are bare tags, then first ones can be.
	for _, r := range f.head.All {
		if last > 0 && bytes.IndexByte(r.Text, '#') >= 0 {
			fields := f.FieldsOf(r)
			if last < len(fields) && isTag(fields[last]) && !isQuotedIn(r.Text, fields[last]) && (isTag(fields[0]) || !textio.IsComment(r.Text)) {
				f.isLabel = isTag
				return
			}
		}
	}
	// Above the records, a comment is in doubt only if it has a value or a label like theirs.
	for _, r := range f.head.All {
		if r.Line >= f.Line || f.Header != nil {
			break
		}
		fields := f.FieldsOf(r)
		alike := len(fields) > 2 || last < len(fields) && Some(f.Sample, last, func(label []byte) bool { return bytes.Equal(label, fields[last]) })
		if f.noWords || !alike {
			f.skipped[string(textio.Trim(r.Text))] = true
		}
	}
}
