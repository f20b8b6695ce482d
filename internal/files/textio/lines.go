package textio

import (
	"bytes"
	"fmt"
	"iter"
	"slices"
)

const (
	// LongestLine is the most bytes that a line of text may have.
	LongestLine = 64 << 20
	// headSize is how much of a file shows its format and its dialect.
	headSize = 64 << 10
	// padding follows each chunk, so that scanners can load words without looking for its end.
	padding = 64
)

var errLongLine = fmt.Errorf("a line is longer than the limit of %d MiB; check that this is the right file", LongestLine>>20)

// cutLine splits off a line, which ends in LF, in CR, or in any CRs and an LF.
func cutLine(text []byte) (line, rest []byte) {
	for i, c := range text {
		if c <= '\r' && (c == '\n' || c == '\r') {
			if end := i + LineBreak(text[i:]); end > i {
				return text[:i], text[end:]
			}
		}
	}
	return text, nil
}

// EachLine yields the lines of text, without their breaks.
func EachLine(text []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for len(text) > 0 {
			var line []byte
			if line, text = cutLine(text); !yield(line) {
				return
			}
		}
	}
}

// LineBreak returns the length of the line break with which text starts, or zero.
func LineBreak(text []byte) int {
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

// Trim drops the blanks round a line, and the marks that editors and cat leave at its start.
func Trim(line []byte) []byte {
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

// IsBlank also holds for the separators that a spreadsheet saves for an empty row.
func IsBlank(line []byte) bool {
	for _, c := range Trim(line) {
		if c > ' ' && c != ',' && c != ';' {
			return false
		}
	}
	return true
}

// IsComment reports whether a line starts with # or %, other than that of a spreadsheet's error.
func IsComment(line []byte) bool {
	line = Trim(line)
	return len(line) > 0 && (line[0] == '#' && !IsSheetError(line) || line[0] == '%')
}

// IsSheetError reports whether text starts with what a spreadsheet saves for a formula that failed.
func IsSheetError(text []byte) bool {
	return len(text) > 3 && text[0] == '#' && slices.ContainsFunc([]string{"#N/A", "#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!"}, func(code string) bool {
		return bytes.HasPrefix(text, []byte(code))
	})
}

// A Row is a line near the start of a source that is not blank.
type Row struct {
	Line int
	Text []byte
	// end is the offset in the head of the next line.
	end int
}

// A Head is the start of a source. It stays valid when part of the source is consumed.
type Head struct {
	// All has the comments too.
	All, Rows []Row
	// Whole says that the source has nothing more.
	Whole bool
	// skipped is how many of its bytes the source has consumed.
	skipped int
}

// Head looks at the first headSize bytes, or as many more as hold a few rows.
func (s *Source) Head() (*Head, error) {
	const fewRows = 3
	for size := headSize; ; size = min(4*size, LongestLine) {
		if err := s.fill(size); err != nil {
			return nil, err
		}
		text := s.buffer[:min(size, len(s.buffer))]
		h := &Head{Whole: s.ended && len(text) == len(s.buffer)}
		if err := s.refuseBinary(text); err != nil {
			return nil, err
		}
		if !h.Whole {
			text = text[:wholeLines(text)]
		}
		if !s.folding && hasBrokenField(text) {
			s.folding = true
			s.filter(&folder{r: s.Rest()})
			return s.Head()
		}
		h.split(text, s.Line)
		switch {
		case h.Whole || len(h.Rows) >= fewRows || size == LongestLine && len(h.Rows) > 0:
			return h, nil
		case size == LongestLine && len(text) < LongestLine/2:
			return nil, s.Errorf(s.Line+bytes.Count(text, []byte("\n"))+1, "%w", errLongLine)
		case size == LongestLine:
			return nil, s.Errorf(0, "its first %d MiB hold no data; check that this is the right file", LongestLine>>20)
		}
	}
}

func (h *Head) split(text []byte, line int) {
	const mostComments = 1 << 12
	for rest := text; len(rest) > 0 && len(h.Rows) < headSize; {
		var r Row
		r.Text, rest = cutLine(rest)
		line++
		r.Line, r.end = line, len(text)-len(rest)
		if IsComment(r.Text) {
			if len(h.All)-len(h.Rows) < mostComments {
				h.All = append(h.All, r)
			}
		} else if !IsBlank(r.Text) {
			h.All, h.Rows = append(h.All, r), append(h.Rows, r)
		}
	}
	h.Whole = h.Whole && len(h.Rows) < headSize
}

// Skip consumes s up to and including r, a row of h.
func (s *Source) Skip(h *Head, r Row) {
	s.buffer, s.Line, h.skipped = s.buffer[r.end-h.skipped:], r.Line, r.end
	after := func(rows []Row) []Row {
		for len(rows) > 0 && rows[0].Line <= r.Line {
			rows = rows[1:]
		}
		return rows
	}
	h.All, h.Rows = after(h.All), after(h.Rows)
}

// DataLines counts the lines in the buffer that are neither blank nor comments.
func (s *Source) DataLines() (lines int) {
	for line := range EachLine(s.buffer) {
		lines += OneIf(!IsBlank(line) && !IsComment(line))
	}
	return lines
}

// WithoutComment drops a comment that follows a line's fields.
func WithoutComment(fields [][]byte) [][]byte {
	for i, field := range fields {
		if IsComment(field) {
			return fields[:i]
		}
	}
	return fields
}

// MostTitleRows is how far down a header may be.
const MostTitleRows = 12
