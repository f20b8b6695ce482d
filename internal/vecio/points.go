package vecio

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/sddkit/sddkit/internal/labels"
	"github.com/sddkit/sddkit/internal/matio/npy"
	"github.com/sddkit/sddkit/internal/matio/raster"
	"github.com/sddkit/sddkit/internal/table"
	"github.com/sddkit/sddkit/internal/textio"
)

// A Point is a named place on a grid.
type Point struct {
	ID string
	// Unknowns are those of its cells that have data.
	Unknowns []int32
}

// ReadPoints reads a raster, whose points it returns in the order of their ids, or lines "id x y".
// It returns nil, and consumes nothing, for any other file.
func ReadPoints(s *textio.Source, names *labels.Names, decimal string) (points []Point, err error) {
	if raster.IsTIFF(s) {
		return nil, raster.ErrTIFF(s)
	} else if s.HasPrefix(npy.Magic) {
		return nil, nil
	}
	h, err := s.Head()
	switch {
	case err != nil:
		return nil, err
	case raster.Detect(h):
		points, err = readPointRaster(s, names, decimal)
	case names.Grid() != nil && hasCoordinates(h):
		points, err = readPointList(s, h, names, decimal)
	default:
		return nil, nil
	}
	if err == nil && len(points) < 2 {
		return nil, s.Errorf(0, "has fewer than two points; give each an id of its own, which in a raster is above 0")
	}
	for _, point := range points {
		if err == nil && len(point.Unknowns) == 0 {
			s.Warn(0, "point %s lies where the landscape has no data, or no conductance, and is joined to nothing", point.ID)
		}
	}
	return points, err
}

func (p *Point) add(u int32) {
	if u != noUnknown {
		p.Unknowns = append(p.Unknowns, u)
	}
}

func readPointRaster(s *textio.Source, names *labels.Names, decimal string) (points []Point, err error) {
	l, err := openRaster(s, names, decimal, false)
	if err != nil {
		return nil, err
	}
	byID := map[float64]*Point{}
	err = l.each(func(u int32, values []float64) error {
		if id := values[0]; id != math.Floor(id) && id > 0 {
			return fmt.Errorf("the id %g is not a whole number; check that this is the raster of points", id)
		} else if id > 0 {
			if byID[id] == nil {
				byID[id] = &Point{ID: strconv.FormatFloat(id, 'f', -1, 64)}
			}
			byID[id].add(u)
		}
		return nil
	})
	for _, id := range slices.Sorted(maps.Keys(byID)) {
		points = append(points, *byID[id])
	}
	return points, err
}

func readPointList(s *textio.Source, h *textio.Head, names *labels.Names, decimal string) (points []Point, err error) {
	t, err := openPlaceTable(s, h, names, table.Spec{Labels: 1, Values: table.Numbers, Decimal: decimal})
	if err != nil {
		return nil, err
	}
	index := map[string]int{}
	err = t.each(func(u int32, label []byte, _ []float64) error {
		if whole, ok := textio.AppendWhole(nil, label); ok {
			label = whole
		}
		if _, known := index[string(label)]; !known {
			index[string(label)], points = len(points), append(points, Point{ID: string(label)})
		}
		points[index[string(label)]].add(u)
		return nil
	})
	return points, err
}
