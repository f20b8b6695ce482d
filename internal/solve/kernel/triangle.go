package kernel

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/host"
)

// A Triangle is a strictly triangular matrix W, laid out for solving x = b + Wx in place by level scheduling.
// A level set is a run of blocks that do not depend on each other, so the threads can take them at once.
type Triangle[T Real] struct {
	Matrix[T]
	// levelSets holds the first block of each level set, and then the end of the last.
	levelSets []int
}

// NewTriangle lays out a lower or an upper triangular matrix. The rows from each of stages up to
// the next do not refer to each other, so the whole slices within a stage make a level set. The rows between
// those make a block for one thread, which has all its entries in the overflow and takes them row by row.
func NewTriangle[T Real](on *host.Host, s Source[T], stages []int, upper bool) *Triangle[T] {
	var levelSets [][]block[T]
	size := rowsPerBlock(s.Rows.Len(), len(s.Rows.Arcs))
	done := 0
	serial := make(map[int]bool)
	addSerial := func(hi int) {
		if done < hi {
			levelSets = append(levelSets, []block[T]{{lo: done, hi: hi}})
			serial[done] = true
		}
	}
	for k := range len(stages) - 1 {
		lo, hi := padded(stages[k]), stages[k+1]&^(Lanes-1)
		if lo >= hi {
			continue
		}
		addSerial(lo)
		var set []block[T]
		done = hi
		for ; lo < hi; lo += size {
			set = append(set, block[T]{lo: lo, hi: min(hi, lo+size)})
		}
		levelSets = append(levelSets, set)
	}
	addSerial(padded(s.Rows.Len()))
	if upper {
		slices.Reverse(levelSets)
	}
	t := &Triangle[T]{levelSets: []int{0}}
	for _, set := range levelSets {
		t.blocks = append(t.blocks, set...)
		t.levelSets = append(t.levelSets, len(t.blocks))
	}
	t.layOut(on, s, func(i int) style {
		if serial[t.blocks[i].lo] {
			return overflowOnly
		}
		return indexedSlices // A diagonal would read rows that another thread is writing.
	})
	for i := range t.blocks {
		if upper { // Reversing both lists keeps each row with its arcs.
			slices.Reverse(t.blocks[i].overflow)
			slices.Reverse(t.blocks[i].arcs)
		}
	}
	return t
}
