package coo

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// An Entry is one line of a file: a matrix's entry, or an edge in the direction in which it is listed.
type Entry = graph.Edge

// A List holds arcs in the order of their file.
type List struct {
	Lists [][]Entry
	// places says where each of lists came from. It is empty for a file without lines.
	places    []textio.Place
	Count     int
	Precision textio.Precision
	// folder, if not nil, has the arcs, and Lists has only their witnesses.
	folder *folder
}

// Held returns the number of arcs in the lists.
func (l *List) Held() int { return countOf(l.Lists) }

// Find returns the first arc that matches and its line, which is 0 if there are no lines.
func (l *List) Find(on *host.Host, matches func(Entry) bool) (a Entry, line int, found bool) {
	first := make([]int, len(l.Lists))
	parallel.For(on, len(first), func(i int) {
		for first[i] < len(l.Lists[i]) && !matches(l.Lists[i][first[i]]) {
			first[i]++
		}
	})
	for i, k := range first {
		if k < len(l.Lists[i]) {
			if i < len(l.places) {
				line = l.places[i].LineOf(k)
			}
			return l.Lists[i][k], line, true
		}
	}
	return Entry{}, 0, false
}

// Update changes every arc in place.
func (l *List) Update(on *host.Host, change func(*Entry)) {
	parallel.For(on, len(l.Lists), func(i int) {
		for k := range l.Lists[i] {
			change(&l.Lists[i][k])
		}
	})
}

// Extremes returns the least and the greatest end of any arc.
func (l *List) Extremes(on *host.Host) (least, most int32) {
	ranges := make([][2]int32, len(l.Lists))
	parallel.For(on, len(ranges), func(i int) {
		lo, hi := int32(math.MaxInt32), int32(math.MinInt32)
		for _, a := range l.Lists[i] {
			lo, hi = min(lo, a.U, a.V), max(hi, a.U, a.V)
		}
		ranges[i] = [2]int32{lo, hi}
	})
	least, most = math.MaxInt32, math.MinInt32
	for _, r := range ranges {
		least, most = min(least, r[0]), max(most, r[1])
	}
	return least, most
}

// Resolve replaces each end of an arc by its vertex. It reports the first that has none, and its line.
func (l *List) Resolve(on *host.Host, vertex func(id int32) (int32, bool)) (id int32, line int, found bool) {
	ids, lines := make([]int32, len(l.Lists)), make([]int, len(l.Lists))
	parallel.For(on, len(l.Lists), func(i int) {
		for k := range l.Lists[i] {
			for _, end := range [2]*int32{&l.Lists[i][k].U, &l.Lists[i][k].V} {
				v, known := vertex(*end)
				if !known {
					ids[i], lines[i] = *end, l.places[i].LineOf(k)
					return
				}
				*end = v
			}
		}
	})
	if i := slices.IndexFunc(lines, func(line int) bool { return line > 0 }); i >= 0 {
		return ids[i], lines[i], true
	}
	return 0, 0, false
}

// Renumber replaces each end v by vertex[v].
func (l *List) Renumber(on *host.Host, vertex []int32) {
	parallel.For(on, len(l.Lists), func(i int) { renumber(l.Lists[i], vertex) })
}

func renumber(list []Entry, vertex []int32) []Entry {
	for k, a := range list {
		list[k] = Entry{U: vertex[a.U], V: vertex[a.V], W: a.W}
	}
	return list
}
