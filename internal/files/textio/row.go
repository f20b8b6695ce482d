package textio

import (
	"bytes"
	"fmt"
)

// AppendRow appends a vector as one line, without the line break.
func AppendRow(dst []byte, x []float64) []byte {
	for i, value := range x {
		if i > 0 {
			dst = append(dst, ' ')
		}
		dst = AppendFloat(dst, value)
	}
	return dst
}

// ParseRow reads exactly len(dst) numbers, between blanks or commas, from one line.
func ParseRow(dst []float64, line []byte) error {
	line = Trim(line)
	s, found := Dialect{Separator: Blanks, Decimal: DecimalPoint}.NewSplitter(), 0
	if bytes.IndexByte(line, ',') >= 0 {
		s.Separator = ','
	}
	for ; len(line) > 0; found++ {
		x, end := 0.0, -1
		if len(line) > padding {
			x, end = s.Scan(line, 0)
		}
		if end >= 0 && line[end] == s.Separator {
			line = Trim(line[end+1:])
		} else {
			field, rest := CutPlain(line, s.Separator)
			var err error
			if x, err = s.Number(field); err != nil {
				return fmt.Errorf("value %d: %w", found+1, err)
			}
			line = Trim(rest)
		}
		if found < len(dst) {
			dst[found] = x
		}
	}
	if found != len(dst) {
		return fmt.Errorf("the line has %d values, but the system has %d unknowns", found, len(dst))
	}
	return nil
}
