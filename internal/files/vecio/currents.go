package vecio

import (
	"errors"

	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/table"
)

// A PairVisitor is given two vertices and their values. Its error is given the row's place.
type PairVisitor func(u, v int32, values []float64) error

// EachPair consumes v as the rows "u v value..." that WritePairs writes. The ground may be among the vertices.
func (v *Vectors) EachPair(names *labels.Names, visit PairVisitor) error {
	names.AcceptGround()
	switch v.Form {
	case FormRaster:
		return v.source.Errorf(0, "a raster has values for cells, and none for edges; give it to --vector")
	case formText:
		return v.eachPairOfText(names, visit)
	}
	columns := v.columns
	if v.market != nil {
		var err error
		if columns, err = v.market.Dense(); err != nil {
			return err
		}
	}
	if len(columns) < 3 {
		return v.source.Errorf(0, "%w", errNoPair)
	}
	vertexOf := make(map[float64]int32, names.Len()+1)
	for vertex := range names.Len() + 1 {
		vertexOf[float64(names.Number(vertex))] = int32(vertex)
	}
	row := make([]float64, len(columns))
	for i := range columns[0] {
		for j, column := range columns {
			row[j] = column[i]
		}
		from, knowsFrom := vertexOf[row[0]]
		to, knowsTo := vertexOf[row[1]]
		err := errNoPair
		if knowsFrom && knowsTo {
			err = visit(from, to, row[2:])
		}
		if err != nil {
			return v.source.Errorf(0, "row %d, counting from 1: %w", i+1, err)
		}
	}
	return nil
}

var errNoPair = errors.New("a row must have two of the system's vertices, and then values; give the file that rpcheb --currents wrote")

func (v *Vectors) eachPairOfText(names *labels.Names, visit PairVisitor) error {
	spec := table.Spec{Labels: 2, Values: table.Numbers, Known: names.Has, Decimal: v.options.Decimal, Pick: table.PickEndsAndValues}
	t, err := table.Open(v.source, v.head, spec)
	switch {
	case err != nil:
		return err
	case len(t.Sample) == 0:
		return v.source.ErrEmpty()
	case len(t.Values) == 0:
		return v.source.Errorf(t.Line, "%w", errNoPair)
	}
	return (&labelledTable{t, v.source, names}).eachRow(func(ends, values []float64) error {
		return visit(int32(ends[0]), int32(ends[1]), values)
	})
}
