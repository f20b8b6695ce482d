package graph

import (
	"bytes"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// Floor returns a share of the mean magnitude of a row's weights, but for any to the ground.
func Floor[T Real](row []Arc[T], ground int, share T) T {
	if len(row) > 0 && int(row[len(row)-1].To) == ground {
		row = row[:len(row)-1]
	}
	volume, _ := Weigh(row)
	return share * volume / T(max(1, len(row)))
}

// Floors returns each row's Floor, and then zero for the ground.
func (r *Rows[T]) Floors(on *host.Host, share T) []T {
	floors := memory.Raw[T](on, r.Len()+1)
	floors[r.Len()] = 0
	parallel.Range(on, r.Len(), func(lo, hi int) {
		for u := lo; u < hi; u++ {
			floors[u] = Floor(r.Row(u), r.Len(), share)
		}
	})
	return floors
}

// Strong returns an adjacency without its weak edges, which are below the floors at both their ends.
func (r *Rows[T]) Strong(on *host.Host, floors []T) *Rows[T] {
	cuts := Balanced(r.Start)
	strong := &Rows[T]{Start: memory.Raw[int](on, len(r.Start))}
	isStrong := memory.Raw[uint8](on, len(r.Arcs))
	offsets := make([]int, len(cuts)-1)
	parallel.For(on, len(offsets), func(span int) {
		offsets[span] = r.markStrong(isStrong, strong.Start, floors, cuts[span], cuts[span+1])
	})
	strong.Arcs = memory.Raw[Arc[T]](on, parallel.Offsets(offsets))
	strong.Start[r.Len()] = len(strong.Arcs)
	parallel.For(on, len(offsets), func(span int) {
		lo, hi := cuts[span], cuts[span+1]
		for u := lo; u < hi; u++ {
			strong.Start[u] += offsets[span]
		}
		copyMarked(strong.Arcs[offsets[span]:], r.Arcs[r.Start[lo]:r.Start[hi]], isStrong[r.Start[lo]:r.Start[hi]])
	})
	return strong
}

// markStrong gives each arc of the rows lo to hi-1 a mark of 1 if it is strong, and otherwise 0.
// It sets start to the number of strong arcs before each of those rows, and returns that in all of them.
func (r *Rows[T]) markStrong(marks []uint8, start []int, floors []T, lo, hi int) (count int) {
	for u := lo; u < hi; u++ {
		start[u] = count
		_, own := Magnitude(floors[u])
		row := r.Row(u)
		marks := marks[r.Start[u]:][:len(row)]
		for k, a := range row {
			// Magnitudes have the same order as their bits, which need no branch.
			_, weight := Magnitude(a.W)
			_, other := Magnitude(floors[a.To])
			mark := 1 - (weight-min(own, other))>>63
			marks[k] = uint8(mark)
			count += int(mark)
		}
	}
	return count
}

// copyMarked copies the arcs whose mark is 1. To save a branch it writes every arc, and advances only for those.
// So it must stop at the last of them, since the place after that may be another thread's.
func copyMarked[T Real](to, from []Arc[T], marks []uint8) {
	at := 0
	for k, mark := range marks[:bytes.LastIndexByte(marks, 1)+1] {
		to[at] = from[k]
		at += int(mark)
	}
}
