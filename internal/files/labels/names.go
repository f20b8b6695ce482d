// Package labels keeps the user's names for vertices: it numbers them as they are read, and follows
// them through a chain.
package labels

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/steps"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// Names are the user's names for the vertices of one graph, or for a problem's unknowns.
// Threads may share them.
type Names struct {
	// The vertices are some of count things that have numbers, or labels, or with
	// neither are numbered from first.
	count   int
	numbers []int64
	labels  []string
	first   int64
	// grid, unless nil, has the cells that numbers count.
	grid *format.Grid
	// thing is each free vertex's, or nil if the vertices are all the things in order.
	thing []int32
	// twin, if not nil, is for each of the first things the one that stands for it, or -1.
	twin []int32
	// grounded says that Find knows the ground, which comes after the free vertices.
	grounded bool

	groundOnce, indexOnce sync.Once
	ground                string
	byLabel               map[string]int32
	// whole says that the labels are whole numbers, which have other spellings.
	whole  bool
	vertex []int32
}

// Numbered returns the names 1 to n.
func Numbered(n int) *Names { return &Names{count: n, first: 1} }

// OfUnknowns returns the names of p's unknowns. Name and Append take the next index for the ground.
func OfUnknowns(p *format.Problem) *Names {
	n := &Names{count: p.Unknowns, grid: p.Grid, first: int64(textio.OneIf(!p.FromZero))}
	if len(p.Numbers) > 0 {
		n.numbers = p.Numbers
	} else if len(p.Labels) > 0 {
		n.labels = p.Labels
	}
	return n
}

// Grid returns nil, unless the names are those of a raster's unknowns, which are their cells' numbers.
func (n *Names) Grid() *format.Grid {
	if n.thing != nil || n.numbers == nil {
		return nil
	}
	return n.grid
}

// AcceptGround makes Find know the ground.
func (n *Names) AcceptGround() { n.grounded = true }

// OfLevel returns the names of the vertices of one of c's graphs. A vertex that merges
// shorted unknowns has the name of the first. From a contraction on, vertices are numbered.
func OfLevel(c *format.Chain, level int) *Names {
	n := OfUnknowns(c.Problem)
	if b := c.Problem.Boundary; b != nil {
		n.mergeShorted(b.Vertex)
	}
	for i, l := range c.Levels[:level] {
		switch kind := steps.Of(l.Step); {
		case kind.Kept != nil:
			n.keep(kind.Kept)
		case kind.Aggregate != nil:
			n = Numbered(c.Levels[i+1].Graph.Free())
		case kind.Doubles:
			n.double()
		}
	}
	n.grounded = c.Levels[level].Graph.Ground
	return n
}

func (n *Names) mergeShorted(vertex []int32) {
	n.thing, n.twin = []int32{}, slices.Clone(vertex)
	for u, v := range vertex {
		if int(v) == len(n.thing) {
			n.thing = append(n.thing, int32(u))
		}
		if v >= 0 {
			n.twin[u] = n.thing[v]
		}
	}
}

// Len returns the number of vertices other than the ground.
func (n *Names) Len() int {
	if n.thing == nil {
		return n.count
	}
	return len(n.thing)
}

// Labelled reports whether the names are an edge list's labels, not a matrix's row numbers.
func (n *Names) Labelled() bool { return n.numbers != nil || n.labels != nil }

func (n *Names) thingOf(v int) int {
	if n.thing == nil {
		return v
	}
	return int(n.thing[v])
}

func (n *Names) keep(vertices []int32) {
	things := make([]int32, len(vertices))
	for i, v := range vertices {
		things[i] = int32(n.thingOf(int(v)))
	}
	n.thing = things
}

// double adds a copy of each thing: the next numbers, or its label with as many primes as make it new.
func (n *Names) double() {
	if n.Labelled() {
		labels, taken := make([]string, n.count, 2*n.count), make(map[string]bool, 2*n.count)
		for t := range labels {
			labels[t] = n.thingName(t)
			taken[labels[t]] = true
		}
		for _, label := range labels {
			for taken[label] {
				label += "'"
			}
			labels, taken[label] = append(labels, label), true
		}
		n.labels, n.numbers = labels, nil
	}
	for _, t := range n.thing {
		n.thing = append(n.thing, t+int32(n.count))
	}
	n.count *= 2
}

func (n *Names) thingName(t int) string {
	if n.labels != nil {
		return n.labels[t]
	}
	return strconv.FormatInt(n.thingNumber(t), 10)
}

func (n *Names) thingNumber(t int) int64 {
	if n.numbers != nil {
		return n.numbers[t]
	}
	return n.first + int64(t)
}

func (n *Names) groundName() string {
	n.groundOnce.Do(func() {
		if !n.Labelled() {
			n.ground = n.thingName(n.count)
			return
		}
		for n.ground = "(ground)"; slices.Contains(n.labels, n.ground); {
			n.ground += "'"
		}
	})
	return n.ground
}

// Name returns a vertex's name as it is.
func (n *Names) Name(v int) string {
	if v == n.Len() {
		return n.groundName()
	}
	return n.thingName(n.thingOf(v))
}

// Append appends a vertex's name as a field of a line with tabs, in quotes if it would not read back without.
func (n *Names) Append(dst []byte, v int) []byte { return n.AppendField(dst, v, '\t') }

// AppendField is Append for a line with any separator.
func (n *Names) AppendField(dst []byte, v int, separator byte) []byte {
	if n.labels == nil && v != n.Len() {
		return textio.AppendInt(dst, n.thingNumber(n.thingOf(v)))
	}
	return textio.AppendLabel(dst, n.Name(v), separator)
}

// Has reports whether some vertex has the name.
func (n *Names) Has(label []byte) bool {
	_, found := n.Find(label)
	return found
}

// Find returns the vertex with a name.
func (n *Names) Find(label []byte) (int32, bool) {
	if v, found := n.vertexOf(n.findThing(label)); found || !n.grounded {
		return v, found
	}
	if n.Labelled() {
		return int32(n.Len()), string(label) == n.groundName()
	}
	number, ok := textio.ParseWhole(label)
	return int32(n.Len()), ok && number == n.thingNumber(n.count)
}

// vertexOf takes -1 for no thing.
func (n *Names) vertexOf(t int) (int32, bool) {
	if t >= 0 && t < len(n.twin) {
		t = int(n.twin[t])
	}
	if t >= 0 && n.thing != nil {
		n.indexOnce.Do(n.index)
		t = int(n.vertex[t])
	}
	return int32(t), t >= 0
}

// findThing returns -1 for a label that no thing has.
func (n *Names) findThing(label []byte) int {
	if n.labels == nil {
		if number, ok := textio.ParseWhole(label); ok {
			return n.thingNumbered(number)
		}
		return -1
	}
	n.indexOnce.Do(n.index)
	t, found := n.byLabel[string(label)]
	if !found && n.whole {
		whole, _ := textio.AppendWhole(nil, label)
		t, found = n.byLabel[string(whole)]
	}
	// Systems differ in how they store an accented letter.
	for _, form := range []norm.Form{norm.NFC, norm.NFD} {
		if !found {
			t, found = n.byLabel[form.String(string(label))]
		}
	}
	if !found {
		return -1
	}
	return int(t)
}

// thingNumbered is findThing for things without labels of text.
func (n *Names) thingNumbered(number int64) int {
	if t := uint64(number - n.thingNumber(0)); t < uint64(n.count) && n.thingNumber(int(t)) == number {
		return int(t)
	}
	if t, found := slices.BinarySearch(n.numbers, number); found {
		return t
	}
	return -1
}

func (n *Names) index() {
	if n.labels != nil {
		n.byLabel, n.whole = make(map[string]int32, len(n.labels)), true
		for t, label := range n.labels {
			n.byLabel[label], n.whole = int32(t), n.whole && textio.IsWhole(strings.TrimRight(label, "'"))
		}
	}
	if n.thing != nil {
		n.vertex = slices.Repeat([]int32{-1}, n.count)
		for v, t := range n.thing {
			n.vertex[t] = int32(v)
		}
	}
}

// OfLast returns the user's names for the vertices of the chain's last graph.
func OfLast(chain *format.Chain) *Names {
	return OfLevel(chain, len(chain.Levels)-1)
}

// FindNumber is Find for a name that is a whole number.
func (n *Names) FindNumber(number int64) (int32, bool) {
	if n.labels == nil {
		if v, found := n.vertexOf(n.thingNumbered(number)); found {
			return v, true
		}
	}
	var room [24]byte
	return n.Find(strconv.AppendInt(room[:0], number, 10))
}

// Grounded reports whether Find knows the ground.
func (n *Names) Grounded() bool { return n.grounded }

// Consecutive reports whether the names only count the vertices, from 1 or FromZero.
func (n *Names) Consecutive() bool { return !n.Labelled() && n.thing == nil }

// FromZero reports whether a matrix's rows are numbered from 0.
func (n *Names) FromZero() bool { return n.first == 0 }

// LookUp is find with an error.
func (n *Names) LookUp(label []byte) (int32, error) {
	v, found := n.Find(label)
	switch {
	case found:
		return v, nil
	case n.findThing(label) >= 0:
		return 0, fmt.Errorf("%s is no longer a vertex of this graph: it is fixed, or has been eliminated; lapcat --to labels lists those that are", textio.Quoted(label))
	case n.labels != nil && (!utf8.Valid(label) || slices.ContainsFunc(n.labels, func(known string) bool { return !utf8.ValidString(known) })):
		return 0, fmt.Errorf("unknown label %s: labels are compared byte by byte, and not all are UTF-8; save both files in one encoding", textio.Quoted(label))
	case !n.Labelled():
		return 0, fmt.Errorf("unknown vertex %s: they are numbered from %d to %d", textio.Quoted(label), n.first, n.thingNumber(n.count-1+textio.OneIf(n.grounded)))
	}
	return 0, fmt.Errorf("unknown label %s: the graph has no such vertex; lapcat --to labels lists those that it has", textio.Quoted(label))
}

// AppendPair appends two names, each followed by the separator.
func (n *Names) AppendPair(dst []byte, u, v int, separator byte) []byte {
	dst = append(n.AppendField(dst, u, separator), separator)
	return append(n.AppendField(dst, v, separator), separator)
}

// Number returns what stands for a vertex in an array: its name if the names are numbers, with
// the next one for the ground, and otherwise its place in their order, from 1.
func (n *Names) Number(v int) int64 {
	switch {
	case n.labels != nil || n.numbers != nil && max(-n.numbers[0], n.numbers[n.count-1]) >= 1<<53:
		return int64(v) + 1
	case v == n.Len():
		return n.thingNumber(n.count-1) + 1
	}
	return n.thingNumber(n.thingOf(v))
}
