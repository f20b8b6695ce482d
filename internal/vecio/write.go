package vecio

import (
	"io"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/labels"
	"github.com/sddkit/sddkit/internal/matio/coo"
	"github.com/sddkit/sddkit/internal/matio/mtx"
	"github.com/sddkit/sddkit/internal/matio/npy"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/textio"
)

// Write writes columns in one of the forms that VectorForm returns, as an answer to v.
func (v *Vectors) Write(on *host.Host, w io.Writer, form string, columns [][]float64, names *labels.Names) error {
	if form == coo.FromNPY {
		return npy.Write(on, w, columns, v.flat && len(columns) == 1)
	}
	return Write(on, w, form, columns, names)
}

// Write writes at least one column in a form that VectorForm returns. As text and
// CSV, each row starts with its name if the names are labels.
func Write(on *host.Host, w io.Writer, form string, columns [][]float64, names *labels.Names) error {
	rows, width, separator := len(columns[0]), len(columns), byte('\t')
	switch form {
	case coo.FromNPY:
		return npy.Write(on, w, columns, width == 1)
	case coo.FromMarket:
		return mtx.WriteColumns(on, w, columns)
	case formCSV:
		separator = ','
	}
	labelled := names.Labelled()
	return textio.WriteSpans(on, w, rows, max(1, 2*parallel.Grain/width), func(dst []byte, i int) []byte {
		if labelled {
			dst = append(names.AppendField(dst, i, separator), separator)
		}
		for _, column := range columns {
			dst = append(textio.AppendFloat(dst, column[i]), separator)
		}
		dst[len(dst)-1] = '\n'
		return dst
	})
}
