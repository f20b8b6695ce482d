package textio

import (
	"fmt"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// MakeColumns refuses columns that memory cannot hold.
func (s *Source) MakeColumns(line, rows, columns int) ([][]float64, error) {
	const sliceSize = 24
	if columns == 0 {
		return nil, s.Errorf(line, "it has no columns; give at least one vector")
	}
	if err := s.Expect(line, fmt.Sprintf("%d rows of %d columns", rows, columns), 0, (8*float64(rows)+sliceSize)*float64(columns)); err != nil {
		return nil, err
	}
	const longestValue = 64
	s.Allow(longestValue * float64(rows) * float64(columns+1))
	all, values := make([][]float64, columns), memory.Make[float64](s.On, rows*columns)
	for j := range all {
		all[j] = values[j*rows:][:rows:rows]
	}
	return all, nil
}

// CheckFinite refuses columns that hold a NaN or an infinity.
func (s *Source) CheckFinite(columns [][]float64) error {
	for j, column := range columns {
		if i := firstNotFinite(s.On, column); i >= 0 {
			return s.Errorf(0, "row %d of column %d, counting from 1, comes to %g, which is not a finite number; correct it", i+1, j+1, column[i])
		}
	}
	return nil
}

// firstNotFinite returns the index of a NaN or an infinity, or -1.
func firstNotFinite(on *host.Host, values []float64) int {
	for _, first := range parallel.Map(on, len(values), func(lo, hi int) int {
		for i, x := range values[lo:hi] {
			if !IsFinite(x) {
				return lo + i
			}
		}
		return -1
	}) {
		if first >= 0 {
			return first
		}
	}
	return -1
}

// ScatterRows copies whole rows of values into columns, from the row first on.
func ScatterRows(columns [][]float64, first int, values []float64) {
	width := len(columns)
	if width == 1 {
		copy(columns[0][first:], values)
		return
	}
	for j, column := range columns {
		column = column[first:][:len(values)/width]
		for i := range column {
			column[i] = values[i*width+j]
		}
	}
}
