package edgelist

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/sddkit/sddkit/internal/labels"
	"github.com/sddkit/sddkit/internal/matio/coo"
	"github.com/sddkit/sddkit/internal/textio"
)

// A headerFinder looks at the first rows of an edge list.
type headerFinder struct {
	*layout
	input   *textio.Source
	options *coo.Options
	head    *textio.Head
	names   *labels.Names
	// rows has the fields of the rows that head had at first.
	rows [][][]byte
}

// take consumes the rows up to the header, which is the i-th.
func (f *headerFinder) take(i int) { f.input.Skip(f.head, f.head.Rows[i]) }

func (f *headerFinder) pickColumns(wanted []string) error {
	picks := []*int{&f.source, &f.target, &f.weight}
	f.weight, f.demanded = -1, len(wanted) == 3
	named := ""
	for i, name := range wanted {
		if number, err := strconv.Atoi(strings.TrimSpace(name)); err == nil {
			*picks[i], wanted[i] = number-1, ""
		} else {
			named, wanted[i] = name, strings.TrimSpace(name)
		}
	}
	if named == "" {
		f.skipAnyHeader()
		return nil
	}
	for _, r := range f.head.All[:min(len(f.head.All), 4*textio.MostTitleRows)] {
		fields, found := f.FieldsOf(textio.Row{Text: bytes.TrimLeft(textio.Trim(r.Text), "#% ")}), true
		for i, name := range wanted {
			if name != "" {
				*picks[i] = slices.IndexFunc(fields, func(field []byte) bool { return bytes.EqualFold(f.Label(field), []byte(name)) })
				found = found && *picks[i] >= 0
			}
		}
		if found {
			f.header = fields
			f.input.Skip(f.head, r)
			return nil
		}
	}
	return f.input.Errorf(0, "no header has all the columns that --columns names; the first line is %s; give names from the header, or numbers from 1", textio.Quoted(f.head.All[0].Text))
}

// skipAnyHeader keeps the columns that were picked by number.
func (f *headerFinder) skipAnyHeader() {
	picked, log := *f.layout, f.input.Log
	f.input.Log = textio.Silence{}
	defer func() { f.input.Log = log }()
	if !f.findHeader() && picked.weight >= 0 && len(f.rows) > 1 {
		isText := func(fields [][]byte) bool {
			return picked.weight < len(fields) && !textio.LooksNumeric(fields[picked.weight])
		}
		if isText(f.rows[0]) && !isText(f.rows[1]) && !f.recurs(0, picked.source) {
			f.take(0)
		}
	}
	picked.header = f.header
	*f.layout = picked
}

// findHeader looks down to the first row that is surely an edge.
func (f *headerFinder) findHeader() bool {
	for i, fields := range f.rows[:min(len(f.rows), textio.MostTitleRows)] {
		if f.isEdge(i) {
			break
		}
		line := f.head.Rows[i].Line
		if !slices.ContainsFunc(fields, isWeight) && f.recognise(i) {
			f.header = fields
			if f.couldBeEdges(i) {
				f.input.Notice(line, "read as a header, so the edges start below it; if it is one of them, add a header above it, such as \"source target\"")
			}
			f.take(i)
			f.reviewWeight(line)
			return true
		}
		if f.isTitleOverNumbers(i) {
			f.input.Notice(line, "%s is skipped as a title or header, since all other labels are numbers", textio.Quoted(textio.Trim(f.head.Rows[i].Text)))
			f.take(i)
			return true
		}
		if len(fields) == len(f.rows[len(f.rows)-1]) && (f.recurs(i, 0) || f.recurs(i, 1)) {
			break
		}
	}
	return false
}

// isEdge reports whether row i is neither a title nor a header.
func (f *headerFinder) isEdge(i int) bool {
	fields := f.rows[i]
	if len(fields) < 2 {
		return false
	}
	return f.names != nil && f.names.Has(fields[0]) && f.names.Has(fields[1]) || textio.AllNumeric(fields[:2]) ||
		len(fields) > 2 && isWeight(fields[2]) && len(fields) <= max(3, len(f.rows[len(f.rows)-1])) && !f.isTitleInWords(i)
}

// isTitleInWords reports whether row i, like "Road survey 2020", lies just above a header with a source.
func (f *headerFinder) isTitleInWords(i int) bool {
	return i == 0 && len(f.rows) > 2 && FindColumn(f.rows[1], "source") >= 0 && !f.recurs(0, 0) && !f.recurs(0, 1)
}

// couldBeEdges reports whether the rows down to the header in row i might all be edges instead.
func (f *headerFinder) couldBeEdges(i int) bool {
	usual := FindColumn(f.rows[i], "source from") >= 0
	return (i > 0 || !usual) && !f.numbersBelow(i, 0, 1) && !slices.ContainsFunc(f.rows[:i+1], func(fields [][]byte) bool { return len(fields) != 2 })
}

// recognise picks the columns if row i has known names.
func (f *headerFinder) recognise(i int) bool {
	fields := f.rows[i]
	source, target, weight := FindColumn(fields, sourceNames), FindColumn(fields, targetNames), FindColumn(fields, WeightNames)
	sure := source >= 0 && target >= 0
	if !sure {
		source, target = 0, 1
		if len(fields) > 2 && len(fields[0]) == 0 {
			source, target = 1, 2 // An index, as pandas and R write one.
		}
		if len(fields) <= target || weight >= 0 && weight <= target {
			return false
		}
		sure = f.namesPair(i, source, target)
	}
	if i > 0 && (i == len(f.rows)-1 || f.couldBeEdges(i) && FindColumn(fields, "source") < 0) {
		return false
	}
	if weight < 0 && (!sure || f.recurs(i, source) || f.recurs(i, target)) || !sure && f.hasHeaderBelow(i) {
		return false
	}
	f.source, f.target, f.weight = source, target, weight
	return true
}

// isTableOfValues reports whether there are two columns, of which one is numbers under a weight's name.
func (f *headerFinder) isTableOfValues() bool {
	if len(f.rows) < 2 || len(f.rows[0]) != 2 || len(f.rows[len(f.rows)-1]) != 2 {
		return false
	}
	weight := FindColumn(f.rows[0], WeightNames)
	return weight >= 0 && len(f.rows[0][weight]) > 1 && FindColumn(f.rows[0], sourceNames+" "+targetNames+" "+LabelNames) >= 0 && textio.LooksNumeric(f.rows[len(f.rows)-1][weight])
}

func (f *headerFinder) hasHeaderBelow(i int) bool {
	return i+1 < len(f.rows) && len(f.rows[i+1]) > 2 && !slices.ContainsFunc(f.rows[i+1], textio.LooksNumeric)
}

// namesPair reports whether two columns of row i are named as a pair, such as node1 and
// node2, in a way that the labels below are not.
func (f *headerFinder) namesPair(i, source, target int) bool {
	first, second := columnName(f.rows[i][source]), columnName(f.rows[i][target])
	if slices.Contains([]string{"u v", "i j", "row col", "row column"}, first+" "+second) {
		return f.numbersBelow(i, source, target)
	}
	for _, suffixes := range []string{"12", "ab"} {
		stem, ok := strings.CutSuffix(first, suffixes[:1])
		if ok && len(stem) > 1 && second == stem+suffixes[1:] && i+1 < len(f.rows) {
			return !slices.ContainsFunc(f.rows[i+1:], func(fields [][]byte) bool {
				return len(fields) > source && strings.HasPrefix(columnName(fields[source]), stem)
			})
		}
	}
	return false
}

func (f *headerFinder) numbersBelow(i, source, target int) bool {
	return i+1 < len(f.rows) && !slices.ContainsFunc(f.rows[i+1:], func(fields [][]byte) bool {
		return len(fields) <= target || !textio.LooksNumeric(fields[source]) || !textio.LooksNumeric(fields[target])
	})
}

func (f *headerFinder) isTitleOverNumbers(i int) bool {
	fields := f.rows[i]
	return len(fields) > 0 && !slices.ContainsFunc(fields[:min(3, len(fields))], isWeight) && f.numbersBelow(i, 0, 1)
}

// recurs reports whether a field of row i is a label of some other row.
func (f *headerFinder) recurs(i, column int) bool {
	return column < len(f.rows[i]) && slices.ContainsFunc(f.rows[i+1:], func(fields [][]byte) bool {
		return !slices.EqualFunc(fields, f.rows[i], bytes.Equal) && slices.ContainsFunc(fields, func(field []byte) bool { return bytes.Equal(field, f.rows[i][column]) })
	})
}

// reviewWeight warns where a header suggests that the weights are not what is meant.
func (f *headerFinder) reviewWeight(line int) {
	where, log := f.input.Where(line), f.input.Log
	if f.weight >= 0 {
		if name := f.header[f.weight]; FindColumn([][]byte{name}, lengthNames) == 0 && !f.options.Resistances {
			log.Warn("%s: the column %s is read as conductances; if it holds lengths, give --resistances", where, textio.Quoted(name))
		}
		return
	}
	last := f.rows[len(f.rows)-1]
	for i, name := range f.header[:min(len(f.header), len(last))] {
		if i != f.source && i != f.target && len(name) > 0 && columnName(name) != "id" && textio.LooksNumeric(last[i]) {
			log.Warn("%s: no column is named weight, so every edge weighs 1; --columns %d,%d,%d takes the weights from %s", where, f.source+1, f.target+1, i+1, textio.Quoted(name))
			return
		}
	}
}

// findCommentedHeader takes the columns from a comment just above the edges, if it names all three.
func (f *headerFinder) findCommentedHeader() {
	first := slices.IndexFunc(f.head.All, func(r textio.Row) bool { return !textio.IsComment(r.Text) })
	if first <= 0 {
		return
	}
	fields := f.FieldsOf(textio.Row{Text: bytes.TrimLeft(textio.Trim(f.head.All[first-1].Text), "#% ")})
	source, target, weight := FindColumn(fields, sourceNames), FindColumn(fields, targetNames), FindColumn(fields, WeightNames)
	if min(source, target, weight) >= 0 && len(fields) == len(f.rows[0]) {
		f.source, f.target, f.weight = source, target, weight
	}
}

func isHashLabel(field []byte) bool {
	return len(field) > 1 && field[0] == '#' && field[1] > ' ' && field[1] != '#'
}

// findHashLabels lets lines start with a label such as #tag if second labels do, and
// otherwise warns of a comment among the edges that may be one.
func (f *headerFinder) findHashLabels() {
	doubtful, begun := 0, f.header != nil
	for _, r := range f.head.All {
		comment := textio.IsComment(r.Text)
		if begun = begun || !comment; bytes.IndexByte(r.Text, '#') < 0 {
			continue
		}
		fields := f.FieldsOf(r)
		if len(fields) <= max(f.source, f.target) || comment && !isHashLabel(fields[0]) {
			continue
		}
		if isHashLabel(fields[f.target]) {
			f.isLabel = isHashLabel
			return
		}
		if comment && begun && doubtful == 0 && !textio.LooksNumeric(fields[0][1:]) && len(f.rows) > 0 && len(fields) == len(f.rows[len(f.rows)-1]) {
			doubtful = r.Line
		}
	}
	if doubtful > 0 {
		f.input.Warn(doubtful, "the line is read as a comment; if it is an edge, put its first label in quotes")
	}
}
