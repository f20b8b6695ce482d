package matio

import (
	"bytes"
	"slices"
	"strings"

	"github.com/sddkit/sddkit/internal/textio"
)

const knownFormats = "give Matrix Market, an edge list, METIS, DIMACS, .npy or .npz"

// refuseForeign refuses formats that could be mistaken for an edge list.
func refuseForeign(s *textio.Source, h *textio.Head, rows [][][]byte) error {
	first := strings.ToLower(string(textio.Trim(h.Rows[0].Text)))
	starts := func(prefixes ...string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(first, prefix) })
	}
	var kind string
	remedy := knownFormats
	switch {
	case isNetlist(rows):
		kind, remedy = "a SPICE netlist", "convert it with spice2edges"
	case starts("<?xml", "<!doctype", "<html", "<graphml", "<gexf"):
		kind = "XML or HTML"
	case starts(`{"`, `[{`, `[[`, `{ "`) || first == "{" || first == "[":
		kind = "JSON"
	case starts("graph", "digraph", "strict ") && strings.HasSuffix(first, "{"):
		kind = "DOT"
	case first == "graph [" || first == "graph" || starts(`creator "`):
		kind = "GML"
	case starts("*vertices", "*network"):
		kind = "a Pajek network"
	case starts("version https://git-lfs"):
		kind, remedy = "a Git LFS pointer", "fetch the file itself with git lfs pull"
	case isHarwellBoeing(rows):
		kind = "a Harwell-Boeing matrix"
	case isFullMatrix(h):
		kind, remedy = "a full symmetric matrix", `save it as .npy, or put the lines "%%MatrixMarket matrix array real general" and "n n" above its values, one a line`
	default:
		return nil
	}
	return s.Errorf(0, "this looks like %s, which is not read; %s, or if it is an edge list, give --from edges", kind, remedy)
}

// isNetlist looks for resistors' cards, and a comment or a command as SPICE has them.
func isNetlist(rows [][][]byte) bool {
	resistors, marks := 0, 0
	for _, fields := range rows {
		if len(fields) > 0 && len(fields[0]) > 0 {
			first := fields[0]
			resistors += textio.OneIf(len(fields) == 4 && first[0]|0x20 == 'r' && len(first) > 1)
			marks += textio.OneIf(first[0] == '*' || bytes.EqualFold(first, []byte(".end")) || bytes.EqualFold(first, []byte(".op")))
		}
	}
	return resistors > 0 && marks > 0
}

// isHarwellBoeing looks for the type code, such as RSA, on the third line.
func isHarwellBoeing(rows [][][]byte) bool {
	if len(rows) < 4 || len(rows[2]) < 4 || len(rows[2][0]) != 3 || len(rows[3]) == 0 {
		return false
	}
	return textio.AllNumeric(rows[1]) && textio.AllNumeric(rows[2][1:]) && bytes.HasPrefix(rows[3][0], []byte("("))
}

// isFullMatrix reports whether h is the top of a square, symmetric table of numbers.
func isFullMatrix(h *textio.Head) bool {
	const leastSize, mostCompared = 4, 32
	d := textio.SniffDialect(h.Rows, leastSize, textio.AllNumeric)
	n := len(d.FieldsOf(h.Rows[0]))
	if n < leastSize || len(h.Rows) > n || h.Whole && len(h.Rows) < n {
		return false
	}
	var table [][][]byte
	for i, r := range h.Rows[:min(len(h.Rows), mostCompared)] {
		fields := d.FieldsOf(r)
		if table = append(table, fields); len(fields) != n || !textio.AllNumeric(fields) {
			return false
		}
		for j := range i {
			if !bytes.Equal(fields[j], table[j][i]) {
				return false
			}
		}
	}
	return true
}
