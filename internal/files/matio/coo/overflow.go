package coo

import (
	"math/bits"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/base/record"
	"github.com/sddkit/sddkit/internal/base/spool"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// An Overflow says what a reader does with many lines. With the zero value it holds them all.
type Overflow struct {
	Room *spool.Room
	// Sampler, if not nil, takes the arcs of a graph in place of a spool, and keeps only a sample of them.
	Sampler Sink
	// KeepsRepeats says that the arcs will follow others, so that to add them up now would change the order of the sums.
	KeepsRepeats bool
}

const (
	// BytesPerLine is the memory that it takes to read a line and build a graph with it.
	BytesPerLine = 64
	// firstLook is the number of lines at which a reader first looks for repeats. It looks again whenever they have grown by fewRemain times.
	firstLook = 1 << 20
	// Repeats are added up if that leaves one arc in fewRemain, which makes it quicker than to wait.
	// Where the memory is full, it is enough to leave one in someRemain.
	fewRemain  = 4
	someRemain = 2
	// About distinctSample hashes are kept to estimate how many things differ.
	distinctSample = 1 << 14
	// mostFolded is the most vertices whose two directions have numbers of 31 bits.
	mostFolded = 1<<30 - 1
)

// Exactly returns the overflow without a sampler, for a matrix, of which every entry counts.
func (o *Overflow) Exactly() Overflow { return Overflow{Room: o.Room, KeepsRepeats: o.KeepsRepeats} }

// limit returns the most arcs that are held, unless the graph is sparse.
func (o *Overflow) limit() int { return o.Room.Budget / max(o.Room.PerEdge, BytesPerLine) }

// Holds reports whether so many lines stay in memory, even if none is a repeat.
func (o *Overflow) Holds(vertices, lines int) bool {
	return o.Room == nil || lines <= o.limit() || spool.IsSparse(vertices, lines)
}

// makeRoom is called when the lines in hand have come to r.due. It folds them if that is worth it, or must be.
func (r *Reader) makeRoom() error {
	on, f := r.Source.On, r.arcs.folder
	if f != nil && r.Source.IsPipe() {
		r.Overflow.Room.Show("lines read", r.arcs.Count, 0)
	}
	if f != nil && f.sink != nil {
		return r.fold()
	}
	if f == nil {
		arcs := estimateArcs(on, r.arcs.Lists)
		isFull := r.held >= r.Overflow.limit() && !spool.IsSparse(estimateVertices(on, r.arcs.Lists), r.held)
		hasRepeats := !r.Overflow.KeepsRepeats && (fewRemain*arcs <= r.held || isFull && someRemain*arcs <= r.held)
		if !hasRepeats && !isFull {
			r.lookAgainAt(fewRemain * r.held)
			return nil
		}
		f = r.newFolder()
		if !hasRepeats {
			return r.spill()
		}
	}
	if err := r.fold(); err != nil {
		return err
	}
	f.addUp()
	if someRemain*f.held > r.Overflow.limit() && !spool.IsSparse(len(f.origins), f.held) {
		return r.spill()
	}
	r.held = f.held
	r.lookAgainAt(max(firstLook, fewRemain*f.held))
	return nil
}

// lookAgainAt sets the number of arcs at which makeRoom is next due. That is sooner if the memory is full by then.
func (r *Reader) lookAgainAt(arcs int) {
	r.due = arcs
	if limit := r.Overflow.limit(); someRemain*r.held <= limit || r.arcs.folder == nil && r.held < limit {
		r.due = min(arcs, limit)
	}
}

func (r *Reader) newFolder() *folder {
	const tableShare = 32
	room := r.Overflow.Room
	f := &folder{on: r.Source.On, room: room, lengths: r.Syntax.Infinite, shorts: map[[2]int32]bool{}}
	for end := range f.numbers {
		f.numbers[end] = &appearances{large: map[int32]int32{}, mostSmall: room.Budget / tableShare / 4}
	}
	if !r.HasSides {
		f.numbers[1] = f.numbers[0]
	}
	if r.Overflow.Sampler != nil && r.GuessesMirrors {
		f.census = newCensus()
	}
	r.arcs.folder = f
	return f
}

func (r *Reader) fold() error {
	err := r.arcs.folder.fold(&r.arcs)
	r.held = 0
	if len(r.arcs.folder.origins) > mostFolded {
		return r.Source.Errorf(r.Source.Line, "there are over %d vertices, which is the limit for a graph with so many lines", mostFolded)
	}
	return err
}

// spill sends the arcs so far, and all that follow, out of memory.
func (r *Reader) spill() error {
	f, room := r.arcs.folder, r.Overflow.Room
	if room.Refusal != nil {
		return r.Source.Errorf(r.Source.Line, "%w", room.Refusal)
	}
	sink := r.Overflow.Sampler
	if sink == nil {
		sink = pileSink{r.Source.On, graph.NewPile(room)}
	} else {
		f.room, f.isSampled = room.InMemory(), true
	}
	r.due = graph.BatchBlocks(room) * record.BlockValues
	if err := f.spill(sink); err != nil {
		return err
	}
	return r.fold()
}

// finish leaves a list that has been folded with its witnesses.
func (r *Reader) finish() error {
	f := r.arcs.folder
	if f == nil {
		return nil
	}
	err := r.fold()
	r.arcs.Lists, r.arcs.places = [][]Entry{f.witnesses}, []textio.Place{textio.PlaceOf(f.lines)}
	f.numbers, f.lines, f.shorts = [2]*appearances{}, nil, nil
	return err
}

// estimateArcs returns about how many different ones some lists have.
func estimateArcs(on *host.Host, lists [][]Entry) int {
	return estimateDistinct(on, lists, func(sample []uint64, list []Entry, shift int) []uint64 {
		for _, a := range list {
			sample = appendIfSmall(sample, uint64(uint32(a.U))<<32|uint64(uint32(a.V)), shift)
		}
		return sample
	})
}

// estimateVertices is the same for their ends. It is accurate only where those are many.
func estimateVertices(on *host.Host, lists [][]Entry) int {
	return estimateDistinct(on, lists, func(sample []uint64, list []Entry, shift int) []uint64 {
		for _, a := range list {
			sample = appendIfSmall(appendIfSmall(sample, uint64(uint32(a.U)), shift), uint64(uint32(a.V)), shift)
		}
		return sample
	})
}

// estimateDistinct counts the different keys among those whose hashes are small.
func estimateDistinct(on *host.Host, lists [][]Entry, appendKeys func(sample []uint64, list []Entry, shift int) []uint64) int {
	shift := bits.Len(uint(countOf(lists) / distinctSample))
	samples := make([][]uint64, len(lists))
	parallel.For(on, len(lists), func(i int) { samples[i] = appendKeys(nil, lists[i], shift) })
	all := slices.Concat(samples...)
	slices.Sort(all)
	return len(slices.Compact(all)) << shift
}

// appendIfSmall appends one key in 1<<shift, by its hash, unless that would repeat the last.
func appendIfSmall(sample []uint64, key uint64, shift int) []uint64 {
	if bits.LeadingZeros64(random.Mix(key+1)) < shift || len(sample) > 0 && sample[len(sample)-1] == key {
		return sample
	}
	return append(sample, key)
}
