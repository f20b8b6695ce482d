package exchange

import (
	"bytes"
	"fmt"
	"io"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/parallel"
)

// Write writes columns in one of the forms that VectorForm returns, as an answer to v.
func (v *Vectors) Write(on *host.Host, w io.Writer, form string, columns [][]float64, names *Names) error {
	if form == fromNPY {
		return writeNPY(on, w, columns, v.flat && len(columns) == 1)
	}
	return WriteVectors(on, w, form, columns, names)
}

// WriteVectors writes at least one column in a form that VectorForm returns. As text and
// CSV, each row starts with its name if the names are labels.
func WriteVectors(on *host.Host, w io.Writer, form string, columns [][]float64, names *Names) error {
	rows, width, separator := len(columns[0]), len(columns), byte('\t')
	switch form {
	case fromNPY:
		return writeNPY(on, w, columns, width == 1)
	case fromMarket:
		if _, err := io.WriteString(w, "%%MatrixMarket matrix array real general\n"+numbersLine(rows, width)); err != nil {
			return err
		}
		return WriteLines(on, w, rows*width, func(dst []byte, i int) []byte { return append(AppendFloat(dst, columns[i/rows][i%rows]), '\n') })
	case formCSV:
		separator = ','
	}
	labelled := names.Labelled()
	return writeSpans(on, w, rows, max(1, 2*parallel.Grain/width), func(dst []byte, i int) []byte {
		if labelled {
			dst = append(names.appendField(dst, i, separator), separator)
		}
		for _, column := range columns {
			dst = append(AppendFloat(dst, column[i]), separator)
		}
		dst[len(dst)-1] = '\n'
		return dst
	})
}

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
	line = trim(line)
	s, found := dialect{separator: blanks, decimal: decimalPoint}.splitter(), 0
	if bytes.IndexByte(line, ',') >= 0 {
		s.separator = ','
	}
	for ; len(line) > 0; found++ {
		x, end := 0.0, -1
		if len(line) > padding {
			x, end = s.scan(line, 0)
		}
		if end >= 0 && line[end] == s.separator {
			line = trim(line[end+1:])
		} else {
			field, rest := cutPlain(line, s.separator)
			var err error
			if x, err = s.number(field); err != nil {
				return fmt.Errorf("value %d: %w", found+1, err)
			}
			line = trim(rest)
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
