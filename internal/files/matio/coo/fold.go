package coo

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/spool"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// A reader that meets many repeats, or more lines than the memory holds, folds its arcs: it numbers their ends in the order
// of appearance, and adds them up or passes them on to a sink. What it keeps of the lines themselves are the witnesses:
// each that is the first to show a vertex, or a trait that is looked for later. Labels are then numbered, and faults
// are found, from those alone, with the result that all the lines would give.

// A Sink takes the arcs that the memory does not hold.
type Sink interface {
	// Add takes arcs on the vertices 0 to n-1. It may change them, and does not keep the lists.
	Add(lists [][]Entry, n int) error
	// Source returns the arcs that stand for all of them.
	Source() (graph.Source, error)
}

// A pileSink keeps every arc.
type pileSink struct {
	on   *host.Host
	pile *graph.Pile
}

func (s pileSink) Add(lists [][]Entry, _ int) error {
	s.pile.Add(s.on, lists)
	return nil
}

func (s pileSink) Source() (graph.Source, error) { return s.pile.Source(), nil }

// A folder has a file's arcs so far.
type folder struct {
	on   *host.Host
	room *spool.Room
	// lengths says that the values are to be inverted.
	lengths bool
	// numbers has the vertices of the arcs' two ends. They are one table unless the sides are numbered apart.
	numbers [2]*appearances
	// origins has, for each vertex, twice the place of its witness, plus one if it is the second end.
	origins   []int
	witnesses []Entry
	lines     []int
	shown     trait
	shorts    map[[2]int32]bool

	// The arcs are in lists, of which there are held in all, until there is a sink.
	lists     [][]Entry
	held      int
	sink      Sink
	isSampled bool
	// census is nil unless the sink will keep only a sample, and --mirrors is not given.
	census *Census
}

// A trait is a set of the properties of an arc that a later check may look for.
type trait uint8

const (
	negativeLoop trait = 1 << iota
	negativeEdge
	weightedLoop
	uninvertible
	// meetsFirst is for another arc than the first that shares an end with that.
	meetsFirst
)

func (f *folder) traitsOf(a, first Entry) (t trait) {
	switch {
	case a.U == a.V && a.W < 0:
		t = negativeLoop | weightedLoop
	case a.U == a.V && a.W > 0:
		t = weightedLoop
	case a.W < 0:
		t = negativeEdge
	}
	if f.lengths && a.W != 0 && math.IsInf(1/a.W, 0) {
		t |= uninvertible
	}
	if f.shown&meetsFirst == 0 && a != first && (a.U == first.U || a.U == first.V || a.V == first.U || a.V == first.V) {
		t |= meetsFirst
	}
	return t
}

func (f *folder) isShort(a Entry) bool { return f.lengths && a.W == 0 && a.U != a.V }

func (f *folder) conductance(a Entry) float64 {
	if f.lengths && a.W != 0 {
		return 1 / a.W
	}
	return a.W
}

// fold renumbers a list's arcs in place, and takes them. Threads deal with those that show nothing new, and one with the rest, in order.
func (f *folder) fold(l *List) error {
	first, _, _ := l.Find(f.on, func(Entry) bool { return true })
	if len(f.witnesses) > 0 {
		first = f.witnesses[0]
	}
	novel := make([][]int32, len(l.Lists))
	parallel.For(f.on, len(l.Lists), func(i int) { novel[i] = f.foldKnown(l.Lists[i], first) })
	for i, list := range l.Lists {
		for _, k := range novel[i] {
			list[k] = f.foldNovel(list[k], first, l.places[i], int(k))
		}
	}
	lists := l.Lists
	l.Lists, l.places = nil, nil
	if f.census != nil {
		f.census.count(f.on, lists)
	}
	if f.sink != nil {
		return f.sink.Add(lists, len(f.origins))
	}
	f.lists, f.held = append(f.lists, lists...), f.held+countOf(lists)
	return nil
}

// foldKnown returns the places of the arcs that it has left as they were.
func (f *folder) foldKnown(list []Entry, first Entry) (novel []int32) {
	for k, a := range list {
		u, v := f.numbers[0].find(a.U), f.numbers[1].find(a.V)
		if u|v < 0 || f.traitsOf(a, first)&^f.shown != 0 || f.isShort(a) {
			novel = append(novel, int32(k))
		} else {
			list[k] = Entry{U: u, V: v, W: f.conductance(a)}
		}
	}
	return novel
}

func (f *folder) foldNovel(a, first Entry, place textio.Place, item int) Entry {
	known, traits := len(f.origins), f.traitsOf(a, first)
	var ends [2]int32
	for end, id := range [2]int32{a.U, a.V} {
		if ends[end] = f.numbers[end].find(id); ends[end] < 0 {
			ends[end] = int32(len(f.origins))
			f.numbers[end].add(id, ends[end])
			f.origins = append(f.origins, 2*len(f.witnesses)+end)
		}
	}
	isNewShort := f.isShort(a) && !f.shorts[ends]
	if isNewShort {
		f.shorts[ends] = true
	}
	if len(f.origins) > known || traits&^f.shown != 0 || isNewShort {
		f.witnesses, f.lines = append(f.witnesses, a), append(f.lines, place.LineOf(item))
		f.shown |= traits
	}
	return Entry{U: ends[0], V: ends[1], W: f.conductance(a)}
}

// addUp replaces the repeats of each arc by their sum. The arcs' second ends get numbers of their own, so that directions stay apart.
func (f *folder) addUp() {
	n := int32(len(f.origins))
	(&List{Lists: f.lists}).Update(f.on, func(a *Entry) { a.V += n })
	g := graph.FromEdges(f.on, 2*int(n), false, f.lists...)
	f.lists = nil
	sums := graph.EdgesOf(f.on, g)
	for k := range sums {
		sums[k].V -= n
	}
	f.lists, f.held = [][]Entry{sums}, len(sums)
}

// spill gives a sink the arcs so far, and all that follow.
func (f *folder) spill(sink Sink) error {
	lists := f.lists
	f.sink, f.lists, f.held = sink, nil, 0
	return sink.Add(lists, len(f.origins))
}

// arcs consumes the folder, given its witnesses with their final numbers.
func (f *folder) arcs(witnesses []Entry) (Arcs, error) {
	vertex := make([]int32, len(f.origins))
	for v, origin := range f.origins {
		vertex[v] = [2]int32{witnesses[origin/2].U, witnesses[origin/2].V}[origin%2]
	}
	arcs := Arcs{Lists: f.lists}
	if f.sink != nil {
		source, err := f.sink.Source()
		if err != nil {
			return arcs, err
		}
		arcs = Arcs{Spilled: &source, Room: f.room, IsSample: f.isSampled, Census: f.census}
	}
	arcs.Renumber(f.on, vertex)
	return arcs, nil
}

// appearances maps a reader's numbers to those by appearance. Interned labels, which are negative, and small numbers are in tables.
type appearances struct {
	// The tables have one more than each number, or zero.
	interned, small []int32
	large           map[int32]int32
	// mostSmall bounds the table.
	mostSmall int
}

// find returns -1 for a number that has not appeared.
func (t *appearances) find(id int32) int32 {
	switch {
	case uint(id) < uint(len(t.small)):
		return t.small[id] - 1
	case uint(^id) < uint(len(t.interned)):
		return t.interned[^id] - 1
	}
	return t.large[id] - 1
}

func (t *appearances) add(id, vertex int32) {
	set := func(table []int32, at int32) []int32 {
		table = append(table, make([]int32, max(0, int(at)+1-len(table)))...)
		table[at] = vertex + 1
		return table
	}
	switch {
	case id < 0:
		t.interned = set(t.interned, ^id)
	case int(id) < t.mostSmall:
		t.small = set(t.small, id)
	default:
		t.large[id] = vertex + 1
	}
}

func countOf(lists [][]Entry) (count int) {
	for _, list := range lists {
		count += len(list)
	}
	return count
}
