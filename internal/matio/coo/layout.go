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
	// First has the numbers of an edge list's first line, if that could instead be a line of sizes.
	First []int
}

// Declared is what a header promises. An edge list is Labelled, and promises no size.
type Declared struct {
	Rows, Columns, Entries int64
	Storage                Storage
	Labelled, Graph, Array bool
}
