package format

import (
	"fmt"
	"io"
	"slices"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/record"
	"github.com/sddkit/sddkit/internal/base/spool"
)

// Read reads and validates a whole stream, up to the end of r. It is fastest where r
// is also an [io.ReaderAt] and an [io.Seeker], as a regular file is.
func Read(r io.Reader) (*Chain, error) { return Reader{}.Read(r) }

// An Allocator provides the memory of a chain's large arrays, in huge pages for instance.
type Allocator interface {
	// Allocate returns size bytes, aligned for any type. Unless zeroed, their contents do not matter.
	Allocate(size int, zeroed bool) []byte
}

// A Reader says how streams are read. Its zero value is what [Read] and [Writer.Relay] use.
type Reader struct {
	// Allocator is Go's own heap if nil.
	Allocator Allocator
	// Room is nil but in the toolkit's own commands, where it says which graphs are spooled.
	Room *spool.Room
}

// Read is the package's [Read].
func (r Reader) Read(from io.Reader) (*Chain, error) { return r.start(KeepAll).readChain(from) }

func (r Reader) start(keep Keep) *reader {
	if r.Allocator == nil {
		r.Allocator = memory.Plain{}
	}
	if r.Room == nil && keep == KeepLast {
		return &reader{keep: keep, allocator: r.Allocator, room: passingRoom(), needsLast: true}
	}
	return &reader{keep: keep, allocator: r.Allocator, room: r.Room}
}

// passingRoom lets a stage pass on graphs that would fill half of the memory.
func passingRoom() *spool.Room {
	const perEdge = 2 * (4 + 8)
	return &spool.Room{Budget: memory.Total(), PerEdge: perEdge, Refusal: errTooLarge()}
}

func errTooLarge() error {
	return fmt.Errorf("%w: it needs more than this machine's %d MiB of memory", ErrUnsupported, memory.Total()>>20)
}

// A reader builds a chain from the sections of a stream, checking each as it comes.
type reader struct {
	source
	keep      Keep
	allocator Allocator
	room      *spool.Room
	// needsLast says that the caller must have the last graph in memory.
	needsLast bool
	// crossed says that the spooled graph in hand has a crossed edge.
	crossed bool
	// The section in hand.
	tag     string
	entries []entry
	// allocated counts the bytes of the columns that are held.
	allocated int

	chain   Chain
	checker checker
	// step waits for the graph that it leads to.
	step Step
}

func (r *reader) readChain(from io.Reader) (*Chain, error) {
	if err := r.open(from); err != nil {
		return nil, err
	}
	for r.tag != tagEnd {
		if err := r.readHeader(); err != nil {
			return nil, err
		}
		if err := r.addSection(); err != nil {
			return nil, err
		}
	}
	if rest, err := r.peek(1); err != nil {
		return nil, err
	} else if len(rest) > 0 {
		return nil, fmt.Errorf("%w: there is more after its end mark; to add graphs up, give them all to lapcat", ErrCorrupt)
	}
	if r.needsLast && r.chain.Last().Graph.Spool != nil {
		return nil, errTooLarge()
	}
	chain := r.chain // A pointer into r would keep its buffers, and its last graph, from the collector.
	return &chain, nil
}

func (r *reader) readHeader() error {
	body, err := r.nextBody()
	if err != nil {
		return err
	}
	entries, ok := parseEntries(body.Data)
	if !ok {
		return corruptf("record %d is no header of a section", body.Ordinal)
	}
	r.tag, r.entries = body.Tag, entries
	return nil
}

// nextBody returns a record whose data is its verified body.
func (r *reader) nextBody() (record.Record, error) {
	defer r.release()
	next, err := r.next()
	if err != nil {
		return next, err
	}
	next.Data, err = next.Body(r.holder())
	return next, faultOf(&next, "", err)
}

// addSection reads the section in hand into the chain, if it may come at this point.
func (r *reader) addSection() error {
	c, step := &r.chain, newStep(r.tag)
	started := len(c.Levels) > 0
	settled := started && r.step == nil
	switch {
	case r.tag == tagProblem && c.Problem == nil:
		c.Problem = new(Problem)
		return r.readSection(problemSection(c.Problem))
	case r.tag == tagScaling && !started && c.Problem != nil && c.Problem.Scaling == nil:
		c.Problem.Scaling = new(Scaling)
		return r.readSection(scalingSection(c.Problem.Scaling))
	case r.tag == tagBoundary && !started && c.Problem != nil && c.Problem.Boundary == nil:
		c.Problem.Boundary = &Boundary{Edges: new(Graph)}
		return r.readSection(boundarySection(c.Problem.Boundary))
	case r.tag == tagGrid && !started && c.Problem != nil && c.Problem.Grid == nil:
		c.Problem.Grid = new(Grid)
		return r.readSection(gridSection(c.Problem.Grid))
	case r.tag == tagGraph && c.Problem != nil && !settled:
		return r.addGraph()
	case step != nil && settled:
		return r.addStep(step)
	case settled && slices.Contains([]string{tagTree, tagPlan, tagProvenance, tagEnd}, r.tag):
		return r.addToLevel()
	case step != nil || slices.Contains([]string{tagProblem, tagScaling, tagBoundary, tagGrid, tagGraph, tagTree, tagPlan, tagProvenance, tagEnd}, r.tag):
		return corruptf("a %s section is out of place", r.tag)
	case mayPassOn(r.tag):
		return r.readSection(newSection(r.tag))
	}
	return needsLaterRelease("it has a section of the unknown type %q", r.tag)
}

// addStep lets go of the graph before a step, if it may, so that the next one has its memory.
func (r *reader) addStep(step Step) error {
	r.step = step
	r.checker.leave(step)
	if last := r.chain.Last(); r.keep == KeepLast {
		if edges := last.Graph.Spool; edges != nil {
			edges.Close()
		}
		r.allocated -= 4*len(last.Graph.To) + 8*len(last.Graph.Weight)
		last.Graph, last.Tree = &Graph{N: last.Graph.N, Ground: last.Graph.Ground}, nil
	}
	return r.readSection(step.section())
}

func (r *reader) addGraph() error {
	c, g := &r.chain, new(Graph)
	if err := r.readSection(graphSection(g)); err != nil {
		return err
	}
	if r.step == nil {
		c.Levels = []Level{{Graph: g}}
		return asCorrupt(r.checker.first(c.Problem, g))
	}
	if err := r.checker.next(r.step, g); err != nil {
		return asCorrupt(err)
	}
	if e, ok := r.step.(*Elimination); ok && r.keep == KeepLast {
		e.Start, e.To, e.Share = nil, nil, nil
	}
	c.Append(r.step, g)
	r.step = nil
	return nil
}

// addToLevel reads a section that may follow any graph.
func (r *reader) addToLevel() error {
	switch c := &r.chain; r.tag {
	case tagTree:
		c.Last().Tree, c.Plan = new(Tree), nil
		if err := r.readSection(treeSection(c.Last().Tree)); err != nil {
			return err
		}
		return asCorrupt(r.checker.tree(c.Last().Tree))
	case tagPlan:
		c.Plan = new(Plan)
		if err := r.readSection(planSection(c.Plan)); err != nil {
			return err
		}
		return asCorrupt(r.checker.plan(c.Plan))
	case tagProvenance:
		var p Provenance
		err := r.readSection(provenanceSection(&p))
		c.Record(p)
		return err
	}
	return r.readSection(newSection(tagEnd))
}

func asCorrupt(err error) error {
	if err != nil {
		return corruptf("%v", err)
	}
	return nil
}

// readSection fills the columns of s that the section in hand has, and skips its others.
func (r *reader) readSection(s *section) error {
	seen := make([]bool, len(s.columns))
	for _, e := range r.entries {
		var err error
		switch i := slices.IndexFunc(s.columns, func(c column) bool { return c.name == e.name }); {
		case i < 0:
			err = r.skipColumn(e)
		case seen[i] || e.kind != s.columns[i].kind || e.width != s.columns[i].width:
			err = corruptf("the column %q of a %s section is repeated or of the wrong type", e.name, s.tag)
		case r.spools(s.graph, e):
			seen[i], err = true, r.spoolColumn(s.graph, e)
		default:
			seen[i], err = true, r.readColumn(e, s.columns[i].resize)
		}
		if err != nil {
			return err
		}
	}
	for _, fits := range s.afterRead {
		if !fits() {
			return corruptf("the columns of a %s section do not fit together", s.tag)
		}
	}
	if s.graph != nil {
		return r.loadIfCrossed(s.graph)
	}
	return nil
}

func (r *reader) skipColumn(e entry) error {
	for range e.blocks() {
		if _, err := r.nextBody(); err != nil {
			return err
		}
	}
	return nil
}

// batchBlocks is how many blocks go through a pipe between parallel loops.
const batchBlocks = 32

// readColumn allocates only once a file is seen to hold every block, or a sixteenth
// of them has come through a pipe.
func (r *reader) readColumn(e entry, resize func(from Allocator, count int) []byte) error {
	if r.allocated += e.count * e.width; r.allocated > memory.Total() {
		return errTooLarge()
	}
	batch := e.blocks()
	if r.file == nil {
		batch = max(batchBlocks, batch/16)
	}
	var data []byte
	for first := 0; first < e.blocks(); first, batch = first+batch, batchBlocks {
		blocks, err := r.nextRecords(min(batch, e.blocks()-first))
		if err != nil {
			return err
		}
		if first == 0 {
			if data = resize(r.allocator, e.count); len(data) != e.count*e.width {
				return corruptf("the column %q has more than one value", e.name)
			}
		}
		if err := r.decodeAll(blocks, e, data[first*record.BlockValues*e.width:]); err != nil {
			return err
		}
		r.release()
	}
	return nil
}

// decodeAll fills data, from its start, with some consecutive blocks of a column.
func (r *reader) decodeAll(blocks []record.Record, e entry, data []byte) error {
	errs := make([]error, len(blocks))
	parallel.For(processors(), len(blocks), func(i int) { errs[i] = r.decode(&blocks[i], e, e.block(data, i)) })
	return firstError(errs...)
}

func (r *reader) nextRecords(count int) (records []record.Record, err error) {
	for range count {
		next, err := r.next()
		if err != nil {
			return nil, err
		}
		records = append(records, next)
	}
	return records, nil
}
