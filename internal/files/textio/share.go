package textio

import (
	"bytes"
	"errors"
	"io"
	"os"
)

// A Span is the unread bytes of a plain file, of which several processes can each read a share.
type Span struct {
	Start, End int64
	source     *Source
	file       *os.File
}

// Span returns nil if s can only be read in order, as a pipe or a compressed file is.
func (s *Source) Span() *Span {
	file, ok := s.r.(*os.File)
	if !ok || s.size < 0 {
		return nil
	}
	offset, err := file.Seek(0, io.SeekCurrent)
	info, statErr := file.Stat()
	if err != nil || statErr != nil {
		return nil
	}
	return &Span{offset - int64(len(s.buffer)), info.Size(), s, file}
}

// Narrow leaves the source only the bytes from lo to hi.
func (p *Span) Narrow(lo, hi int64) {
	p.Start, p.End, p.source.buffer = lo, hi, nil
	p.source.filter(io.NewSectionReader(p.file, lo, hi-lo))
}

// ShareLines leaves the source the lines that start in one of so many equal parts.
// A part after the first counts its lines from its own start.
func (p *Span) ShareLines(part, parts int) error {
	cut := func(part int64) int64 { return p.Start + (p.End-p.Start)/int64(parts)*part }
	lo, err := p.lineFrom(cut(int64(part)))
	hi := p.End
	if err == nil && part < parts-1 {
		hi, err = p.lineFrom(cut(int64(part + 1)))
	}
	if err != nil {
		return p.source.readError(err)
	}
	if p.Narrow(lo, hi); part > 0 {
		p.source.Line = 0
	}
	return nil
}

// lineFrom returns the first offset, from the given one on, at which a line starts after an LF.
func (p *Span) lineFrom(offset int64) (int64, error) {
	if offset == p.Start {
		return offset, nil
	}
	found := p.End
	err := p.eachBlock(offset-1, p.End, 4<<10, func(at int64, block []byte) bool {
		i := bytes.IndexByte(block, '\n')
		if i >= 0 {
			found = at + int64(i) + 1
		}
		return i < 0
	})
	return found, err
}

// CountLines returns how many lines end between an offset and the span's end, as far as the file can be read.
func (p *Span) CountLines(offset int64) (lines int) {
	_ = p.eachBlock(offset, p.End, 1<<20, func(_ int64, block []byte) bool {
		lines += bytes.Count(block, []byte("\n"))
		return true
	})
	return lines
}

func (p *Span) eachBlock(lo, hi, size int64, visit func(at int64, block []byte) bool) error {
	for block := make([]byte, size); lo < hi; lo += size {
		n, err := p.file.ReadAt(block[:min(size, hi-lo)], lo)
		if !visit(lo, block[:n]) || errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
	return nil
}

// A LineError is a fault at a line of a source, or for line 0 in the whole of it.
// Whoever reads a share of the lines can still add those that lie before it.
type LineError struct {
	Name string
	Line int
	Err  error
}

func (e *LineError) Error() string {
	return (&Source{Name: e.Name}).Where(e.Line) + ": " + e.Err.Error()
}

func (e *LineError) Unwrap() error { return e.Err }

// EachBatch reads the rest of a source as a NumberReader does, but keeps nothing. It hands visit
// whole rows in order, which are valid until it returns.
func EachBatch(s *Source, d Dialect, picks []int, width int, visit func(values []float64) error) error {
	const longestValue = 64
	_, err := numberRecords(d, picks, width, func(values []float64, _ Place) (func(), error) {
		s.Allow(longestValue * float64(len(values)))
		return nil, visit(values)
	}).Read(s)
	return err
}

// IsStream reports whether Stream would return one.
func (s *Source) IsStream() bool { return s.stream }
