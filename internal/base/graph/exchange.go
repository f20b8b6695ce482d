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

// An Exchange carries entries from blocks of work to the spans of vertices that hold their U.
// A span can then be worked on in cache and by one thread, whatever the numbering.
type Exchange[T Real] struct {
	on *host.Host
	Spans
	sent  []parcel[T]
	arena memory.Arena
}

// A parcel is one source's entries, sorted by span. Span i's are from start[i] to start[i+1].
type parcel[T Real] struct {
	entries []Entry[T]
	start   []int
}

// Spans cuts N vertices into runs of 1<<Shift.
type Spans struct {
	N     int
	Shift uint
}

// NewSpans picks runs that have about perSpan of the given work each, and are few enough
// that every pair of them can have a counter.
func NewSpans(n, work, perSpan int) Spans {
	const most = 1 << 10
	return Spans{n, uint(bits.Len(uint(n / max(1, min(most, work/parallel.Portion(work, perSpan))))))}
}

// Count returns the number of spans.
func (s Spans) Count() int { return parallel.Blocks(s.N, 1<<s.Shift) }

// Bounds returns the vertices of a span.
func (s Spans) Bounds(span int) (lo, hi int) { return parallel.Span(s.N, 1<<s.Shift, span) }

// NewExchange returns an exchange for the given number of sources.
func NewExchange[T Real](on *host.Host, spans Spans, sources int) *Exchange[T] {
	return &Exchange[T]{on: on, Spans: spans, sent: make([]parcel[T], sources)}
}

// An Outbox is where a thread collects entries.
type Outbox[T Real] struct {
	Entries []Entry[T]
	sorted  []Entry[T]
}

// Send empties the box. Each source sends once.
func (x *Exchange[T]) Send(source int, box *Outbox[T]) {
	p, shift := &x.sent[source], x.Shift&31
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
	box.Entries, p.entries = box.Entries[:0], memory.Clone(x.on, &x.arena, sorted)
}

// received returns what a source sent to a span, in the order in which it was collected.
func (x *Exchange[T]) received(source, span int) []Entry[T] {
	p := &x.sent[source]
	if p.start == nil {
		return nil
	}
	return p.entries[p.start[span]:p.start[span+1]]
}

// Gather returns everything that a span received, in the order of the sources, in the space of entries.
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
