package raster

import (
	"fmt"
	"io"
	"slices"
	"sort"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// Write writes a raster that has the values in some cells, which ascend, and no data in the others.
func Write(on *host.Host, w io.Writer, g *format.Grid, cellOf func(i int) int, values []float64) error {
	noData := float64(usualNoData)
	for slices.ContainsFunc(values, func(x float64) bool { return isNoData(x, noData) }) {
		noData = 10*noData - 9
	}
	number := func(x float64) []byte { return textio.AppendFloat(nil, x) }
	size := fmt.Sprintf("cellsize      %s", number(g.CellWidth))
	if g.CellWidth != g.CellHeight {
		size = fmt.Sprintf("dx            %s\ndy            %s", number(g.CellWidth), number(g.CellHeight))
	}
	// Without a point somewhere, GDAL reads a raster as Int32, and wraps what does not fit.
	if _, err := fmt.Fprintf(w, "ncols         %d\nnrows         %d\nxllcorner     %s\nyllcorner     %s\n%s\nNODATA_value  %.1f\n",
		g.Columns, g.Rows, number(g.West), number(g.South), size, noData); err != nil {
		return err
	}
	return textio.WriteSpans(on, w, g.Rows, max(1, 2*parallel.Grain/g.Columns), func(dst []byte, row int) []byte {
		first := row * g.Columns
		i := sort.Search(len(values), func(i int) bool { return cellOf(i) >= first })
		for cell := first; cell < first+g.Columns; cell++ {
			x := noData
			if i < len(values) && cellOf(i) == cell {
				x, i = values[i], i+1
			}
			dst = append(textio.AppendFloat(dst, x), ' ')
		}
		dst[len(dst)-1] = '\n'
		return dst
	})
}
