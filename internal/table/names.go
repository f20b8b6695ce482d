package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/sddkit/sddkit/internal/textio"
)

// Column names, without case or punctuation, in the order of preference.
const (
	sourceNames = "source src from fromnode fromnodeid fromid frombus sourceid sourcenode start startid startnode origin tail"
	targetNames = "target dst dest destination to tonode tonodeid toid tobus targetid targetnode end endid endnode head"
	labelNames  = "label node vertex id name index row nodeid unknown bus"
	endNames    = "index fid oid objectid gid" // These are an index, unless an end would be lacking.
	indexNames  = "level0 unnamed0 unnamed01 ogcfid rowid edgeid " + endNames
	lengthNames = "resistance length distance dist cost ohms"
	weightNames = "weight weights edgeweight conductance w wt value val strength similarity count freq capacity score " + lengthNames
)

func plainName(field []byte) string {
	return strings.ToLower(strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return c
		}
		return -1
	}, string(field)))
}

// findName returns the column with the first of the names that any has, or -1.
func findName(fields [][]byte, names string) int {
	have := make([]string, len(fields))
	for i, field := range fields {
		have[i] = plainName(field)
	}
	for name := range strings.FieldsSeq(names) {
		if i := slices.Index(have, name); i >= 0 {
			return i
		}
	}
	return -1
}

func isNamed(field []byte, names string) bool { return findName([][]byte{field}, names) == 0 }

func isIndexName(field []byte) bool {
	return len(field) == 0 || isNamed(field, indexNames)
}

// IsWeightName reports whether a header's field is a usual name for weights.
func IsWeightName(field []byte) bool { return isNamed(field, weightNames) }

// IsLengthName reports whether it is one for their inverses.
func IsLengthName(field []byte) bool { return isNamed(field, lengthNames) }

// IsMissing reports whether a field is how R, pandas, databases or spreadsheets write no value.
func IsMissing(field []byte) bool { return len(field) == 0 || isNamed(field, "na nan null none") }

// findEnds returns the columns that a header names as an edge's ends, or nil. Names such as
// node1 and node2 count unless the labels below are like them.
func (f *finder) findEnds(header [][]byte, below [][][]byte) []int {
	if source, target := findName(header, sourceNames), findName(header, targetNames); source >= 0 && target >= 0 {
		return []int{source, target}
	}
	for j := range len(header) - 1 {
		first, second := plainName(header[j]), plainName(header[j+1])
		if slices.Contains([]string{"u v", "i j", "row col", "row column"}, first+" "+second) &&
			(len(header) > 2 || column(below, j, textio.LooksNumeric) && column(below, j+1, textio.LooksNumeric)) {
			return []int{j, j + 1}
		}
		for _, suffixes := range []string{"12", "ab"} {
			stem, ok := strings.CutSuffix(first, suffixes[:1])
			if ok && (len(stem) > 1 || len(header) == 2 && (string(header[0]) == "V1" || string(header[0]) == "X1")) && second == stem+suffixes[1:] &&
				all(below, func(fields [][]byte) bool { return j < len(fields) && !strings.HasPrefix(plainName(fields[j]), stem) }) {
				return []int{j, j + 1}
			}
		}
	}
	return nil
}
