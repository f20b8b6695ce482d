package cholesky

import (
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/stages/cholesky/tile"
)

// A front is a supernode's dense matrix. It holds weights, which are the negatives of the matrix's entries, and has
// a last row for the ground, which holds the row sums. It is stored in strips of eight rows, column after column, so
// that the dense routines need no copies. A strip ends with its tile on the diagonal.
//
//	┌──┐
//	│  └──┐       top strips: the supernode's own rows, padded to a multiple of eight
//	├─────┼──┐
//	│panel│  └──┐ bottom strips: the rows below, and the ground's
//	└─────┴─────┘
//	       update
type front struct {
	// width counts the own columns, and below the further rows without the ground's.
	width, below int
	top, bottom  int
	// stride is the length of the panel's bottom strips.
	stride int
	// panel has the own columns. update has the others, which are what the parent receives.
	panel, update []tile.Vector
}

func strips(rows int) int { return (rows + tile.Size - 1) / tile.Size }

// stripStart returns where a triangle has its strip p.
func stripStart(p int) int { return tile.Size * p * (p + 1) / 2 }

// shapeOf returns a supernode's front, without memory.
func shapeOf(node *supernode) front {
	f := front{width: int(node.width), below: int(node.below)}
	f.top = strips(f.width)
	f.bottom = strips(f.below + 1)
	f.stride = f.width
	if f.top > 1 {
		f.stride = f.top * tile.Size
	}
	return f
}

func (f *front) strips() int { return f.top + f.bottom }

// firstBelow is the index of the first row after the padding.
func (f *front) firstBelow() int { return f.top * tile.Size }

// panelStart returns where the panel has its strip p.
func (f *front) panelStart(p int) int {
	if p < f.top {
		return stripStart(p)
	}
	return stripStart(f.top) + (p-f.top)*f.stride
}

// strip returns the panel from the start of its strip p.
func (f *front) strip(p int) []tile.Vector { return f.panel[f.panelStart(p):] }

// panelRow returns where the panel's values have the first column of a row.
func (f *front) panelRow(row int) int { return f.panelStart(row/tile.Size)*tile.Size + row%tile.Size }

// triangleRow is the same for a triangle, such as the update.
func triangleRow(row int) int { return stripStart(row/tile.Size)*tile.Size + row%tile.Size }

// updateSize returns the number of vectors in the update, and how many of them are worth keeping.
func (f *front) updateSize() (all, used int) {
	return stripStart(f.bottom), stripStart(f.bottom-1) + f.below
}

// A scatter says where a child's update goes in the panel or the update of its parent.
type scatter struct {
	from []tile.Vector
	to   []float64
	// The child's columns from first to len(columns)-1 are added. An entry goes to the sum of its row's and its column's offsets.
	first         int
	rows, columns []int
}

// aim sets the scatter for a child's rows, which have the given places in the parent. The ground's is the last.
func (s *scatter) aim(parent *front, places []int32, intoPanel bool) {
	s.rows = s.rows[:0]
	s.columns = s.columns[:0]
	s.first = 0
	firstBelow := parent.firstBelow()
	if intoPanel {
		s.to = memory.View[float64](parent.panel)
		for _, place := range places {
			s.rows = append(s.rows, parent.panelRow(int(place)))
			if int(place) < firstBelow {
				s.columns = append(s.columns, int(place)*tile.Size)
			}
		}
		return
	}
	s.to = memory.View[float64](parent.update)
	for _, place := range places {
		row := int(place) - firstBelow
		if row < 0 {
			s.first++
		}
		s.rows = append(s.rows, triangleRow(max(0, row)))
		s.columns = append(s.columns, row*tile.Size)
	}
	s.columns = s.columns[:len(places)-1]
}

// addStrips adds the child's strips lo to hi-1. No two strips meet in the parent.
func (s *scatter) addStrips(lo, hi int) {
	for p := max(lo, s.first/tile.Size); p < hi; p++ {
		firstRow := p * tile.Size
		from := s.from[stripStart(p):]
		rows := s.rows[firstRow:min(firstRow+tile.Size, len(s.rows))]
		j := s.first
		if whole := min(firstRow, len(s.columns)); len(rows) == tile.Size && whole > j {
			addWhole(s.to, from[j:whole], (*[tile.Size]int)(rows), s.columns[j:whole])
			j = whole
		}
		for end := min(firstRow+tile.Size, len(s.columns)); j < end; j++ {
			values, column := &from[j], s.columns[j]
			for i := max(0, j-firstRow); i < len(rows); i++ {
				s.to[rows[i]+column] += values[i]
			}
		}
	}
}

func addWhole(to []float64, from []tile.Vector, rows *[tile.Size]int, columns []int) {
	for j, column := range columns {
		values := &from[j]
		to[rows[0]+column] += values[0]
		to[rows[1]+column] += values[1]
		to[rows[2]+column] += values[2]
		to[rows[3]+column] += values[3]
		to[rows[4]+column] += values[4]
		to[rows[5]+column] += values[5]
		to[rows[6]+column] += values[6]
		to[rows[7]+column] += values[7]
	}
}
