package exchange

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// An arc is one line of a file: a matrix's entry, or an edge in the direction in which it is listed.
type arc = graph.Edge

// An arcList holds arcs in the order of their file.
type arcList struct {
	lists [][]arc
	// places says where each of lists came from. It is empty for a file without lines.
	places    []chunk
	count     int
	precision precision
}

// find returns the first arc that matches and its line, which is 0 if there are no lines.
func (l *arcList) find(on *host.Host, matches func(arc) bool) (a arc, line int, found bool) {
	first := make([]int, len(l.lists))
	parallel.For(on, len(first), func(i int) {
		for first[i] < len(l.lists[i]) && !matches(l.lists[i][first[i]]) {
			first[i]++
		}
	})
	for i, k := range first {
		if k < len(l.lists[i]) {
			if i < len(l.places) {
				line = l.places[i].lineOf(k)
			}
			return l.lists[i][k], line, true
		}
	}
	return arc{}, 0, false
}

// update changes every arc in place.
func (l *arcList) update(on *host.Host, change func(*arc)) {
	parallel.For(on, len(l.lists), func(i int) {
		for k := range l.lists[i] {
			change(&l.lists[i][k])
		}
	})
}

// extremes returns the least and the greatest end of any arc.
func (l *arcList) extremes(on *host.Host) (least, most int32) {
	ranges := make([][2]int32, len(l.lists))
	parallel.For(on, len(ranges), func(i int) {
		lo, hi := int32(math.MaxInt32), int32(math.MinInt32)
		for _, a := range l.lists[i] {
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

// A presence says whether lines have some part.
type presence int

const (
	never presence = iota
	optional
	always
)

// An arcSyntax describes the plainest lines of a file, "tag u v value": those that need no splitting.
type arcSyntax struct {
	dialect
	// tag is the letter that starts each line, or zero.
	tag byte
	// first is the number that stands for vertex 0. Vertices run up to, and not including, the limits.
	first, limitU, limitV uint64
	value                 presence
	// more allows further columns.
	more bool
}

// An arcReader reads the lines of a source as arcs.
type arcReader struct {
	source *Source
	syntax arcSyntax
	// parseLine reads a line that the syntax does not describe, and reports whether it holds an arc.
	parseLine func(s *splitter, line []byte) (arc, bool, error)
	// most is how many arcs there may be, and tooMany the error for the line of one more.
	most    int
	tooMany func(line int) error
	// sorted, if not nil, takes the arcs for as long as they come in its order.
	sorted *sortedMatrix

	arcs  arcList
	arena memory.Arena
}

func (r *arcReader) read(on *host.Host) (*arcList, error) {
	r.arcs.precision = newPrecision()
	err := r.source.parseChunks(on, func() chunkParser { return &arcParser{on: on, reader: r, splitter: r.syntax.splitter()} })
	return &r.arcs, err
}

// An arcParser is one thread's part in an arcReader.
type arcParser struct {
	on     *host.Host
	reader *arcReader
	*splitter
	arcs []arc
	run  sortedRun
}

func (p *arcParser) parse(c *chunk) error {
	r := p.reader
	p.arcs = p.arcs[:0]
	scan := p.scanLines
	if p.decimal == decimalComma {
		scan = nil
	}
	err := c.alternate(scan, func(line []byte) error {
		a, found, err := r.parseLine(p.splitter, line)
		if found && err == nil {
			p.arcs = append(p.arcs, a)
		}
		return err
	}, func() int { return len(p.arcs) })
	if r.sorted != nil {
		p.run = surveyRun(p.arcs)
	}
	return err
}

func (p *arcParser) commit(c *chunk) error {
	r, l := p.reader, &p.reader.arcs
	if room := r.most - l.count; len(p.arcs) > room {
		return r.tooMany(c.lineOf(room))
	}
	l.count += len(p.arcs)
	l.precision.add(p.precision)
	if r.sorted == nil || !r.sorted.reserve(p.on, &p.run) {
		l.lists = append(l.lists, memory.Clone(p.on, &r.arena, p.arcs))
		l.places = append(l.places, chunk{base: c.base, marks: c.marks})
	}
	return nil
}

func (p *arcParser) finish() {
	if p.run.reserved {
		p.reader.sorted.fill(&p.run, p.arcs)
	}
}

// scanLines appends the arcs of plain lines, and returns the offset of the first other line.
func (p *arcParser) scanLines(text []byte, start, end int) int {
	syntax, arcs := &p.reader.syntax, p.arcs
	for start < end {
		at := start
		if text[at]-'0' > 9 || syntax.tag != 0 {
			if at = syntax.scanStart(text, at); at < 0 {
				break
			}
		}
		u, at := scanIndex(text, at)
		if text[at] == syntax.separator && text[at+1] > ' ' {
			at++
		} else if at = scanSeparator(text, at, syntax.separator); at < 0 {
			break
		}
		v, at := scanIndex(text, at)
		if u, v = u-syntax.first, v-syntax.first; u >= syntax.limitU || v >= syntax.limitV {
			break
		}
		w := 1.0
		if text[at] == syntax.separator && text[at+1] > ' ' && syntax.value != never {
			w, at = p.scan(text, at+1)
		} else if text[at] != '\n' || syntax.value == always {
			w, at = p.scanValue(text, at)
		}
		if at < 0 {
			break
		} else if text[at] == '\n' {
			at++
		} else if at = syntax.scanRest(text, at); at < 0 {
			break
		}
		arcs, start = append(arcs, arc{U: int32(u), V: int32(v), W: w}), at
	}
	p.arcs = arcs
	return start
}

// scanIndex returns a whole number without a leading zero, or else math.MaxUint64, and the offset after it.
func scanIndex(text []byte, at int) (uint64, int) {
	word, count := leadingDigits(text, at)
	if uint(count-1) < 7 && (byte(word) != 0 || count == 1) {
		return digitsValue(word, count), at + count
	}
	if value, end := scanDigits(text, at, 0); end > at && byte(word) != 0 {
		return value, end
	}
	return math.MaxUint64, at
}

// scanStart returns the offset of a line's first number, or -1.
func (syntax *arcSyntax) scanStart(text []byte, at int) int {
	if syntax.tag != 0 {
		if text[at] != syntax.tag {
			return -1
		}
		return scanSeparator(text, at+1, blanks)
	}
	if syntax.separator != blanks {
		return -1
	}
	return scanSeparator(text, at, blanks)
}

// scanValue returns what follows an arc's ends, or 1 if nothing need, and the offset after it or -1.
func (p *arcParser) scanValue(text []byte, at int) (float64, int) {
	syntax := &p.reader.syntax
	if syntax.value == never || syntax.value == optional && scanLineEnd(text, at) >= 0 {
		return 1, at
	}
	if at = scanSeparator(text, at, syntax.separator); at < 0 {
		return 0, -1
	}
	return p.scan(text, at)
}

// scanRest returns the offset of the next line if the rest of this one can be ignored, or else -1.
func (syntax *arcSyntax) scanRest(text []byte, at int) int {
	if next := scanLineEnd(text, at); next >= 0 || !syntax.more || scanSeparator(text, at, syntax.separator) < 0 {
		return next
	}
	for ; text[at] != '\n' && text[at] != '\r'; at++ {
		if text[at] == '"' || text[at] == 0 {
			return -1
		}
	}
	return at + lineBreak(text[at:])
}

// resolve replaces each end of an arc by its vertex. It reports the first that has none, and its line.
func (l *arcList) resolve(on *host.Host, vertex func(id int32) (int32, bool)) (id int32, line int, found bool) {
	ids, lines := make([]int32, len(l.lists)), make([]int, len(l.lists))
	parallel.For(on, len(l.lists), func(i int) {
		for k := range l.lists[i] {
			for _, end := range [2]*int32{&l.lists[i][k].U, &l.lists[i][k].V} {
				v, known := vertex(*end)
				if !known {
					ids[i], lines[i] = *end, l.places[i].lineOf(k)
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
