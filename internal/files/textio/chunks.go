package textio

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"
	"sort"
)

// A Chunk is a run of whole lines that one thread parses.
type Chunk struct {
	// text ends in a line break, and has padding beyond its length.
	text []byte
	// lines counts those parsed so far.
	lines int
	Place
}

// A Place says which line each of a chunk's items came from. It is known by the time of Commit.
type Place struct {
	// base is the number of the line before the first.
	base  int
	marks []mark
}

// A mark says that an item is on a line, and that those after it are on the lines that follow.
type mark struct{ item, line int }

// markLine notes that the next line may hold the given item.
func (c *Chunk) markLine(item int) {
	if last := len(c.marks) - 1; last >= 0 && c.marks[last].item == item {
		c.marks = c.marks[:last]
	}
	c.marks = append(c.marks, mark{item, c.lines + 1})
}

// PlaceOf returns the place of items that are on the given lines.
func PlaceOf(lines []int) (p Place) {
	for item, line := range lines {
		p.marks = append(p.marks, mark{item, line})
	}
	return p
}

// LineOf returns the number of an item's line.
func (c Place) LineOf(item int) int {
	after := sort.Search(len(c.marks), func(i int) bool { return c.marks[i].item > item })
	if after == 0 {
		return c.base + item + 1
	}
	m := c.marks[after-1]
	return c.base + m.line + item - m.item
}

// A ChunkParser is one thread's part in reading a source.
type ChunkParser interface {
	// Parse counts c.lines as it goes. An error belongs to the last line counted.
	Parse(c *Chunk) error
	// Commit and finish are a runner's. Commit sees what was parsed before any error.
	Commit(c *Chunk) error
	Finish()
}

// ParseChunks consumes the rest of s.
func (s *Source) ParseChunks(newParser func() ChunkParser) error {
	cutter := &cutter{source: s}
	if file, ok := s.r.(*os.File); ok && s.size >= 0 && !s.ended && bytes.IndexByte(s.buffer, '\n') >= 0 {
		offset, seekErr := file.Seek(0, io.SeekCurrent)
		if info, err := file.Stat(); err == nil && seekErr == nil {
			cutter.file = &plainFile{file, s.ChunkSize, offset - int64(len(s.buffer)), info.Size()}
			cutter.claimed = cutter.file.start
		}
	}
	return runRelay(s.On, func() runner { return &chunkRunner{cutter: cutter, parser: newParser()} })
}

// A plainFile is a text from which each thread reads its own chunks, since one thread
// cannot copy as fast as a few can parse.
type plainFile struct {
	*os.File
	chunkSize  int
	start, end int64
}

// linesAt returns the lines that start in the chunkSize bytes at an offset. They lie in room, which it reuses.
func (f *plainFile) linesAt(offset int64, room []byte) (text, grown []byte, err error) {
	const usualLine = 256
	// A line starts at the offset if the byte before it ends one.
	before := OneIf(offset > f.start)
	own, first := f.chunkSize+before, 0
	room = room[:0]
	for size := own + usualLine; ; size = min(2*size, own+LongestLine) {
		have := len(room)
		room = slices.Grow(room, size-have+1+padding)
		n, err := f.ReadAt(room[have:size], offset-int64(before)+int64(have))
		if room = room[:have+n]; errors.Is(err, io.EOF) {
			room = terminated(room)
		} else if err != nil {
			return nil, room, err
		}
		if before > 0 {
			if first = bytes.IndexByte(room[:min(len(room), own-1)], '\n') + 1; first == 0 {
				return nil, room, nil
			}
		}
		last := max(0, min(len(room), own)-1)
		if length := bytes.IndexByte(room[last:], '\n'); length >= 0 || len(room) == 0 {
			return padded(room[first : last+length+1]), room, nil
		} else if size == own+LongestLine {
			return nil, room, errLongLine
		}
	}
}

// terminated ends the last line of a text, if it has any.
func terminated(text []byte) []byte {
	if len(text) == 0 || text[len(text)-1] == '\n' {
		return text
	}
	return append(text, '\n')
}

func padded(text []byte) []byte {
	clear(text[len(text):][:padding])
	return text
}

// A cutter cuts a source into chunks, at places that depend on its bytes alone.
type cutter struct {
	source *Source
	// file is nil unless threads can read for themselves, from the offset claimed on.
	file    *plainFile
	claimed int64
	// partial is the start of a line that the last chunk left over.
	partial []byte
	done    bool
}

// next reuses buffer.
func (c *cutter) next(buffer []byte) ([]byte, error) {
	s := c.source
	buffer = append(buffer[:0], c.partial...)
	for more := s.ChunkSize; ; more = min(len(buffer), LongestLine+1-len(buffer)) {
		if s.ended {
			more = min(more, len(s.buffer)+1)
		}
		have := len(buffer)
		buffer = slices.Grow(buffer, more+1+padding)
		n, err := s.Take(buffer[have : have+more])
		buffer = buffer[:have+n]
		if c.done = err != nil || n < more; c.done {
			return padded(terminated(buffer)), err
		}
		if end := wholeLines(buffer); end > 0 {
			c.partial = append(c.partial[:0], buffer[end:]...)
			return padded(buffer[:end]), nil
		}
		if c.done = len(buffer) > LongestLine; c.done {
			return nil, errLongLine
		}
	}
}

type chunkRunner struct {
	cutter *cutter
	parser ChunkParser
	chunk  Chunk
	// offset and room are for reading a plainFile.
	offset int64
	room   []byte
	// unread is why there is no chunk, and unparsed why it was not parsed to its end.
	unread, unparsed error
}

func (r *chunkRunner) take() bool {
	c := r.cutter
	if c.file != nil {
		r.offset, c.claimed = c.claimed, c.claimed+int64(c.source.ChunkSize)
		return r.offset < c.file.end
	} else if c.done {
		return false
	}
	r.chunk.text, r.unread = c.next(r.chunk.text)
	return true
}

func (r *chunkRunner) work() {
	if file := r.cutter.file; file != nil {
		if r.chunk.text, r.room, r.unread = file.linesAt(r.offset, r.room); r.unread != nil && !errors.Is(r.unread, errLongLine) {
			r.unread = r.cutter.source.readError(r.unread)
		}
	}
	if r.unread == nil {
		r.chunk.lines, r.chunk.marks = 0, nil
		r.unparsed = r.parser.Parse(&r.chunk)
	}
}

func (r *chunkRunner) commit() error {
	s := r.cutter.source
	if errors.Is(r.unread, errLongLine) {
		return s.Errorf(s.Line+1, "%w", r.unread)
	} else if r.unread != nil {
		return r.unread
	}
	if file := r.cutter.file; file != nil {
		_, _ = file.Seek(min(file.end, r.offset+int64(s.ChunkSize)), io.SeekStart) // It only shows the progress.
	}
	r.chunk.base = s.Line
	s.Line += r.chunk.lines
	if err := r.parser.Commit(&r.chunk); err != nil || r.unparsed == nil {
		return err
	}
	return s.Errorf(s.Line, "%w", r.unparsed)
}

func (r *chunkRunner) finish() { r.parser.Finish() }

// Alternate parses c with scan for as long as that goes, and hands each line at which
// it stops to parseLine. Scan gets the padded text and an offset; it counts lines, one
// an item, and returns the offset at which it stopped. Items returns how many there are.
func (c *Chunk) Alternate(scan func(text []byte, at, end int) int, parseLine func(line []byte) error, items func() int) error {
	end := len(c.text)
	for at := 0; at < end; {
		before := items()
		if scan != nil {
			at = scan(c.text[:end+padding], at, end)
			c.lines += items() - before
			if before = items(); at == end {
				break
			}
		}
		line, rest := cutLine(c.text[at:])
		at = end - len(rest)
		c.lines++
		if bytes.IndexByte(line, 0) >= 0 {
			return errors.New("the line holds a zero byte; the file is damaged, or is not text")
		}
		if !IsBlank(line) {
			if err := parseLine(line); err != nil {
				return err
			}
		}
		if items() != before+1 {
			c.markLine(items())
		}
	}
	return nil
}
