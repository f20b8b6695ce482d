package edgelist

import (
	"bytes"
	"math"
	"slices"
	"strconv"

	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/table"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// refuseOtherTables refuses a table whose first rows could be something else than these edges,
// unless the names of its columns or a flag have decided.
func (r *reader) refuseOtherTables(o *coo.Options) error {
	const otherwise = "; if it is an edge list, give --from edges"
	s, u, v := r.source, r.Labels[0], r.Labels[1]
	unmarked, positional := o.From == "" && !r.Named, !r.Named && !r.HasNames()
	// Beside decimal commas, 5.000 may be 5 or 5000.
	isFraction := func(label []byte) bool {
		return table.IsFraction(label) || r.Decimal == textio.DecimalComma && bytes.HasSuffix(label, []byte(".000"))
	}
	hasFractions := func(j int) bool {
		return table.Every(r.Sample, j, textio.LooksNumeric) && table.Some(r.Sample, j, isFraction)
	}
	switch {
	case unmarked && r.isFullMatrix():
		return s.Errorf(0, "this looks like a full matrix, which is not read as text; "+coo.MatrixRemedy+otherwise)
	case unmarked && isScan(r.Sample):
		return s.Errorf(0, `this looks like a raster in lines "x y z"; `+coo.RasterRemedy+otherwise)
	case positional && r.hasFurtherNumbers():
		return s.Errorf(r.Line, "the rows have more columns of numbers than an edge's two labels and weight; pick those with --columns, as in --columns %d,%d,%d; if this is a full matrix, "+coo.MatrixRemedy+"; if it is a raster, "+coo.RasterRemedy, u+1, v+1, v+2)
	case positional && r.startsWithIndex():
		return s.Errorf(r.Line, "the first column counts the rows, so it may be an index; --columns 2,3 skips it, and --columns 1,2,3 takes it for the edges' first ends")
	case (unmarked || o.From == "" && r.Decimal == textio.DecimalComma) && (hasFractions(u) || hasFractions(v)):
		return s.Errorf(r.Line, "the labels have fractions, as coordinates or values would, or points between their thousands"+otherwise)
	case positional && !o.Resistances && r.weighted && looksLikeTimes(numbersIn(r.Sample, r.weight)):
		return s.Errorf(r.Line, "column %d looks like times or dates; --columns %d,%d,%[1]d takes it for the weights, and --columns %[2]d,%[3]d ignores it", r.weight+1, u+1, v+1)
	}
	return nil
}

// hasFurtherNumbers reports whether any follow the weights, other than the stretch and the mark of a tree that lapcat prints.
func (r *reader) hasFurtherNumbers() bool {
	return slices.ContainsFunc(r.Sample, func(fields [][]byte) bool {
		further := textio.WithoutComment(fields[min(r.Index+2, len(fields)):])
		stretch := r.Separator == '\t' && len(further) == 3 && (string(further[2]) == "0" || string(further[2]) == "1")
		return len(further) > 1 && !stretch && !r.hasAttributes(fields) && slices.ContainsFunc(further[1:], textio.LooksNumeric)
	})
}

// startsWithIndex reports whether an exported table could be an index and two ends. Tabs are lapcat's, and a path counts in two columns.
func (r *reader) startsWithIndex() bool {
	const telling = 4
	return r.Exported && r.Separator != '\t' && r.Header == nil && len(r.Sample) >= telling && table.Every(r.Sample, 2, textio.LooksNumeric) && !table.Some(r.Sample, 2, table.IsFraction) &&
		table.CountsRows(r.Sample, 0) && !bytes.Equal(r.Sample[1][1], r.Sample[2][0])
}

// isFullMatrix reports whether the table is square, and either symmetric, or names its rows as it does its columns.
func (r *reader) isFullMatrix() bool {
	n, first := len(r.Sample), r.Index
	symmetric, named := n > 2, first > 0 && len(r.Header) == first+n && (n > 3 || !textio.AllNumeric(r.Header[first:]))
	if !r.Whole || slices.ContainsFunc(r.Sample, func(fields [][]byte) bool { return len(fields) != first+n }) {
		return false
	}
	for i, fields := range r.Sample {
		named = named && bytes.Equal(fields[0], r.Header[first+i])
		for j := range i {
			symmetric = symmetric && bytes.Equal(fields[first+j], r.Sample[j][first+i])
		}
	}
	return symmetric || named
}

// isScan reports whether rows "x y z" visit a grid of coordinates, row by row. The pairs of
// a complete graph come in that order too, but count in ones or have loops.
func isScan(rows [][][]byte) bool {
	const fewColumns, longRow, printing = 3, 100, 1e-3
	x, y := numbersIn(rows, 0), numbersIn(rows, 1)
	width := slices.IndexFunc(append(y, math.Inf(1)), func(other float64) bool { return other != y[0] })
	if width < fewColumns || width == len(rows) && width < longRow || !table.Every(rows, 2, textio.LooksNumeric) {
		return false
	}
	step := x[1] - x[0]
	for i := range rows {
		along := float64(i%width) * step
		if math.Abs(x[i]-x[0]-along) > printing*math.Abs(along) || y[i] != y[i-i%width] || x[i] == y[i] && x[i] == math.Trunc(x[i]) {
			return false
		}
	}
	return step != 0 && (math.Abs(step) != 1 || x[0] != math.Trunc(x[0]))
}

// numbersIn returns a column's values, with 0 for anything that is no number.
func numbersIn(rows [][][]byte, j int) []float64 {
	numbers := make([]float64, len(rows))
	for i, fields := range rows {
		if j < len(fields) {
			numbers[i], _ = strconv.ParseFloat(string(fields[j]), 64)
		}
	}
	return numbers
}

// looksLikeTimes reports whether the values are all years, all dates such as 20240131, or all Unix times
// from 1990 to 2040, in seconds or their thousandths and less. Round numbers are none.
func looksLikeTimes(values []float64) bool {
	spans := [][2]float64{{1900, 2100}, {1900_01_01, 2100_01_01}, {6.3e8, 2.2e9}, {6.3e11, 2.2e12}, {6.3e14, 2.2e15}, {6.3e17, 2.2e18}}
	within := slices.ContainsFunc(spans, func(span [2]float64) bool { return span[0] <= slices.Min(values) && slices.Max(values) <= span[1] })
	return within && !slices.ContainsFunc(values, func(x float64) bool { return x < 1e8 && x != math.Trunc(x) }) &&
		slices.ContainsFunc(values, func(x float64) bool { return math.Mod(x, math.Pow10(int(math.Log10(x))-1)) != 0 })
}

// refuseLoneEdge refuses an exported file whose first line could be a header: it has no weight, and words that no other edge has.
func (r *reader) refuseLoneEdge(arcs *coo.List, o *coo.Options) error {
	first, _, _ := arcs.Find(r.source.On, func(coo.Entry) bool { return true })
	if o.From == coo.FromEdges || r.Header != nil || r.weighted || !r.Exported || first.U >= 0 || first.V >= 0 || arcs.Count < 3 {
		return nil
	}
	_, _, recurs := arcs.Find(r.source.On, func(a coo.Entry) bool {
		return a != first && (a.U == first.U || a.U == first.V || a.V == first.U || a.V == first.V)
	})
	if recurs {
		return nil
	}
	return r.source.Errorf(r.Line, "this may be a header, since no other edge has its labels; --columns with the two names takes it for one, and --from edges for an edge")
}
