package raster

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// The keys of a header, in lower case. GDAL writes dx and dy for cells that are not square.
var keys = strings.Fields("ncols nrows xllcorner yllcorner xllcenter yllcenter cellsize dx dy nodata_value")

// headerLine splits "key value", and returns no key for any other line.
func headerLine(r textio.Row) (key string, value []byte) {
	const padding = " \t,;\"=:"
	line := bytes.Trim(textio.Trim(r.Text), padding)
	end := bytes.IndexAny(line, padding)
	if end < 0 {
		end = len(line)
	}
	if key = strings.Replace(strings.ToLower(string(line[:end])), "centre", "center", 1); key == "nodata" {
		key = "nodata_value"
	}
	if !slices.Contains(keys, key) {
		return "", nil
	}
	return key, bytes.Trim(line[end:], padding)
}

// Detect reports whether a text starts with a raster's header.
func Detect(h *textio.Head) bool {
	const leastLines = 3
	return len(h.Rows) >= leastLines && !slices.ContainsFunc(h.Rows[:leastLines], func(r textio.Row) bool {
		key, _ := headerLine(r)
		return key == ""
	})
}

// A header has the value of each key that is given.
type header map[string]float64

// headerValues returns the value of each line of a header as a row of its own.
func headerValues(h *textio.Head) (values []textio.Row) {
	for _, row := range h.Rows {
		key, text := headerLine(row)
		if key == "" {
			break
		}
		values = append(values, textio.Row{Text: text})
	}
	return values
}

// readHeader consumes the lines that start with a key.
func readHeader(s *textio.Source, h *textio.Head, dialect textio.Dialect) (header, error) {
	values := header{}
	for len(h.Rows) > 0 {
		row := h.Rows[0]
		key, text := headerLine(row)
		if key == "" {
			break
		} else if _, repeated := values[key]; repeated {
			return nil, s.Errorf(row.Line, "the header gives %s twice; keep one", key)
		}
		value, err := cellValue(dialect.NewSplitter(), text)
		if err != nil {
			return nil, s.Errorf(row.Line, "%s: %w", key, err)
		}
		values[key] = value
		s.Skip(h, row)
	}
	return values, nil
}

// grid returns the cells that a header describes.
func (h header) grid(s *textio.Source) (g format.Grid, err error) {
	// take returns the value of the first of some keys that is given, and whether that is the very first.
	take := func(keys ...string) (value float64, first bool) {
		for i, key := range keys {
			if value, given := h[key]; given {
				return value, i == 0
			}
		}
		if err == nil {
			err = s.Errorf(s.Line+1, "the header ends without %s; an Esri ASCII raster starts with ncols, nrows, xllcorner, yllcorner and cellsize, as gdal_translate -of AAIGrid writes it", keys[0])
		}
		return 0, true
	}
	edge := func(axis string, size float64) float64 {
		value, corner := take(axis+"llcorner", axis+"llcenter")
		if corner {
			return value
		}
		return value - size/2
	}
	columns, _ := take("ncols")
	rows, _ := take("nrows")
	g.CellWidth, _ = take("cellsize", "dx")
	g.CellHeight, _ = take("cellsize", "dy")
	g.West, g.South = edge("x", g.CellWidth), edge("y", g.CellHeight)
	switch {
	case err != nil:
		return g, err
	case !(min(columns, rows) >= 1) || columns != math.Floor(columns) || rows != math.Floor(rows):
		return g, s.Errorf(0, "ncols and nrows are %g and %g, where whole numbers above 0 are expected; correct the header", columns, rows)
	case columns*rows > format.MaxVertices:
		return g, s.Errorf(0, "its %.0f cells are more than the limit of %d; make the cells larger", columns*rows, format.MaxVertices)
	case !(g.CellWidth > 0 && g.CellHeight > 0) || !textio.IsFinite(g.West+columns*g.CellWidth) || !textio.IsFinite(g.South+rows*g.CellHeight):
		return g, s.Errorf(0, "the cells must have a size above 0, and the corner finite coordinates; correct the header")
	}
	g.Columns, g.Rows = int(columns), int(rows)
	return g, nil
}
