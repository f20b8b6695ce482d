package coo

import "github.com/sddkit/sddkit/internal/files/textio"

// A Layout is what the top of a file says of its lines, for readers that share them out and number in 64 bits.
type Layout struct {
	Syntax
	// ParseLine reads a line that the syntax does not describe, and reports whether it holds an entry. The numbers are the file's own.
	ParseLine func(s *textio.Splitter, line []byte) (ends [2]int64, value float64, found bool, err error)
	// CheckCount, if not nil, is given an edge list's number of edges and its highest label.
	CheckCount func(edges int, highest int64) error
	Declared
	// ReadWhole is nil unless the lines cannot be shared out. One reader then calls it, and nothing else is set.
	ReadWhole func() (*Matrix, error)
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
	return textio.Records[WideEntry]{
		Dialect: l.Dialect, Width: 1,
		Scan: func(s *textio.Splitter, entries []WideEntry, text []byte, start, end int) ([]WideEntry, int) {
			return scanEntries(&l.Syntax, s, entries, text, start, end)
		},
		Parse: func(s *textio.Splitter, entries []WideEntry, line []byte) ([]WideEntry, error) {
			ends, value, found, err := l.ParseLine(s, line)
			if first := int64(l.First); found && err == nil {
				entries = append(entries, WideEntry{ends[0] - first, ends[1] - first, value})
			}
			return entries, err
		},
		Commit: func(entries []WideEntry, place textio.Place) (func(), error) { return nil, visit(entries, place) },
	}.Read(s)
}
