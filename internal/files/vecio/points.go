package vecio

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/npy"
	"github.com/sddkit/sddkit/internal/files/matio/raster"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// A Point is a named place on a grid.
type Point struct {
	ID string
	// Unknowns are those of its cells that have data, and Gaps the other cells, counted from 0.
	Unknowns []int32
	Gaps     []int
}

// ReadPoints reads a raster, whose points it returns in the order of their ids, or a table with coordinates.
// It returns nil, and consumes nothing, for any other file.
func ReadPoints(s *textio.Source, names *labels.Names, decimal string) ([]Point, error) {
	if raster.IsTIFF(s) {
		return nil, raster.ErrTIFF(s)
	} else if s.HasPrefix(npy.Magic) {
		return nil, nil
	}
	h, err := s.Head()
	var points []Point
	switch {
	case err != nil:
	case raster.Detect(h):
		points, err = readPointRaster(s, names, decimal)
	case names.Grid() != nil:
		points, err = readPointList(s, h, names, decimal)
	}
	if err != nil || points == nil {
		return nil, err
	} else if len(points) < 2 {
		return nil, s.Errorf(0, "has fewer than two points; give each an id of its own, which in a raster is above 0")
	}
	for _, point := range points {
		if len(point.Unknowns) == 0 {
			s.Warn(0, "point %s lies where the landscape has no data, or no conductance, and is joined to nothing", point.ID)
		}
	}
	return points, nil
}

func (p *Point) add(names *labels.Names, cell int) {
	if u := unknownIn(names, cell); u != noUnknown {
		p.Unknowns = append(p.Unknowns, u)
	} else {
		p.Gaps = append(p.Gaps, cell)
	}
}

func readPointRaster(s *textio.Source, names *labels.Names, decimal string) ([]Point, error) {
	r, err := readRaster(s, names, decimal)
	if err != nil {
		return nil, err
	}
	byID := map[float64]*Point{}
	for cell, id := range r.Values {
		if !(id > 0) {
			continue
		} else if id != math.Floor(id) || math.IsInf(id, 0) {
			return nil, r.Errorf(cell, "the id %g is not a whole number; check that this is the raster of points", id)
		} else if byID[id] == nil {
			byID[id] = &Point{ID: strconv.FormatFloat(id, 'f', -1, 64)}
		}
		byID[id].add(names, cell)
	}
	points := []Point{}
	for _, id := range slices.Sorted(maps.Keys(byID)) {
		points = append(points, *byID[id])
	}
	return points, nil
}

// readPointList returns nil if the table lists cells by their numbers.
func readPointList(s *textio.Source, h *textio.Head, names *labels.Names, decimal string) ([]Point, error) {
	t, err := openPlaceTable(s, h, names.Grid(), decimal, true)
	if t == nil {
		return nil, err
	}
	points, index := []Point{}, map[string]int{}
	err = t.each(func(at place) error {
		id := string(at.id)
		if whole, ok := textio.AppendWhole(nil, at.id); ok {
			id = string(whole)
		} else if t.id < 0 {
			id = strconv.Itoa(len(points) + 1)
		}
		if _, known := index[id]; !known {
			index[id] = len(points)
			points = append(points, Point{ID: id})
		} else if !t.regions {
			return fmt.Errorf("column %d has %s twice, and is not named for ids; name it id if such lines are one point, or else add a column id", t.id+1, textio.Quoted(at.id))
		}
		points[index[id]].add(names, at.cell)
		return nil
	})
	return points, err
}
