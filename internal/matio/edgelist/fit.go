package edgelist

import (
	"bytes"
	"math"
	"slices"
	"strconv"

	"github.com/sddkit/sddkit/internal/matio/coo"
	"github.com/sddkit/sddkit/internal/table"
	"github.com/sddkit/sddkit/internal/textio"
)

// refuseOtherTables refuses a table whose shape says that its rows are not edges.
func (r *reader) refuseOtherTables() error {
	const (
		// No edge list without a header has more columns of numbers than mostColumns.
		mostColumns = 8
		// One with up to fewColumns may be square by chance, as may one that lapcat --stretch prints.
		fewColumns = 5
		matrix     = `a full matrix, which is not read as text; save it as .npy, or put the lines "%%MatrixMarket matrix array real general" and "n n" above its values, one a line`
		grid       = "a raster or a table of numbers, and not an edge list, which has two labels and a weight on each row; if it is one with further columns, give --columns"
	)
	rows := r.Sample
	if len(rows) > 0 && r.Header == nil && r.namesItsRows(rows[0], rows[1:]) || r.namesItsRows(r.Header, rows) {
		return r.source.Errorf(0, "this looks like %s", matrix)
	}
	cells := r.numericCells()
	if len(cells) == 0 {
		return nil
	}
	width := len(cells[0])
	if r.Whole && width > 3 && len(cells) == width+1 && isSymmetric(cells[1:]) {
		cells = cells[1:] // The columns are named by numbers.
	}
	square := r.Whole && len(cells) == width && width > 2
	switch mirrored, hollow := square && isSymmetric(cells), square && isHollow(cells); {
	case mirrored && (width > 3 || hollow || r.Header != nil), hollow && width > 3, square && width > fewColumns:
		return r.source.Errorf(0, "this looks like %s; if it is an edge list, give --from edges", matrix)
	case width > mostColumns, width > fewColumns && r.Whole && len(cells) < width:
		return r.source.Errorf(0, "this looks like %s", grid)
	case width == 3 && isScan(cells):
		return r.source.Errorf(0, `this looks like a raster in lines "x y z"; %s, or if it is an edge list, give --from edges`, coo.RasterRemedy)
	case mirrored:
		r.source.Warn(0, "this is read as three edges, though it could be a full matrix, which must be saved as .npy; --from edges confirms it")
	}
	return nil
}

// isScan reports whether rows "x y z" visit a grid of coordinates, row by row. The pairs of
// a complete graph come in that order too, but count in ones or have loops.
func isScan(cells [][][]byte) bool {
	const fewColumns, longRow, printing = 3, 100, 1e-3
	at := func(i, j int) float64 {
		x, _ := strconv.ParseFloat(string(cells[i][j]), 64) // Anything else is 0, and breaks the pattern.
		return x
	}
	width := 1
	for width < len(cells) && at(width, 1) == at(0, 1) {
		width++
	}
	if width < fewColumns || width == len(cells) && width < longRow {
		return false
	}
	step := at(1, 0) - at(0, 0)
	for i := range cells {
		if x := at(i, 0); math.Abs(x-at(0, 0)-float64(i%width)*step) > printing*math.Abs(step)*float64(i%width) || at(i, 1) != at(i-i%width, 1) || x == at(i, 1) && x == math.Trunc(x) {
			return false
		}
	}
	return step != 0 && (math.Abs(step) != 1 || isFractional(cells[0][0]))
}

func isFractional(field []byte) bool {
	x, err := strconv.ParseFloat(string(field), 64)
	return err == nil && math.Abs(x-math.Trunc(x)) > 0
}

// doubtLabels warns of ends that are more likely values, or names in a header.
func (r *reader) doubtLabels(arcs *coo.List) {
	for _, j := range r.Labels {
		numbers := !slices.ContainsFunc(r.Sample, func(fields [][]byte) bool { return j >= len(fields) || !textio.LooksNumeric(fields[j]) })
		if numbers && slices.ContainsFunc(r.Sample, func(fields [][]byte) bool { return isFractional(fields[j]) }) {
			r.source.Warn(r.Line, "column %d has fractions, as coordinates or values would, but is read as labels; --from edges confirms that", j+1)
			return
		}
	}
	first, _, _ := arcs.Find(r.source.On, func(coo.Entry) bool { return true })
	if r.Header != nil || r.weighted || !r.Exported || first.U >= 0 || first.V >= 0 || arcs.Count < 3 {
		return
	}
	if _, _, recurs := arcs.Find(r.source.On, func(a coo.Entry) bool {
		return a != first && (a.U == first.U || a.U == first.V || a.V == first.U || a.V == first.V)
	}); !recurs {
		r.source.Warn(r.Line, "this is read as an edge, but may be a header, since no other edge has its labels; --from edges confirms that, and --columns with the two names takes it for a header")
	}
}

// namesItsRows reports whether top names the columns of a square table as its first column names the rows.
func (r *reader) namesItsRows(top [][]byte, rows [][][]byte) bool {
	if len(rows) < 2 || len(rows[0]) < 3 {
		return false
	}
	n := len(rows[0]) - 1
	if len(top) < n || len(rows) > n || r.Whole && len(rows) < n || n <= 3 && textio.AllNumeric(top[len(top)-n:]) {
		return false
	}
	for i, fields := range rows {
		if len(fields) == 0 || !bytes.Equal(fields[0], top[len(top)-n+i]) || !textio.AllNumeric(fields[1:]) {
			return false
		}
	}
	return true
}

// numericCells returns the first records without the rows' names, if they are all numbers and all as wide, and else nil.
// A first line that is narrower, such as a raster's size, is left out.
func (r *reader) numericCells() (cells [][][]byte) {
	rows := r.Sample
	if len(rows) > 2 && len(rows[0]) < len(rows[1]) {
		rows = rows[1:]
	}
	for _, fields := range rows {
		if len(fields) == 0 || len(fields) != len(rows[0]) {
			return nil
		}
		named := max(r.Index, textio.OneIf(!textio.LooksNumeric(rows[0][0])))
		if fields = fields[min(named, len(fields)):]; !textio.AllNumeric(fields) {
			return nil
		}
		cells = append(cells, fields)
	}
	return cells
}

func isSymmetric(cells [][][]byte) bool {
	for i, row := range cells {
		for j := range i {
			if !bytes.Equal(row[j], cells[j][i]) {
				return false
			}
		}
	}
	return true
}

// isHollow reports whether the diagonal is zero.
func isHollow(cells [][][]byte) bool {
	for i, row := range cells {
		if number, ok := textio.ParseWhole(row[i]); !ok || number != 0 {
			return false
		}
	}
	return true
}

// review warns where the first records suggest that the weights are not what is meant.
// The columns of a marked file are its format's.
func (r *reader) review(o *coo.Options, marked bool) {
	if len(r.Sample) == 0 || o.Columns != "" {
		return
	}
	s, u, v, last := r.source, r.Labels[0]+1, r.Labels[1]+1, r.Sample[len(r.Sample)-1]
	named := r.Header != nil && r.weight >= 0 && table.IsWeightName(r.Header[r.weight])
	switch unused := r.unusedNumbers(); {
	case r.Decimal == textio.DecimalComma && slices.ContainsFunc(r.Sample, r.groupsThousands):
		s.Warn(0, "a label such as 5.000 is read as 5, though the weights have a decimal comma; --columns confirms that, and otherwise save the labels without points")
	case named && table.IsLengthName(r.Header[r.weight]) && !o.Resistances:
		s.Warn(r.Line-1, "the column %s is read as conductances; --columns %d,%d,%d confirms that, and if it holds lengths, give --resistances", textio.Quoted(r.Header[r.weight]), u, v, r.weight+1)
	case !named && r.weighted && r.looksLikeTimes():
		s.Warn(r.Line, "column %d is read as weights, but looks like times or dates; --columns %d,%d,%[1]d confirms that, and --columns %[2]d,%[3]d ignores it", r.weight+1, u, v)
	case !r.weighted && r.weight >= 0 && r.weight < len(last) && bytes.HasPrefix(last[r.weight], []byte("{")) && slices.ContainsFunc(last[r.weight:], func(field []byte) bool { return bytes.ContainsAny(field, "0123456789") }):
		s.Warn(0, "no attribute is named weight, so every edge weighs 1; --columns %d,%d confirms that, and write_edgelist(data=[name]) writes another in its place", u, v)
	case unused < 0 || marked || named && unused < len(r.Header):
	case r.weight < 0:
		s.Warn(r.Line-1, "no column is named weight, so every edge weighs 1; --columns %d,%d confirms that, and --columns %[1]d,%[2]d,%d takes the weights from column %[3]d", u, v, unused+1)
	case !r.Named || len(r.Header) > 0:
		s.Warn(r.Line, "each row is read as an edge with its weight in column %d, and further columns of numbers are ignored; --columns %d,%d,%[1]d confirms that", r.weight+1, u, v)
	}
}

func (r *reader) groupsThousands(fields [][]byte) bool {
	return slices.ContainsFunc(r.Labels, func(j int) bool {
		return j < len(fields) && bytes.HasSuffix(fields[j], []byte(".000")) && textio.IsWhole(string(fields[j]))
	})
}

// unusedNumbers returns a column of the first records that has numbers and no part in an edge, or -1.
func (r *reader) unusedNumbers() int {
	for _, fields := range r.Sample {
		for j, field := range textio.WithoutComment(fields) {
			if bytes.HasPrefix(field, []byte("{")) {
				break
			} else if j >= r.Index && j != r.weight && !slices.Contains(r.Labels, j) && textio.LooksNumeric(field) && (j >= len(r.Header) || !bytes.EqualFold(r.Header[j], []byte("id"))) {
				return j
			}
		}
	}
	return -1
}

// looksLikeTimes reports whether the first weights are all years, all dates such as 20240131, or all
// Unix times from 1990 to 2040, in seconds or their thousandths and less. Round numbers are none.
func (r *reader) looksLikeTimes() bool {
	least, most, round := math.Inf(1), math.Inf(-1), true
	for _, fields := range r.Sample {
		if field := r.weightOf(fields); field != nil {
			x, _ := strconv.ParseFloat(string(field), 64) // Anything else is 0, and no time.
			if x < 1e8 && x != math.Trunc(x) {
				return false
			}
			least, most, round = min(least, x), max(most, x), round && math.Mod(x, math.Pow10(int(math.Log10(max(x, 1)))-1)) == 0
		}
	}
	return !round && slices.ContainsFunc([][2]float64{{1900, 2100}, {1900_01_01, 2100_01_01}, {6.3e8, 2.2e9}, {6.3e11, 2.2e12}, {6.3e14, 2.2e15}, {6.3e17, 2.2e18}},
		func(span [2]float64) bool { return span[0] <= least && most <= span[1] })
}
