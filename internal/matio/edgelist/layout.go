package edgelist

import (
	"bytes"
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sddkit/sddkit/internal/labels"
	"github.com/sddkit/sddkit/internal/matio/coo"
	"github.com/sddkit/sddkit/internal/textio"
)

// A layout says how an edge list is written.
type layout struct {
	textio.Dialect
	// source, target and weight are columns. The weight's is -1 if there is none.
	source, target, weight int
	// demanded says that every line must have the weight's column.
	demanded bool
	// header is nil unless a line names all the columns.
	header [][]byte
	// isLabel, if not nil, tells a label that starts with a comment's mark.
	isLabel func([]byte) bool
}

// Column names, without case or punctuation, in the order of preference.
const (
	sourceNames = "source src from fromnode fromnodeid fromid frombus sourceid sourcenode start startid startnode origin tail"
	targetNames = "target dst dest destination to tonode tonodeid toid tobus targetid targetnode end endid endnode head"
	lengthNames = "resistance length distance dist cost ohms"
	WeightNames = "weight weights edgeweight conductance w wt value val strength similarity count capacity score " + lengthNames
)

func columnName(field []byte) string {
	return strings.ToLower(strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return c
		}
		return -1
	}, string(field)))
}

// FindColumn returns the column with the first of the names that any has, or -1.
func FindColumn(fields [][]byte, names string) int {
	have := make([]string, len(fields))
	for i, field := range fields {
		have[i] = columnName(field)
	}
	for name := range strings.FieldsSeq(names) {
		if i := slices.Index(have, name); i >= 0 {
			return i
		}
	}
	return -1
}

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

// readLayout consumes any title and header. Names is nil unless the labels are known already.
func readLayout(s *textio.Source, h *textio.Head, o *coo.Options, names *labels.Names) (*layout, error) {
	l := &layout{target: 1, weight: 2}
	l.Dialect = textio.SniffDialect(h.Rows, 2, func(fields [][]byte) bool {
		if names != nil {
			return HasField(names, fields[0]) && HasField(names, fields[1])
		}
		return len(fields) > 2 && isWeight(fields[2])
	})
	f := &headerFinder{layout: l, input: s, options: o, head: h, names: names}
	for _, r := range h.Rows {
		f.rows = append(f.rows, l.FieldsOf(r))
	}
	if o.Columns != "" {
		if err := f.pickColumns(strings.Split(o.Columns, ",")); err != nil {
			return nil, err
		}
	} else if names == nil && f.isTableOfValues() {
		return nil, s.Errorf(h.Rows[0].Line, "the header %s names a label and a value, but an edge needs two labels; if the columns are its ends, give --columns 1,2", textio.Quoted(textio.Trim(h.Rows[0].Text)))
	} else if !f.findHeader() && names == nil {
		f.findCommentedHeader()
	}
	if names != nil {
		l.isLabel = names.Has
	} else {
		f.findHashLabels()
	}
	l.Dialect = l.WithDecimal(o.Decimal, h.Rows, func(fields [][]byte) [][]byte {
		return fields[min(len(fields), max(0, l.weight)):min(len(fields), l.weight+1)]
	})
	return l, nil
}

// isWeight also holds for the start of the dictionary that NetworkX writes in a weight's place.
func isWeight(field []byte) bool {
	return textio.LooksNumeric(field) || bytes.HasPrefix(field, []byte("{"))
}

// startsWithLabel reports whether a line that looks like a comment is an edge.
func (l *layout) startsWithLabel(line []byte) bool {
	if l.isLabel == nil {
		return false
	}
	field, _ := textio.CutPlain(textio.Trim(line), l.Separator)
	return l.isLabel(field)
}

// HasField is Has for a field of any dialect, which may be guarded or in Windows-1252.
func HasField(n *labels.Names, field []byte) bool {
	return n.Has(field) || n.Has(textio.Dialect{Separator: ','}.Label(field))
}

// LabelNames are what headers call a column of labels.
const LabelNames = "label node vertex id name index row nodeid unknown bus"
