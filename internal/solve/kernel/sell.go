package kernel

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// mostColumns leaves room in a header for the ground's.
const mostColumns = math.MaxUint16 - 1

// A sliceWriter appends slices to a block.
type sliceWriter[T Real] struct {
	on *host.Host
	block[T]
	source Source[T]

	// The slice starts at row first. Each lane has a run of from, which leaves out the ground's entry.
	first, entries int
	from, room     []graph.Arc[T]
	runs           [Lanes]struct{ lo, hi int }
	ground         [Lanes]T
	grounded       bool

	// diagonals holds each diagonal's index in lane 0. They are not looked for during a pause.
	diagonals       []int32
	pause, failures int
	// far says that the last indexed slice was.
	far bool
	// indices and weights hold the slice's columns, of which the first are uniform.
	indices []int32
	weights [][Lanes]T
	uniform int

	summer rowSummer[T]
}

// reset starts a block with about so many entries.
func (w *sliceWriter[T]) reset(on *host.Host, s Source[T], entries int) {
	w.on = on
	w.block = block[T]{code: memory.Resize(w.on, w.code, entries)[:0], weight: memory.Resize(w.on, w.weight, entries)[:0], overflow: w.overflow[:0], arcs: w.arcs[:0]}
	w.source, w.diagonals, w.pause, w.failures, w.far = s, w.diagonals[:0], 0, 0, false
}

func (w *sliceWriter[T]) row(lane int) []graph.Arc[T] { return w.from[w.runs[lane].lo:w.runs[lane].hi] }

// read finds the rows of a slice.
func (w *sliceWriter[T]) read(first int) {
	s := &w.source
	runs := w.runs[:min(Lanes, s.Len()-first)]
	clear(w.runs[len(runs):])
	if s.Order != nil {
		w.from = w.renumber(s.Order[first:][:len(runs)])
	} else {
		w.from = s.Arcs
		start := s.Start[first:][:len(runs)+1]
		for lane := range runs {
			runs[lane].lo, runs[lane].hi = start[lane], start[lane+1]
		}
	}
	w.first, w.entries, w.ground, w.grounded = first, runs[len(runs)-1].hi-runs[0].lo, [Lanes]T{}, false
	from, ground := w.from, int32(s.Columns)
	for lane, run := range runs {
		if run.hi > run.lo && from[run.hi-1].To == ground {
			runs[lane].hi, w.ground[lane], w.grounded = run.hi-1, from[run.hi-1].W, true
			w.entries--
		}
	}
}

// renumber returns copies of the given rows with their new indices, and sets their runs.
func (w *sliceWriter[T]) renumber(rows []int32) []graph.Arc[T] {
	start, arcs, position, size := w.source.Start, w.source.Arcs, w.source.Position, 0
	for lane, v := range rows {
		w.runs[lane].lo = size
		size += start[v+1] - start[v]
		w.runs[lane].hi = size
	}
	w.room = memory.Resize(w.on, w.room, size)
	for lane, v := range rows {
		row := w.room[w.runs[lane].lo:w.runs[lane].hi]
		for k, a := range arcs[start[v]:][:len(row)] {
			row[k] = graph.Arc[T]{To: position[a.To], W: a.W}
		}
	}
	return w.room
}

func (w *sliceWriter[T]) write(style style) {
	overflow, arcs := len(w.overflow), len(w.arcs)
	switch {
	case style == overflowOnly:
		w.writeOverflow(0)
	case style == anySlices && w.tryDiagonals():
		w.writeColumns(diaSlice, 0, w.sortDiagonals())
	default:
		width, longest := w.width()
		if w.writeIndexed(width); longest > width {
			w.writeOverflow(width)
		}
	}
	if w.source.Inverse != nil {
		if w.grounded {
			w.weights = append(w.weights, w.ground)
		}
		w.summer.invert(w.source.Inverse, w.first, w.weights, w.overflow[overflow:], w.arcs[arcs:])
	}
}

// width returns the number of indexed columns, and the longest row's length. A column costs
// about as much as leastFilled entries of the overflow, so emptier ones are left to the overflow.
func (w *sliceWriter[T]) width() (width, longest int) {
	const leastFilled = 4
	var lengths [Lanes]int
	for lane, run := range &w.runs {
		lengths[lane], longest = run.hi-run.lo, max(longest, run.hi-run.lo)
	}
	// An overflowing row also costs something to start, so a little padding is always better.
	if longest*Lanes <= w.entries+2*Lanes {
		return min(longest, mostColumns), longest
	}
	slices.Sort(lengths[:])
	return min(lengths[Lanes-leastFilled]+1, longest, mostColumns), longest
}

// writeIndexed tries the kind of slice that the last one was. A near one has its first row in the middle of its range.
func (w *sliceWriter[T]) writeIndexed(width int) {
	var pad, base int32
	for lane := range Lanes {
		if row := w.row(lane); len(row) > 0 {
			pad, base = row[0].To, max(0, row[0].To/2+row[len(row)-1].To/2-math.MaxInt16)
			break
		}
	}
	w.indices, w.weights = memory.Resize(w.on, w.indices, width*Lanes), memory.Resize(w.on, w.weights, width)
	for settled := false; !settled; {
		var offsets int32
		if w.far {
			offsets = fillColumns(w, memory.View[[Lanes]int32](w.indices), pad, base, 0)
		} else {
			offsets = fillColumns(w, memory.View[[Lanes]uint16](w.indices), pad, base, base)
		}
		far := offsets>>16 != 0
		settled, w.far = far == w.far, far
	}
	for w.uniform = 0; w.uniform < width && isUniform(&w.weights[w.uniform]); {
		w.uniform++
	}
	if w.far {
		w.writeColumns(farSlice, 0, w.indices)
	} else {
		w.writeColumns(nearSlice, base, w.indices[:width*Lanes/2])
	}
}

// fillColumns counts indices from origin, and pads with an index of the slice. It returns
// the bits that any of them has when it is counted from base.
func fillColumns[T Real, Index int32 | uint16](w *sliceWriter[T], indices [][Lanes]Index, pad, base, origin int32) (offsets int32) {
	weights := w.weights
	indices = indices[:len(weights)]
	for lane := range Lanes {
		row := w.from[w.runs[lane].lo:w.runs[lane].hi]
		for k := range weights {
			a := graph.Arc[T]{To: pad}
			if k < len(row) {
				a = row[k]
			}
			indices[k][lane], weights[k][lane], offsets = Index(a.To-origin), a.W, offsets|(a.To-base)
		}
	}
	return offsets
}

func (w *sliceWriter[T]) writeColumns(kind int, base int32, indices []int32) {
	for k := range w.uniform {
		w.weight = append(w.weight, w.weights[k][0])
	}
	w.weight = append(w.weight, memory.View[T](w.weights[w.uniform:])...)
	grounded := 0
	if w.grounded {
		w.weight, grounded = append(w.weight, w.ground[:]...), 1
	}
	w.code = append(append(w.code, pack(kind, w.uniform), pack(len(w.weights)-w.uniform, grounded), base), indices...)
}

func isUniform[T Real](w *[Lanes]T) bool {
	return w[0] == w[Lanes-1] && *(*[Lanes - 1]T)(w[1:]) == *(*[Lanes - 1]T)(w[:])
}

func (w *sliceWriter[T]) writeOverflow(width int) {
	for lane := range Lanes {
		if row := w.row(lane); len(row) > width {
			w.overflow, w.arcs = append(w.overflow, overflowRow{int32(w.first + lane), int32(len(row) - width)}), append(w.arcs, row[width:]...)
		}
	}
}
