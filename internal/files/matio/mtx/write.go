package mtx

import (
	"io"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// WriteLaplacian writes the lower triangle of the first n rows, by columns.
func WriteLaplacian(on *host.Host, w io.Writer, g *graph.Graph, n int) error {
	degree, entries := graph.WeightedDegrees(on, g), n+coo.EdgesWithin(on, g, n)
	title := "%%MatrixMarket matrix coordinate real symmetric\n" + numbersLine(n, n, entries)
	entry := func(dst []byte, i, j int, value float64) []byte {
		dst = append(textio.AppendInt(dst, int64(i+1)), ' ')
		dst = append(textio.AppendInt(dst, int64(j+1)), ' ')
		return append(textio.AppendFloat(dst, value), '\n')
	}
	return coo.WriteRows(on, w, title, g, n, func(dst []byte, g *graph.Graph, u int) []byte {
		dst = entry(dst, u, u, degree[u])
		to, weight := g.Row(u)
		for k, v := range to {
			if int(v) < n {
				dst = entry(dst, int(v), u, -weight[k])
			}
		}
		return dst
	})
}

func numbersLine(numbers ...int) string {
	var line []byte
	for _, number := range numbers {
		line = append(textio.AppendInt(line, int64(number)), ' ')
	}
	return string(line[:len(line)-1]) + "\n"
}

// ArrayHeader returns the lines that WriteColumns starts with.
func ArrayHeader(rows, width int) string {
	return "%%MatrixMarket matrix array real general\n" + numbersLine(rows, width)
}

// WriteColumns writes vectors as an array.
func WriteColumns(on *host.Host, w io.Writer, columns [][]float64) error {
	rows, width := len(columns[0]), len(columns)
	if _, err := io.WriteString(w, ArrayHeader(rows, width)); err != nil {
		return err
	}
	return textio.WriteLines(on, w, rows*width, func(dst []byte, i int) []byte { return append(textio.AppendFloat(dst, columns[i/rows][i%rows]), '\n') })
}
