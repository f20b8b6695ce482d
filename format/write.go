package format

import (
	"bufio"
	"errors"
	"io"

	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/pipe"
	"github.com/sddkit/sddkit/internal/base/record"
)

// A Packing says how a stream is written. Either way it is valid zstd.
type Packing int

const (
	// Compressed codes and compresses whatever repays the time.
	Compressed Packing = iota
	// Stored leaves all but constant blocks as they are in memory, which is the fastest to read.
	Stored
)

// A Keep says how much of a relayed chain stays in memory.
type Keep int

const (
	// KeepAll keeps the whole chain.
	KeepAll Keep = iota
	// KeepLast keeps the last level, and of the others only what names its vertices.
	// They lose their trees, and the Start, To, Weight and Share of graphs and eliminations,
	// so their graphs may be larger than the memory.
	KeepLast
)

// Write writes c as a whole stream.
func Write(to io.Writer, c *Chain, how Packing) error {
	w := NewWriter(to, how)
	if err := w.Append(c); err != nil {
		return err
	}
	return w.Close()
}

// A Writer writes one stream as its chain grows. After an error every call fails.
type Writer struct {
	out     *bufio.Writer
	how     Packing
	err     error
	records uint64
	// Each block of a batch has room for its record, and for its values if those are spooled.
	rooms, fetched [batchBlocks][]byte

	// What has been written.
	levels, history int
	tree            *Tree
	plan            *Plan
}

// NewWriter returns a Writer that buffers its output. If that is a pipe, it enlarges it.
func NewWriter(to io.Writer, how Packing) *Writer {
	pipe.Widen(to)
	w := &Writer{out: bufio.NewWriterSize(to, 16<<10), how: how}
	w.write(appendSignature(nil))
	return w
}

// Relay reads a stream as [Read] does, and meanwhile passes its sections on as they
// are, even those of an unknown type that allow it. It must be w's first call.
func (w *Writer) Relay(from io.Reader, keep Keep) (*Chain, error) {
	return Reader{}.Relay(w, from, keep)
}

// Relay is [Writer.Relay].
func (r Reader) Relay(w *Writer, from io.Reader, keep Keep) (*Chain, error) {
	if w.records > 0 {
		return nil, errors.New("format: Relay on a stream that has begun")
	}
	relay := r.start(keep)
	relay.passOn = func(next *record.Record) error {
		w.writeRecord(next)
		return w.err
	}
	c, err := relay.readChain(from)
	if err != nil {
		w.err = err
		return nil, err
	}
	w.levels, w.history, w.tree, w.plan = len(c.Levels), len(c.History), c.Last().Tree, c.Plan
	return c, w.flush()
}

// Append writes what c has gained since the last Relay or Append: levels, history,
// and any other *Tree or *Plan than was written. It does not validate them.
func (w *Writer) Append(c *Chain) error {
	if w.levels == 0 {
		w.writeSection(problemSection(c.Problem))
		if c.Problem.Scaling != nil {
			w.writeSection(scalingSection(c.Problem.Scaling))
		}
		if c.Problem.Boundary != nil {
			w.writeSection(boundarySection(c.Problem.Boundary))
		}
		if c.Problem.Grid != nil {
			w.writeSection(gridSection(c.Problem.Grid))
		}
		w.writeGraph(c.Levels[0].Graph)
	}
	for w.writeNotes(c); w.levels < len(c.Levels); w.writeNotes(c) {
		w.writeSection(c.Levels[w.levels-1].Step.section())
		w.writeGraph(c.Levels[w.levels].Graph)
	}
	if c.Plan != nil && c.Plan != w.plan {
		w.writeSection(planSection(c.Plan))
		w.plan = c.Plan
	}
	return w.flush()
}

// Close writes the end mark, and leaves the underlying writer open. A stage that
// fails must not call it: then every later stage fails too.
func (w *Writer) Close() error {
	if w.levels == 0 {
		return firstError(w.err, errors.New("format: Close on a stream without a graph"))
	}
	w.writeSection(newSection(tagEnd))
	err := w.flush()
	w.err = firstError(err, errors.New("format: the stream is closed"))
	return err
}

func (w *Writer) writeGraph(g *Graph) {
	w.writeSection(graphSection(g))
	w.levels, w.tree = w.levels+1, nil
}

// writeNotes writes the new tree and history of the last level that was written.
func (w *Writer) writeNotes(c *Chain) {
	if t := c.Levels[w.levels-1].Tree; t != nil && t != w.tree {
		w.writeSection(treeSection(t))
		w.tree = t
	}
	for ; w.history < len(c.History); w.history++ {
		if c.History[w.history].Level >= w.levels && w.levels < len(c.Levels) {
			return
		}
		w.writeSection(provenanceSection(&c.History[w.history]))
	}
}

func (w *Writer) writeSection(s *section) {
	var entries []byte
	for _, c := range s.columns {
		if c.count > 0 {
			entries = c.appendTo(entries)
		}
	}
	header := record.Record{Ordinal: w.records}
	header.Seal(s.tag, entries)
	w.writeRecord(&header)
	for _, c := range s.columns {
		for first := 0; first < c.blocks() && w.err == nil; first += batchBlocks {
			w.writeBlocks(c, first, min(batchBlocks, c.blocks()-first))
		}
	}
}

func (w *Writer) writeBlocks(c column, first, count int) {
	blocks := make([]record.Record, count)
	coding := record.Column{Width: c.width, Count: c.count, IsFloat: c.kind == kindFloat, IsFlat: w.how == Stored}
	parallel.For(processors(), count, func(i int) {
		blocks[i].Ordinal = w.records + uint64(i)
		if c.fetch == nil {
			blocks[i].Encode(&w.rooms[i], coding, c.block(c.data, first+i))
			return
		}
		w.fetched[i] = c.fetch(first+i, w.fetched[i][:0])
		blocks[i].Encode(&w.rooms[i], coding, w.fetched[i])
	})
	for i := range blocks {
		w.writeRecord(&blocks[i])
	}
}

func (w *Writer) writeRecord(r *record.Record) {
	w.write(r.AppendPrelude(w.out.AvailableBuffer()))
	w.write(r.Data)
	w.records++
}

func (w *Writer) write(data []byte) {
	if w.err == nil {
		_, w.err = w.out.Write(data)
	}
}

func (w *Writer) flush() error {
	if w.err == nil {
		w.err = w.out.Flush()
	}
	return w.err
}
