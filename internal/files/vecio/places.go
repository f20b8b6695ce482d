package vecio

import (
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/raster"
	"github.com/sddkit/sddkit/internal/files/table"
	"github.com/sddkit/sddkit/internal/files/textio"
)

const (
	// cellNames are for a column of cells' numbers, and idNames for one of points' ids.
	cellNames table.Names = "cell node vertex label"
	idNames   table.Names = "id label name site station point node"
)

// A placeTable is a file of lines that have coordinates, and either an id or values.
type placeTable struct {
	*table.Table
	coordinates
	source *textio.Source
	grid   *format.Grid
	// id is a column, or -1 if the lines are only counted. Regions says that lines may share one.
	id      int
	regions bool
	// values are columns other than the coordinates.
	values []int
}

// openPlaceTable returns nil, and consumes nothing, if a table lists cells by their numbers.
func openPlaceTable(s *textio.Source, h *textio.Head, grid *format.Grid, decimal string, wantsIDs bool) (*placeTable, error) {
	rest, head := *s, *h
	p := &placeTable{source: s, grid: grid, id: -1}
	_, err := table.Open(&rest, &head, table.Spec{Labels: 1, Values: table.Numbers, Decimal: decimal, Pick: func(t *table.Table) error {
		if placed, err := p.pickCoordinates(t, decimal, wantsIDs); !placed || err != nil {
			return err
		}
		p.Table = t
		return p.pickOthers(wantsIDs)
	}})
	if err != nil || p.Table == nil {
		return nil, err
	}
	*s = rest
	return p, nil
}

// pickCoordinates finds them by their names. Only without names are they the last two of three columns or more.
func (p *placeTable) pickCoordinates(t *table.Table, decimal string, wantsIDs bool) (placed bool, err error) {
	if len(t.Sample) == 0 {
		return false, nil
	} else if candidates := findCoordinates(t); candidates != nil {
		p.coordinates, err = chooseCoordinates(t, p.grid, decimal, candidates)
		return true, err
	}
	width := len(t.Sample[0]) - t.Index
	switch {
	case t.HasNames() && slices.ContainsFunc(t.Header, cellNames.In) && width <= 2, t.HasNames() && table.Names("cell").Find(t.Header) >= 0:
		return false, nil
	case t.HasNames() && width+t.Index > 1:
		return false, t.Ask("where the coordinates are", "name them x and y, or a column of cells' numbers cell")
	case width == 2 && wantsIDs && len(t.Sample) > 1:
		return false, p.source.Errorf(t.Line, `the lines are either coordinates without an id, or cells' numbers; start with the header "x y", or list one cell a line`)
	case width < 3:
		return false, nil
	}
	p.coordinates = coordinates{t.Index + width - 2, t.Index + width - 1}
	_, centred := p.cells(t, p.grid, decimal)
	if _, xyz := (coordinates{t.Index, t.Index + 1}).cells(t, p.grid, decimal); xyz && !centred {
		return false, p.source.Errorf(t.Line, `the coordinates come last on a line, but these lines start with those of cells, as GDAL's XYZ does; start with a header that names the columns, such as "x y value"`)
	}
	return true, nil
}

// pickOthers finds the id, or else the values, among the columns that are left.
func (p *placeTable) pickOthers(wantsIDs bool) error {
	var others []int
	for j := p.Index; j < max(len(p.Header), len(p.Sample[0])); j++ {
		if j != p.x && j != p.y && (j >= len(p.Header) || !isCoordinate(p.Header[j]) && !table.Some(p.Sample, j, table.WellKnownPoint.Match)) {
			others = append(others, j)
		}
	}
	if wantsIDs {
		if err := p.pickID(others); err != nil {
			return err
		}
	} else if p.HasNames() {
		p.values = slices.DeleteFunc(others, func(j int) bool {
			return j >= len(p.Header) || (idNames + " " + table.IndexNames).In(p.Header[j]) || !p.HoldsNumbers(j)
		})
	} else {
		p.values = others
	}
	if !wantsIDs && len(p.values) == 0 {
		return p.source.Errorf(p.Line, "the line has coordinates, but no value; add a column of them, and name it value")
	}
	p.Values = slices.Concat(p.values, []int{p.x, p.y})
	slices.Sort(p.Values)
	p.Values = slices.Compact(p.Values)
	return nil
}

// pickID takes the column that is named for ids, or else the only one, or else the index.
func (p *placeTable) pickID(others []int) error {
	others = slices.DeleteFunc(others, func(j int) bool { return j < len(p.Header) && table.IndexNames.Has(p.Header[j]) })
	index := max(p.Index-1, table.IndexNames.Find(p.Header))
	named := slices.DeleteFunc(slices.Clone(others), func(j int) bool { return j >= len(p.Header) || !idNames.In(p.Header[j]) })
	switch exact := idNames.Find(p.Header); {
	case exact >= 0:
		p.id, p.regions = exact, true
	case len(named) == 1:
		p.id, p.regions = named[0], true
	case len(others) == 1 || len(others) > 1 && !p.HasNames():
		p.id, p.regions = others[0], !p.HasNames()
	case len(others) > 1 && index < 0:
		return p.Ask("which column has the points' ids", "name it id")
	default:
		p.id = index
	}
	if p.id >= 0 {
		p.Labels = []int{p.id}
	}
	return nil
}

// A place is a line of a placeTable.
type place struct {
	cell   int
	id     []byte
	values []float64
}

// each visits the lines in order.
func (p *placeTable) each(visit func(place) error) error {
	_, err := textio.Records[place]{Dialect: p.Dialect, Width: 1, Parse: p.parseLine, Commit: func(places []place, lines textio.Place) (func(), error) {
		for i, place := range places {
			if err := visit(place); err != nil {
				return nil, p.source.Errorf(lines.LineOf(i), "%w", err)
			}
		}
		return nil, nil
	}}.Read(p.source)
	return err
}

func (p *placeTable) parseLine(s *textio.Splitter, places []place, line []byte) ([]place, error) {
	fields, err := p.Record(s, line)
	if fields == nil {
		return places, err
	}
	if width := 1 + len(textio.WithoutComment(fields[1:])); p.Header == nil && width != len(p.Sample[0]) {
		return places, fmt.Errorf("the line has %d columns, where the first has %d; put an id that holds the separator in quotes", width, len(p.Sample[0]))
	}
	x, y, err := p.parse(s, fields)
	if err != nil {
		return places, err
	}
	var next place
	if next.cell, err = raster.Locate(p.grid, x, y); err != nil {
		return places, err
	}
	if p.id >= 0 {
		next.id = s.Label(fields[p.id])
	} else if p.values != nil {
		if next.values, err = s.AppendNumbers(nil, textio.Pick(fields, p.values), len(p.values)); err != nil {
			return places, err
		}
	}
	return append(places, next), nil
}

// openPlaces returns nil, and consumes nothing, if a table lists cells by their numbers.
func openPlaces(s *textio.Source, h *textio.Head, names *labels.Names, decimal string, infinite bool) (*list, error) {
	p, err := openPlaceTable(s, h, names.Grid(), decimal, false)
	if p == nil {
		return nil, err
	}
	p.Infinite = infinite
	return &list{len(p.values), p.Line, p.Table, func(visit func(u int32, values []float64) error) error {
		return p.each(func(at place) error { return visit(unknownIn(names, at.cell), at.values) })
	}}, nil
}

// appendPlace ends a line with an unknown's row of the columns, and its cell's coordinates.
func appendPlace(dst []byte, columns [][]float64, u int, names *labels.Names, separator byte) []byte {
	dst = appendValues(dst, columns, u, separator)
	dst[len(dst)-1] = separator
	x, y := raster.Centre(names.Grid(), cellOf(names, u))
	return append(textio.AppendFloat(append(textio.AppendFloat(dst, x), separator), y), '\n')
}
