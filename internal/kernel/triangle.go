package kernel

import (
	"slices"

	"github.com/sddkit/sddkit/internal/host"
)

// A Triangle is a strictly triangular matrix W, laid out for solving x = b + Wx in place.
type Triangle[T Real] struct {
	Matrix[T]
	// waves holds the first block of each run of independent ones, and the end of the last.
	waves []int
}

// NewTriangle lays out a lower or an upper triangular matrix. The rows from each of stages up to
// the next do not refer to each other, so a wide stage can use every lane and thread.
func NewTriangle[T Real](on *host.Host, s Source[T], stages []int, upper bool) *Triangle[T] {
	var waves [][]block[T]
	size, done := rowsPerBlock(s), 0
	serial := make(map[int]bool)
	addSerial := func(hi int) {
		if done < hi {
			waves, serial[done] = append(waves, []block[T]{{lo: done, hi: hi}}), true
		}
	}
	for k := range len(stages) - 1 {
		lo, hi := padded(stages[k]), stages[k+1]&^(Lanes-1)
		if lo >= hi {
			continue
		}
		addSerial(lo)
		var wave []block[T]
		for done = hi; lo < hi; lo += size {
			wave = append(wave, block[T]{lo: lo, hi: min(hi, lo+size)})
		}
		waves = append(waves, wave)
	}
	addSerial(padded(s.Len()))
	if upper {
		slices.Reverse(waves)
	}
	t := &Triangle[T]{waves: []int{0}}
	for _, wave := range waves {
		t.blocks = append(t.blocks, wave...)
		t.waves = append(t.waves, len(t.blocks))
	}
	t.layOut(on, s, func(i int) style {
		if serial[t.blocks[i].lo] {
			return tailsOnly
		}
		return indexedSlices // A band would read rows that another thread is writing.
	})
	for i := range t.blocks {
		if upper { // Reversing both lists keeps each tail with its arcs.
			slices.Reverse(t.blocks[i].tails)
			slices.Reverse(t.blocks[i].arcs)
		}
	}
	return t
}
