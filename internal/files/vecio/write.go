package vecio

import (
	"io"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/matio/mtx"
	"github.com/sddkit/sddkit/internal/files/matio/npy"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// Write writes columns in one of the forms that VectorForm returns, as an answer to v.
func (v *Vectors) Write(on *host.Host, w io.Writer, form string, columns [][]float64, names *labels.Names) error {
	if form == coo.FromNPY {
		return npy.Write(on, w, columns, v.flat && len(columns) == 1)
	}
	return Write(on, w, form, columns, names)
}

// Write writes at least one column in a form that VectorForm returns. As text and
// CSV, each row starts with its name if the names are labels, or on a grid ends with x and y.
func Write(on *host.Host, w io.Writer, form string, columns [][]float64, names *labels.Names) error {
	rows, width, separator := len(columns[0]), len(columns), byte('\t')
	switch form {
	case coo.FromNPY:
		return npy.Write(on, w, columns, width == 1)
	case coo.FromMarket:
		return mtx.WriteColumns(on, w, columns)
	case FormRaster:
		return writeRaster(on, w, columns[0], names)
	case formCSV:
		separator = ','
	}
	labelled, placed := names.Labelled(), names.Grid() != nil
	return textio.WriteSpans(on, w, rows, max(1, 2*parallel.Grain/width), func(dst []byte, i int) []byte {
		if placed {
			return appendPlace(dst, columns, i, names, separator)
		} else if labelled {
			dst = append(names.AppendField(dst, i, separator), separator)
		}
		return appendValues(dst, columns, i, separator)
	})
}

// WritePairs writes a row "u v value..." for each pair, in a form that Form returns. The values
// are from the columns, or without any are the pairs' own. An array has the names' numbers.
func WritePairs(on *host.Host, w io.Writer, form string, names *labels.Names, pairs []graph.Edge, columns ...[]float64) error {
	column := func(value func(graph.Edge) float64) []float64 {
		values := memory.Raw[float64](on, len(pairs))
		for k, pair := range pairs {
			values[k] = value(pair)
		}
		return values
	}
	if len(columns) == 0 {
		columns = [][]float64{column(func(e graph.Edge) float64 { return e.W })}
	}
	separator := byte('\t')
	switch form {
	case coo.FromNPY, coo.FromMarket:
		u, v := column(func(e graph.Edge) float64 { return float64(names.Number(int(e.U))) }), column(func(e graph.Edge) float64 { return float64(names.Number(int(e.V))) })
		return Write(on, w, form, append([][]float64{u, v}, columns...), nil)
	case formCSV:
		separator = ','
	}
	return textio.WriteLines(on, w, len(pairs), func(dst []byte, k int) []byte {
		return appendValues(names.AppendPair(dst, int(pairs[k].U), int(pairs[k].V), separator), columns, k, separator)
	})
}

// appendValues ends a line with row i of the columns.
func appendValues(dst []byte, columns [][]float64, i int, separator byte) []byte {
	for _, column := range columns {
		dst = append(textio.AppendFloat(dst, column[i]), separator)
	}
	dst[len(dst)-1] = '\n'
	return dst
}
