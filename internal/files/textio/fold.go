package textio

import (
	"bytes"
	"io"
)

// foldedBreak stands for a line break inside quotes.
const foldedBreak = 0x1e

// A quoteTracker follows a text to tell which of its bytes are inside a quoted field.
type quoteTracker struct {
	inside, comment bool
	// midLine and midField say that something other than spaces has come since the start of one.
	midLine, midField bool
	// closed says that the last byte ended a quoted field, unless this one doubles it.
	closed bool
}

func (q *quoteTracker) next(c byte) {
	switch {
	case q.inside:
		q.inside, q.closed = c != '"', c == '"'
	case c == '\n' || c == '\r':
		*q = quoteTracker{}
	case c == '"' && !q.comment && (q.closed || !q.midField):
		*q = quoteTracker{inside: true, midLine: true, midField: true}
	case c == ' ':
		q.closed = false
	default:
		q.comment = q.comment || !q.midLine && (c == '#' || c == '%')
		q.midLine, q.midField, q.closed = true, !isSeparator(c), false
	}
}

func isSeparator(c byte) bool { return c == ',' || c == ';' || c == '\t' }

// hasBrokenField reports whether a quoted field of text runs over a line break, and then ends as a field does.
func hasBrokenField(text []byte) bool {
	if bytes.IndexByte(text, '"') < 0 {
		return false
	}
	q, broken := quoteTracker{}, false
	for _, c := range text {
		if broken && q.closed && c != '"' {
			return isSeparator(c) || c == '\n' || c == '\r'
		}
		broken = broken || q.inside && (c == '\n' || c == '\r')
		q.next(c)
	}
	return broken && q.closed
}

// A folder puts each record of a CSV file on one line, so that the text can be cut at any
// line break. The breaks that it takes out follow the record, to keep the numbers of later lines.
type folder struct {
	r io.Reader
	quoteTracker
	last    byte
	owed    int
	pending bytes.Buffer
	err     error
}

func (f *folder) Read(p []byte) (int, error) {
	if f.pending.Len() == 0 && f.err == nil {
		var n int
		n, f.err = f.r.Read(p)
		for _, c := range p[:n] {
			f.fold(c)
		}
	}
	if f.pending.Len() == 0 {
		return 0, f.err
	}
	return f.pending.Read(p)
}

func (f *folder) fold(c byte) {
	switch isBreak := c == '\n' || c == '\r'; {
	case f.inside && c == '\n' && f.last == '\r':
	case f.inside && isBreak:
		f.pending.WriteByte(foldedBreak)
		f.owed++
	case isBreak:
		f.pending.Write(bytes.Repeat([]byte("\n"), f.owed))
		f.owed = 0
		fallthrough
	default:
		f.pending.WriteByte(c)
	}
	f.last = c
	f.next(c)
}
