package vecio

import (
	"errors"
	"io"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/raster"
	"github.com/sddkit/sddkit/internal/files/table"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// FormRaster is the form of one vector on a grid, as an Esri ASCII raster.
const FormRaster = "asc"

// noUnknown stands for a cell without data.
const noUnknown = -1

// onlyUnknowns leaves out the cells without data, with a warning if any has a value but zero.
func onlyUnknowns(s *textio.Source, l *list) *list {
	if l == nil {
		return nil
	}
	return &list{l.width, l.line, l.table, func(visit func(u int32, values []float64) error) error {
		lost := 0
		err := l.each(func(u int32, values []float64) error {
			if u != noUnknown {
				return visit(u, values)
			}
			lost += textio.OneIf(slices.ContainsFunc(values, func(x float64) bool { return x != 0 }))
			return nil
		})
		if err == nil && lost > 0 {
			s.Warn(0, "the landscape has no data, or no conductance, under %d of its values, which are left out", lost)
		}
		return err
	}}
}

// openCells returns nil, and consumes nothing, unless s is a raster, or on a grid a table with coordinates.
func openCells(s *textio.Source, names *labels.Names, decimal string, infinite bool) (*list, error) {
	if raster.IsTIFF(s) {
		return nil, raster.ErrTIFF(s)
	}
	h, err := s.Head()
	switch {
	case err != nil:
		return nil, err
	case raster.Detect(h):
		return openRaster(s, names, decimal, infinite)
	case names.Grid() != nil:
		return openPlaces(s, h, names, decimal, infinite)
	}
	return nil, nil
}

// noteCellNumbers says how a table without coordinates is read on a grid, unless its header does.
func noteCellNumbers(s *textio.Source, t *table.Table, names *labels.Names) {
	if names.Grid() != nil && !t.HasNames() {
		s.Notice(0, "it has no coordinates, so its labels are cells' numbers, and not the ids of points")
	}
}

var errNoGrid = errors.New("is a raster, but the system has no grid; make the system with grid2lap")

// unknownIn returns a cell's unknown, or noUnknown.
func unknownIn(names *labels.Names, cell int) int32 {
	if u, found := names.FindNumber(int64(cell) + 1); found {
		return u
	}
	return noUnknown
}

func cellOf(names *labels.Names, u int) int { return int(names.Number(u) - 1) }

// readRaster refuses one that is not on the names' grid.
func readRaster(s *textio.Source, names *labels.Names, decimal string) (*raster.Raster, error) {
	if names.Grid() == nil {
		return nil, s.Errorf(0, "%w", errNoGrid)
	}
	r, err := raster.Read(s, decimal)
	if err != nil {
		return nil, err
	}
	return r, r.LineUp(names.Grid())
}

func openRaster(s *textio.Source, names *labels.Names, decimal string, infinite bool) (*list, error) {
	r, err := readRaster(s, names, decimal)
	if err != nil {
		return nil, err
	}
	return &list{width: 1, each: func(visit func(u int32, values []float64) error) error {
		next := 0
		for cell, x := range r.Values {
			u := int32(noUnknown)
			if next < names.Len() && cellOf(names, next) == cell {
				u, next = int32(next), next+1
			}
			if math.IsNaN(x) {
				continue
			} else if math.IsInf(x, 0) && !infinite {
				return r.Errorf(cell, "the value is not finite; correct it, or make it no data")
			} else if err := visit(u, r.Values[cell:][:1]); err != nil {
				return r.Errorf(cell, "%w", err)
			}
		}
		return nil
	}}, nil
}

// writeRaster writes a vector over a grid's unknowns.
func writeRaster(on *host.Host, w io.Writer, x []float64, names *labels.Names) error {
	return raster.Write(on, w, names.Grid(), func(u int) int { return cellOf(names, u) }, x)
}
