package coo

import "github.com/sddkit/sddkit/internal/textio"

// A Layout is what the top of a file says of its lines, for readers that share them out and number in 64 bits.
type Layout struct {
	Syntax
	// ParseLine reads a line that the syntax does not describe, and reports whether it holds an entry. The numbers are the file's own.
	ParseLine func(s *textio.Splitter, line []byte) (ends [2]int64, value float64, found bool, err error)
	// Finish, if not nil, follows the last line.
	Finish func()
	Declared
	// Sizes has the numbers of an edge list's first line, if that could instead be a line of sizes.
	Sizes []int
}

// Declared is what a header promises. An edge list is Labelled, and promises no size.
type Declared struct {
	Rows, Columns, Entries int64
	Storage                Storage
	Labelled, Graph, Array bool
}

// A WideEntry is an Entry with numbers of 64 bits.
type WideEntry struct {
	U, V int64
	W    float64
}

// Each reads the rest of s, and hands visit its entries in order, less the syntax's First. They are visit's
// to change until it returns, and place has their lines. It returns how finely the values are printed.
func (l *Layout) Each(s *textio.Source, visit func(entries []WideEntry, place textio.Place) error) (textio.Precision, error) {
	precision := textio.NewPrecision()
	err := s.ParseChunks(func() textio.ChunkParser {
		return &wideParser{layout: l, Splitter: l.NewSplitter(), visit: visit, precision: &precision}
	})
	if err == nil && l.Finish != nil {
		l.Finish()
	}
	return precision, err
}

// A wideParser is one thread's part in Each.
type wideParser struct {
	layout *Layout
	*textio.Splitter
	visit     func([]WideEntry, textio.Place) error
	precision *textio.Precision
	entries   []WideEntry
}

func (p *wideParser) Parse(c *textio.Chunk) error {
	p.entries = p.entries[:0]
	scan := func(text []byte, start, end int) int {
		p.entries, start = scanEntries(&p.layout.Syntax, p.Splitter, p.entries, text, start, end)
		return start
	}
	if p.Decimal == textio.DecimalComma {
		scan = nil
	}
	return c.Alternate(scan, func(line []byte) error {
		ends, value, found, err := p.layout.ParseLine(p.Splitter, line)
		if first := int64(p.layout.First); found && err == nil {
			p.entries = append(p.entries, WideEntry{ends[0] - first, ends[1] - first, value})
		}
		return err
	}, func() int { return len(p.entries) })
}

func (p *wideParser) Commit(c *textio.Chunk) error {
	p.precision.Add(p.Precision)
	return p.visit(p.entries, c.Place)
}

func (*wideParser) Finish() {}
