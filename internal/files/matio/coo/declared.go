package coo

import (
	"bytes"
	"fmt"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// The least memory in which a system is solved, for refusing a header.
const (
	BytesPerVertex = 100
	BytesPerEntry  = 32
)

// CheckVertices refuses a header that declares more vertices than a stream can hold.
func CheckVertices(s *textio.Source, line, n int) error {
	if n > format.MaxVertices-1 {
		return s.Errorf(line, "the header declares %d vertices, and the limit is %d (2^31 - 2) with the ground; check the header", n, format.MaxVertices)
	}
	return nil
}

// ExpectEntries is Source.Expect for n vertices and so many entries, each of at least the given sizes.
func ExpectEntries(s *textio.Source, line, n, entries, leastFile, leastMemory int) error {
	return expect(s, line, n, entries, float64(entries)*float64(leastFile), float64(entries)*float64(leastMemory))
}

func expect(s *textio.Source, line, n, entries int, inFile, inMemory float64) error {
	return s.Expect(line, fmt.Sprintf("%d rows and %d entries", n, entries), inFile, float64(n)*BytesPerVertex+inMemory)
}

// Expect is ExpectEntries for lines of text. Those that the overflow would not hold take no memory, so a pipe need not vouch for them.
func (o *Overflow) Expect(s *textio.Source, line, n, entries int) error {
	const leastLine = len("1 1\n")
	if o.Holds(n, entries) {
		return ExpectEntries(s, line, n, entries, leastLine, BytesPerEntry)
	}
	inFile := float64(entries) * float64(leastLine)
	if s.IsPipe() {
		s.Allow(8 * inFile)
		inFile = float64(o.limit() * leastLine)
	}
	if err := expect(s, line, n, entries, inFile, 0); err != nil || o.Room.Refusal == nil {
		return err
	}
	return s.Errorf(line, "%w", o.Room.Refusal)
}

// ErrNotSquare refuses a matrix of the given shape as a system's.
func ErrNotSquare(s *textio.Source, line, rows, columns int) error {
	return s.Errorf(line, "the matrix is %d by %d, and a system's is square; if this is a right-hand side, give it with -b", rows, columns)
}

// ReadDeclared is Read for a source that must have as many arcs as declared. Any sorted takes them for as long as they come in its order.
func (r *Reader) ReadDeclared(declared int, sorted *Sorted) (*List, error) {
	r.sorted, r.isDeclared, r.declared = sorted, true, declared
	arcs, err := r.Read()
	if err != nil {
		return nil, err
	} else if arcs.Count < declared {
		return nil, ErrTooFew(r.Source, arcs.Count, declared)
	}
	if sorted != nil && sorted.Graph != nil {
		sorted.close()
	}
	return arcs, nil
}

// ErrTooMany is for the line of the first entry beyond those declared.
func ErrTooMany(s *textio.Source, line, declared int) error {
	return s.Errorf(line, "there are more entries than the %d that the header declares; correct the header, or remove the rest", declared)
}

// ErrTooFew is for a source that has ended early.
func ErrTooFew(s *textio.Source, found, declared int) error {
	return s.Errorf(s.Line, "the file ends after %d of the %d entries that its header declares; it is cut short, or the header is wrong", found, declared)
}

// RenumberFromZero looks for an index 0, which was read as -1, and if the last index is
// unused then, moves all up by one. It takes back any arcs of a sorted that is incomplete.
func RenumberFromZero(s *textio.Source, arcs *List, rows, columns int, sorted *Sorted) (bool, error) {
	if len(arcs.Lists) == 0 {
		return false, nil
	}
	_, line, fromZero := arcs.Find(s.On, func(a Entry) bool { return a.U < 0 || a.V < 0 })
	if sorted != nil && sorted.Graph != nil {
		earlier := sorted.arcs(s.On)
		arcs.Lists, arcs.places = append(earlier, arcs.Lists...), nil
	}
	if !fromZero {
		return false, nil
	}
	if _, _, found := arcs.Find(s.On, func(a Entry) bool { return int(a.U) == rows-1 || int(a.V) == columns-1 }); found {
		return false, s.Errorf(line, "the index 0 is out of range: indices run from 1 to %d", rows)
	}
	arcs.Update(s.On, func(a *Entry) { a.U, a.V = a.U+1, a.V+1 })
	NoteFromZero(s)
	return true, nil
}

// ParseEntry parses two indices from 1, or 0, and any value.
func ParseEntry(s *textio.Splitter, fields [][]byte, rows, columns int) (a Entry, err error) {
	if a.U, err = ParseIndex(fields[0], rows); err != nil {
		return a, err
	}
	if a.V, err = ParseIndex(fields[1], columns); err != nil {
		return a, err
	}
	if a.W = 1; len(fields) > 2 {
		a.W, err = s.Number(fields[2])
	}
	return a, err
}

// ParseIndex reads an index from 1 to most, and numbers it from 0. So the index 0 gives -1.
func ParseIndex(field []byte, most int) (int32, error) {
	index, ok := textio.ParseWhole(field)
	if !ok {
		numbers, ok := textio.WholeNumbers([][]byte{bytes.TrimPrefix(field, []byte("+"))})
		if !ok {
			return 0, fmt.Errorf("the index %s is not a whole number", textio.Quoted(field))
		}
		index = int64(numbers[0])
	}
	if index < 0 || index > int64(most) || most == 0 {
		return 0, fmt.Errorf("the index %s is out of range: the header allows 1 to %d", textio.Quoted(field), most)
	}
	return int32(index - 1), nil
}

// NoteFromZero says that a file's indices start at 0.
func NoteFromZero(s *textio.Source) {
	s.Notice(0, "the indices are 0-based, where the format has them from 1; the output keeps those numbers")
}
