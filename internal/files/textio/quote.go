package textio

import (
	"bytes"
	"strings"
)

// AppendLabel appends a field, in quotes if it would not read back without. In CSV it guards a formula.
func AppendLabel(dst []byte, label string, separator byte) []byte {
	if separator == ',' && needsGuard(label) {
		label = "'" + label
	}
	if !needsQuotes(label, separator) {
		return append(dst, label...)
	}
	return append(append(append(dst, '"'), strings.ReplaceAll(label, `"`, `""`)...), '"')
}

func needsQuotes(label string, separator byte) bool {
	if label == "" || label[0] <= ' ' || label[len(label)-1] <= ' ' || strings.IndexByte(`"#%,;`, label[0]) >= 0 || strings.HasPrefix(label, byteOrderMark) {
		return true
	}
	if isDigit(label[0]) && IsRowOfNumbers([]byte(label)) {
		return true
	}
	// A quote after another separator could be taken to open a field.
	separated := false
	for i := range len(label) {
		c := label[i]
		if separated = separated || isSeparator(c); c < ' ' || c == '"' && separated || separator == ',' && (c == '"' || separated) {
			return true
		}
	}
	return false
}

// Label returns a field without the guard that CSV puts before a formula.
func (d Dialect) Label(field []byte) []byte {
	if d.Separator == ',' && len(field) > 1 && field[0] == '\'' && needsGuard(string(field[1:])) {
		return field[1:]
	}
	return field
}

// needsGuard reports whether a spreadsheet would take a label for a formula, or the reader take it for one that is guarded.
func needsGuard(label string) bool {
	bare := strings.TrimLeft(label, "'")
	return bare != "" && strings.IndexByte("=+-@\t\r", bare[0]) >= 0 && !IsWhole(label)
}

// IsRowOfNumbers reports whether text is numbers with blanks between them, and so no label.
func IsRowOfNumbers(text []byte) bool {
	text = Trim(text)
	return len(text) > 0 && isDigit(text[0]) && bytes.ContainsAny(text, " \t") && AllNumeric(bytes.Fields(text))
}
