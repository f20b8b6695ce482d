package coo

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// A Presence says whether lines have some part.
type Presence int

// A part is on no line, on any, or on all.
const (
	Never Presence = iota
	Optional
	Always
)

// A Syntax describes the plainest lines of a file, "tag u v value": those that need no splitting.
type Syntax struct {
	textio.Dialect
	// Tag is the letter that starts each line, or zero.
	Tag byte
	// First is the number that stands for vertex 0. Vertices run up to, and not including, the limits.
	First, LimitU, LimitV uint64
	Value                 Presence
	// More allows further columns, up to the dialect's Width.
	More bool
}

// A Reader reads the lines of a source as arcs.
type Reader struct {
	Source *textio.Source
	Syntax Syntax
	// ParseLine reads a line that the syntax does not describe, and reports whether it holds an arc.
	ParseLine func(s *textio.Splitter, line []byte) (Entry, bool, error)
	// isDeclared says that a header has promised exactly so many arcs.
	isDeclared bool
	declared   int
	// sorted, if not nil, takes the arcs for as long as they come in its order.
	sorted *Sorted
	// Overflow applies unless there is a sorted. HasSides says that an arc's two ends are numbered apart,
	// and GuessesMirrors that nothing has said how mirrors count.
	Overflow                 Overflow
	HasSides, GuessesMirrors bool

	// held counts the arcs in memory. At due of them, it is time to make room.
	held, due int
	arcs      List
	arena     memory.Arena
}

func (r *Reader) Read() (*List, error) {
	r.arcs.Precision = textio.NewPrecision()
	r.due = math.MaxInt
	if r.Overflow.Room != nil && r.sorted == nil {
		r.lookAgainAt(firstLook)
	}
	err := r.Source.ParseChunks(func() textio.ChunkParser { return &parser{reader: r, Splitter: r.Syntax.NewSplitter()} })
	if err != nil {
		return nil, err
	}
	return &r.arcs, r.finish()
}

// A parser is one thread's part in an Reader.
type parser struct {
	reader *Reader
	*textio.Splitter
	arcs []Entry
	run  sortedRun
}

func (p *parser) Parse(c *textio.Chunk) error {
	r := p.reader
	p.arcs = p.arcs[:0]
	scan := p.scanLines
	if p.Decimal == textio.DecimalComma {
		scan = nil
	}
	err := c.Alternate(scan, func(line []byte) error {
		a, found, err := r.ParseLine(p.Splitter, line)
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

func (p *parser) Commit(c *textio.Chunk) error {
	r, l := p.reader, &p.reader.arcs
	if room := r.declared - l.Count; r.isDeclared && len(p.arcs) > room {
		return ErrTooMany(r.Source, c.LineOf(room), r.declared)
	}
	l.Count += len(p.arcs)
	l.Precision.Add(p.Precision)
	if r.sorted == nil || !r.sorted.reserve(r.Source.On, &p.run) {
		l.Lists = append(l.Lists, memory.Clone(r.Source.On, &r.arena, p.arcs))
		l.places = append(l.places, c.Place)
	}
	if r.held += len(p.arcs); r.held >= r.due {
		if err := r.makeRoom(); err != nil {
			return err
		}
	}
	return r.refuseExcess()
}

// refuseExcess refuses a list without a header once the memory cannot hold the arcs that are to stay there.
func (r *Reader) refuseExcess() error {
	s, most := r.Source, r.Source.Memory/BytesPerLine
	isSpilling := r.arcs.folder != nil && r.arcs.folder.sink != nil
	if r.isDeclared || isSpilling || r.held <= most {
		return nil
	}
	return s.Errorf(s.Line, "there are more than %d edges, which is all that the %s of memory here can hold; use a larger machine", most, textio.ByteCount(float64(s.Memory)))
}

func (p *parser) Finish() {
	if p.run.reserved {
		p.reader.sorted.fill(&p.run, p.arcs)
	}
}

func (p *parser) scanLines(text []byte, start, end int) int {
	p.arcs, start = scanEntries(&p.reader.Syntax, p.Splitter, p.arcs, text, start, end)
	return start
}

// scanEntries appends the arcs of plain lines, and returns the offset of the first other line.
func scanEntries[I int32 | int64, E ~struct {
	U, V I
	W    float64
}](syntax *Syntax, p *textio.Splitter, arcs []E, text []byte, start, end int) ([]E, int) {
	for start < end {
		at := start
		if text[at]-'0' > 9 || syntax.Tag != 0 {
			if at = syntax.scanStart(text, at); at < 0 {
				break
			}
		}
		u, at := textio.ScanIndex(text, at)
		if text[at] == syntax.Separator && text[at+1] > ' ' {
			at++
		} else if at = textio.ScanSeparator(text, at, syntax.Separator); at < 0 {
			break
		}
		v, at := textio.ScanIndex(text, at)
		if u, v = u-syntax.First, v-syntax.First; u >= syntax.LimitU || v >= syntax.LimitV {
			break
		}
		w := 1.0
		if text[at] == syntax.Separator && text[at+1] > ' ' && syntax.Value != Never {
			w, at = p.Scan(text, at+1)
		} else if text[at] != '\n' || syntax.Value == Always {
			w, at = syntax.scanValue(p, text, at)
		}
		if at < 0 {
			break
		} else if text[at] == '\n' {
			at++
		} else if at = syntax.scanRest(text, at); at < 0 {
			break
		}
		arcs, start = append(arcs, E{U: I(u), V: I(v), W: w}), at
	}
	return arcs, start
}

// scanStart returns the offset of a line's first number, or -1.
func (syntax *Syntax) scanStart(text []byte, at int) int {
	if syntax.Tag != 0 {
		if text[at] != syntax.Tag {
			return -1
		}
		return textio.ScanSeparator(text, at+1, textio.Blanks)
	}
	if syntax.Separator != textio.Blanks {
		return -1
	}
	return textio.ScanSeparator(text, at, textio.Blanks)
}

// scanValue returns what follows an arc's ends, or 1 if nothing need, and the offset after it or -1.
func (syntax *Syntax) scanValue(p *textio.Splitter, text []byte, at int) (float64, int) {
	if syntax.Value == Never || syntax.Value == Optional && textio.ScanLineEnd(text, at) >= 0 {
		return 1, at
	}
	if at = textio.ScanSeparator(text, at, syntax.Separator); at < 0 {
		return 0, -1
	}
	return p.Scan(text, at)
}

// scanRest returns the offset of the next line if the rest of this one can be ignored, or else -1.
func (syntax *Syntax) scanRest(text []byte, at int) int {
	if next := textio.ScanLineEnd(text, at); next >= 0 || !syntax.More || textio.ScanSeparator(text, at, syntax.Separator) < 0 {
		return next
	}
	columns := 2 + textio.OneIf(syntax.Value != Never)
	for text[at] != '\n' && text[at] != '\r' {
		if next := textio.ScanSeparator(text, at, syntax.Separator); next >= 0 {
			columns++
			at = next
		} else if text[at] == '"' || text[at] == 0 {
			return -1
		} else {
			at++
		}
	}
	if syntax.Width > 0 && columns > syntax.Width {
		return -1
	}
	return at + textio.LineBreak(text[at:])
}
