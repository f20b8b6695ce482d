package exchange

import (
	"bytes"
	"fmt"
	"iter"
)

const (
	// LongestLine is the most bytes that a line of text may have.
	LongestLine = 64 << 20
	// headSize is how much of a file shows its format and its dialect.
	headSize = 64 << 10
	// padding follows each chunk, so that scanners can load words without looking for its end.
	padding = 64
)

// chunkSize is a variable so that tests can cut small files into many chunks.
var chunkSize = 512 << 10

var errLongLine = fmt.Errorf("a line is longer than the limit of %d MiB; check that this is the right file", LongestLine>>20)

// cutLine splits off a line, which ends in LF, in CR, or in any CRs and an LF.
func cutLine(text []byte) (line, rest []byte) {
	for i, c := range text {
		if c <= '\r' && (c == '\n' || c == '\r') {
			if end := i + lineBreak(text[i:]); end > i {
				return text[:i], text[end:]
			}
		}
	}
	return text, nil
}

func eachLine(text []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for len(text) > 0 {
			var line []byte
			if line, text = cutLine(text); !yield(line) {
				return
			}
		}
	}
}

// lineBreak returns the length of the line break with which text starts, or zero.
func lineBreak(text []byte) int {
	switch {
	case bytes.HasPrefix(text, []byte("\r\n")):
		return 2
	case bytes.HasPrefix(text, []byte("\r\r\n")):
		return 3
	case text[0] == '\n' || text[0] == '\r':
		return 1
	}
	return 0
}

// wholeLines returns the length of the lines in text that are surely complete.
func wholeLines(text []byte) int {
	if end := bytes.LastIndexByte(text, '\n'); end >= 0 {
		return end + 1
	}
	return bytes.LastIndexByte(text[:max(0, len(text)-2)], '\r') + 1
}

// trim drops the blanks round a line, and the marks that editors and cat leave at its start.
func trim(line []byte) []byte {
	if len(line) > 0 && line[0] == byteOrderMark[0] {
		line = bytes.TrimPrefix(line, []byte(byteOrderMark))
	}
	for len(line) > 0 && line[0] <= ' ' {
		line = line[1:]
	}
	for len(line) > 0 && line[len(line)-1] <= ' ' {
		line = line[:len(line)-1]
	}
	return line
}

// isBlank also holds for the separators that a spreadsheet saves for an empty row.
func isBlank(line []byte) bool {
	for _, c := range trim(line) {
		if c > ' ' && c != ',' && c != ';' {
			return false
		}
	}
	return true
}

func isComment(line []byte) bool {
	line = trim(line)
	return len(line) > 0 && (line[0] == '#' || line[0] == '%')
}

// A row is a line near the start of a source that is not blank.
type row struct {
	line int
	text []byte
	// end is the offset in the head of the next line.
	end int
}

// A head is the start of a source. It stays valid when part of the source is consumed.
type head struct {
	// all has the comments too.
	all, rows []row
	// whole says that the source has nothing more.
	whole bool
	// skipped is how many of its bytes the source has consumed.
	skipped int
}

// head looks at the first headSize bytes, or as many more as hold a few rows.
func (s *Source) head() (*head, error) {
	const fewRows = 3
	for size := headSize; ; size = min(4*size, LongestLine) {
		if err := s.fill(size); err != nil {
			return nil, err
		}
		text := s.buffer[:min(size, len(s.buffer))]
		h := &head{whole: s.ended && len(text) == len(s.buffer)}
		if err := s.refuseBinary(text); err != nil {
			return nil, err
		}
		if !h.whole {
			text = text[:wholeLines(text)]
		}
		if !s.folding && hasBrokenField(text) {
			s.folding = true
			s.filter(&folder{r: s.rest()})
			return s.head()
		}
		h.split(text, s.line)
		switch {
		case h.whole || len(h.rows) >= fewRows || size == LongestLine && len(h.rows) > 0:
			return h, nil
		case size == LongestLine && len(text) < LongestLine/2:
			return nil, s.errorf(s.line+bytes.Count(text, []byte("\n"))+1, "%w", errLongLine)
		case size == LongestLine:
			return nil, s.errorf(0, "its first %d MiB hold no data; check that this is the right file", LongestLine>>20)
		}
	}
}

func (h *head) split(text []byte, line int) {
	const mostComments = 1 << 12
	for rest := text; len(rest) > 0 && len(h.rows) < headSize; {
		var r row
		r.text, rest = cutLine(rest)
		line++
		r.line, r.end = line, len(text)-len(rest)
		if isComment(r.text) {
			if len(h.all)-len(h.rows) < mostComments {
				h.all = append(h.all, r)
			}
		} else if !isBlank(r.text) {
			h.all, h.rows = append(h.all, r), append(h.rows, r)
		}
	}
	h.whole = h.whole && len(h.rows) < headSize
}

// skip consumes s up to and including r, a row of h.
func (s *Source) skip(h *head, r row) {
	s.buffer, s.line, h.skipped = s.buffer[r.end-h.skipped:], r.line, r.end
	after := func(rows []row) []row {
		for len(rows) > 0 && rows[0].line <= r.line {
			rows = rows[1:]
		}
		return rows
	}
	h.all, h.rows = after(h.all), after(h.rows)
}
