package table

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/sddkit/sddkit/internal/files/textio"
)

// Names are names of columns, without case or punctuation, in the order of preference.
type Names string

// The names by which columns are picked.
const (
	sourceNames Names = "source src from fromnode fromnodeid fromid frombus fnode fbus sourceid sourcenode startid startnode initnode origin"
	targetNames Names = "target dst dest destination to tonode tonodeid toid tobus tnode tbus targetid targetnode endid endnode termnode"
	// IndexNames are for a column that only names the rows.
	IndexNames Names = "index level0 unnamed0 unnamed01 fid ogcfid oid objectid gid rowid edgeid"
	// LabelNames are for the one label of a record.
	LabelNames Names = "label node vertex cell id name index row nodeid unknown bus site station"
	// ConductanceNames are for weights that join more strongly as they grow.
	ConductanceNames Names = "conductance conductances siemens admittance strength similarity affinity count n freq frequency capacity flow score"
	// ResistanceNames are for their inverses.
	ResistanceNames Names = "resistance resistances ohm ohms kohm ω r impedance length len leng distance dist cost km meters metres miles duration minutes traveltime"
	// neutralNames do not say which way a weight counts.
	neutralNames Names = "weight weights edgeweight w wt value val"
	weightNames        = neutralNames + " " + ConductanceNames + " " + ResistanceNames
	valueNames         = weightNames + " b x rhs load amps current volts voltage potential"
	// attributeNames are for numbers that are never weights.
	attributeNames = IndexNames + " id osmid key label name type code year date timestamp"
)

var (
	punctuation = regexp.MustCompile(`[^\pL\pN]`)
	word        = regexp.MustCompile(`[A-Z]?[a-z]+|[A-Z]+|Ω`)
	// WellKnownPoint matches a point in WKT, such as POINT (15 25), which is never a name.
	WellKnownPoint = regexp.MustCompile(`^(?i)(srid=\d+;)?(multi)?point ?z?m? ?\(.* .*\)$`)
	// placeholder is what R, pandas, GDAL and Spark call a column that has no name.
	placeholder = regexp.MustCompile(`^(?i:x|(v|x|_c|col|column|field|var)?[ _.]*\d+)?$`)
)

func plainName(field []byte) string {
	return strings.ToLower(string(punctuation.ReplaceAll(field, nil)))
}

// Find returns the column with the first of the names that any has, or -1.
func (names Names) Find(fields [][]byte) int {
	have := make([]string, len(fields))
	for j, field := range fields {
		have[j] = plainName(field)
	}
	for name := range strings.FieldsSeq(string(names)) {
		if j := slices.Index(have, name); j >= 0 {
			return j
		}
	}
	return -1
}

// Has reports whether a field is one of the names.
func (names Names) Has(field []byte) bool { return names.Find([][]byte{field}) == 0 }

// In reports whether a field is one of the names or has one as a word, as Shape_Length has length.
func (names Names) In(field []byte) bool {
	return names.Has(field) || names.Find(word.FindAll(field, -1)) >= 0
}

// IsMissing reports whether a field is how R, pandas, databases or spreadsheets write no value.
func IsMissing(field []byte) bool {
	return slices.Contains([]string{"", "NA", "<NA>", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", `\N`}, string(field)) || textio.IsSheetError(field)
}

// HasNames reports whether there is a header that does more than count the columns, as V1, V2, V3 and a, b, c do.
func (t *Table) HasNames() bool {
	names := t.Header[t.Index:]
	letters := bytes.ToLower(bytes.Join(names, nil))
	return !all(names, placeholder.Match) && !(len(letters) == len(names) && strings.Contains("abcdefghijklmnopqrstuvw", string(letters)))
}

// findEnds returns the columns that a header names as an edge's ends, or nil. A pair such as node1 and
// node2, or start and end, could name other things too, so it counts only before any unknown name.
func findEnds(header [][]byte) []int {
	if ends := []int{sourceNames.Find(header), targetNames.Find(header)}; slices.Min(ends) >= 0 {
		return ends
	}
	for j := range len(header) - 1 {
		if _, paired := commonStem(header[j], header[j+1]); paired {
			return []int{j, j + 1}
		} else if len(header[j]) > 0 && !(attributeNames + " " + weightNames).Has(header[j]) {
			break
		}
	}
	return nil
}

// commonStem returns the rest of two names that differ only as those of an edge's ends do.
func commonStem(first, second []byte) (stem string, paired bool) {
	const pairs = "0/1 1/2 a/b i/j u/v row/col row/column from/to source/target src/dst start/end origin/destination origin/dest tail/head head/tail"
	a, b := plainName(first), plainName(second)
	for pair := range strings.FieldsSeq(pairs) {
		one, other, _ := strings.Cut(pair, "/")
		if stem, found := strings.CutSuffix(a, one); found && b == stem+other {
			return stem, true
		} else if stem, found := strings.CutPrefix(a, one); found && b == other+stem && len(one) > 1 {
			return stem, true
		}
	}
	return "", false
}
