package exchange

import (
	"slices"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"

	"github.com/sddkit/sddkit/format"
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

// UnknownNames returns the names of p's unknowns. Name and Append take the next index for the ground.
func UnknownNames(p *format.Problem) *Names {
	n := &Names{count: p.Unknowns, first: int64(oneIf(!p.FromZero))}
	if len(p.Numbers) > 0 {
		n.numbers = p.Numbers
	} else if len(p.Labels) > 0 {
		n.labels = p.Labels
	}
	return n
}

// AcceptGround makes Find know the ground.
func (n *Names) AcceptGround() { n.grounded = true }

// VertexNames returns the names of the vertices of one of c's graphs. A vertex that merges
// shorted unknowns has the name of the first. From a contraction on, vertices are numbered.
func VertexNames(c *format.Chain, level int) *Names {
	n := UnknownNames(c.Problem)
	if b := c.Problem.Boundary; b != nil {
		n.mergeShorted(b.Vertex)
	}
	for i, l := range c.Levels[:level] {
		switch step := l.Step.(type) {
		case *format.Elimination:
			n.keep(step.Order[len(step.Pivot):])
		case *format.Renumbering:
			n.keep(step.Order)
		case *format.Contraction:
			n = Numbered(c.Levels[i+1].Graph.Free())
		case *format.Cover:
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
func (n *Names) Append(dst []byte, v int) []byte { return n.appendField(dst, v, '\t') }

func (n *Names) appendField(dst []byte, v int, separator byte) []byte {
	if n.labels == nil && v != n.Len() {
		return appendInt(dst, n.thingNumber(n.thingOf(v)))
	}
	label := n.Name(v)
	if separator == ',' && needsGuard(label) {
		label = "'" + label
	}
	if !needsQuotes(label, separator) {
		return append(dst, label...)
	}
	return append(append(append(dst, '"'), strings.ReplaceAll(label, `"`, `""`)...), '"')
}

func needsQuotes(label string, separator byte) bool {
	if label == "" || label[0] <= ' ' || label[len(label)-1] <= ' ' || strings.IndexByte(`"#%,;`, label[0]) >= 0 || strings.HasPrefix(label, byteOrderMark) {
		return true
	}
	if isDigit(label[0]) && isRowOfNumbers([]byte(label)) {
		return true
	}
	// A quote after another separator could be taken to open a field.
	separated := false
	for i := range len(label) {
		c := label[i]
		if separated = separated || isSeparator(c); c < ' ' || c == '"' && separated || separator == ',' && (c == '"' || separated) {
			return true
		}
	}
	return false
}

// needsGuard reports whether a spreadsheet would take a label for a formula, or the reader take it for one that is guarded.
func needsGuard(label string) bool {
	bare := strings.TrimLeft(label, "'")
	return bare != "" && strings.IndexByte("=+-@\t\r", bare[0]) >= 0 && !isWhole(label)
}

// Find returns the vertex with a name.
func (n *Names) Find(label string) (int32, bool) { return n.find([]byte(label)) }

func (n *Names) has(label []byte) bool {
	_, found := n.find(label)
	return found
}

// hasField is has for a field of any dialect, which may be guarded or in Windows-1252.
func (n *Names) hasField(field []byte) bool {
	return n.has(field) || n.has(dialect{separator: ','}.label(field))
}

func (n *Names) find(label []byte) (int32, bool) {
	if v, found := n.vertexOf(n.findThing(label)); found || !n.grounded {
		return v, found
	}
	if n.Labelled() {
		return int32(n.Len()), string(label) == n.groundName()
	}
	number, ok := parseWhole(label)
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
		if number, ok := parseWhole(label); ok {
			return n.thingNumbered(number)
		}
		return -1
	}
	n.indexOnce.Do(n.index)
	t, found := n.byLabel[string(label)]
	if !found && n.whole {
		whole, _ := appendWhole(nil, label)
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
			n.byLabel[label], n.whole = int32(t), n.whole && isWhole(strings.TrimRight(label, "'"))
		}
	}
	if n.thing != nil {
		n.vertex = slices.Repeat([]int32{-1}, n.count)
		for v, t := range n.thing {
			n.vertex[t] = int32(v)
		}
	}
}


// LastNames returns the user's names for the vertices of the chain's last graph.
func LastNames(chain *format.Chain) *Names {
	return VertexNames(chain, len(chain.Levels)-1)
}
