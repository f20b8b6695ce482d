package graph

import (
	"math/bits"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// An Entry is a value W that belongs to the vertices U and V.
type Entry[T Real] struct {
	U, V int32
	W    T
}

// An Exchange is a parallel bucket sort. Each source, a block of work, sends entries to the spans of vertices that hold their U.
// One thread can then work on a span within its cache, however the graph is numbered.
type Exchange[T Real] struct {
	on *host.Host
	Spans
	sent  []message[T]
	arena memory.Arena
}

// A message is one source's entries, sorted by span. Span i's are from start[i] to start[i+1].
type message[T Real] struct {
	entries []Entry[T]
	start   []int
}

// Spans cuts N vertices into runs of 1<<Shift.
type Spans struct {
	N     int
	Shift uint
}

// NewSpans cuts n vertices, which have the given work in all, into runs with about perSpan of it each.
func NewSpans(n, work, perSpan int) Spans {
	count := max(1, min(mostExchangeSpans, work/parallel.Portion(work, perSpan)))
	return Spans{N: n, Shift: uint(bits.Len(uint(n / count)))}
}

// Count returns the number of spans.
func (s Spans) Count() int { return parallel.Blocks(s.N, 1<<s.Shift) }

// Bounds returns the vertices of a span.
func (s Spans) Bounds(span int) (lo, hi int) { return parallel.Span(s.N, 1<<s.Shift, span) }

// NewExchange returns an exchange for the given number of sources.
func NewExchange[T Real](on *host.Host, spans Spans, sources int) *Exchange[T] {
	return &Exchange[T]{on: on, Spans: spans, sent: make([]message[T], sources)}
}

// An Outbox is where a thread collects entries.
type Outbox[T Real] struct {
	Entries []Entry[T]
	sorted  []Entry[T]
}

// Send sorts the box's entries by span, stores them in the exchange, and empties the box. Each source may send only once.
func (x *Exchange[T]) Send(source int, box *Outbox[T]) {
	p := &x.sent[source]
	shift := x.Shift & 31
	p.start = make([]int, x.Count()+1)
	at := p.start[1:]
	for _, e := range box.Entries {
		at[e.U>>shift]++
	}
	parallel.Offsets(at)
	// Scattered writes are quick only in cache, so the entries are sorted there and then copied.
	box.sorted = memory.Resize(x.on, box.sorted, len(box.Entries))
	sorted := box.sorted
	for _, e := range box.Entries {
		sorted[at[e.U>>shift]] = e
		at[e.U>>shift]++
	}
	box.Entries = box.Entries[:0]
	p.entries = memory.Clone(x.on, &x.arena, sorted)
}

// received returns what a source sent to a span, in the order in which it was collected.
func (x *Exchange[T]) received(source, span int) []Entry[T] {
	p := &x.sent[source]
	if p.start == nil {
		return nil
	}
	return p.entries[p.start[span]:p.start[span+1]]
}

// Gather returns everything that a span received, in the order of the sources. It reuses the memory of entries.
func (x *Exchange[T]) Gather(entries []Entry[T], span int) []Entry[T] {
	entries = memory.Resize(x.on, entries, x.Size(span))[:0]
	for source := range x.sent {
		entries = append(entries, x.received(source, span)...)
	}
	return entries
}

// Size returns the number of entries that a span received.
func (x *Exchange[T]) Size(span int) (size int) {
	for source := range x.sent {
		size += len(x.received(source, span))
	}
	return size
}
