package rankio

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/files/matio"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/ranks/distributed"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
)

// groundLabel stands for the ground among labels. No file can have it.
const groundLabel = math.MinInt64

// The tag of a batch of entries is the coo.Storage of their text, or else one of these. A stream's vectors travel as loops.
const (
	edgesOfStream = -1 - iota
	remainderOfStream
	skewOfStream
)

// A census is what operands have been found to hold.
type census struct {
	// rows is the most that any has declared.
	rows int64
	// storages has a bit for each coo.Storage of text.
	storages int
	// graph says that some text can only be a graph, and matrix that some has entries which no adjacency has.
	graph, matrix     bool
	labelled, streams bool
	fromZero, fromOne bool
	// repaired says that some stream's matrix was.
	repaired  bool
	precision textio.Precision
}

func (c *census) add(d census) {
	c.precision.Add(d.precision)
	*c = census{max(c.rows, d.rows), c.storages | d.storages, c.graph || d.graph, c.matrix || d.matrix, c.labelled || d.labelled, c.streams || d.streams,
		c.fromZero || d.fromZero, c.fromOne || d.fromOne, c.repaired || d.repaired, c.precision}
}

// overall returns the census of all ranks.
func (c *census) overall(comm *mpi.Comm) *census {
	all := *c
	for _, other := range mpi.AllGather(comm, *c) {
		all.add(other)
	}
	return &all
}

// An operand is a share of one of the files that make a system.
type operand struct {
	*share
	options *coo.Options
	census  *census
	// layout is nil for a stream.
	layout *coo.Layout
	// count is the number of entries that have been read, and most the highest label.
	count int
	most  int64
}

// newOperand reads the header.
func newOperand(s *share, o *coo.Options, c *census) (p *operand, err error) {
	p = &operand{share: s, options: o, census: c}
	if s.Source == nil || s.IsStream() {
		return p, nil
	}
	if p.layout, err = matio.ReadLayout(s.Source, o); err != nil {
		return p, err
	}
	l := p.layout
	c.add(census{rows: l.Rows, storages: 1 << l.Storage, graph: l.Graph, labelled: l.Labelled, fromOne: !l.Labelled, precision: c.precision})
	return p, s.divide()
}

// each yields the entries. Their ends are labels if the user's numbers are wanted, and otherwise rows from 0.
func (p *operand) each(users bool, yield func(batch[distributed.Entry]) error) error {
	if p.Source == nil {
		return nil
	} else if p.layout == nil {
		return p.eachOfStream(yield)
	}
	precision, err := p.layout.Each(p.Source, func(entries []coo.WideEntry, place textio.Place) error {
		if err := p.inspect(entries, place); err != nil {
			return err
		}
		for i := 0; users && p.layout.First > 0 && i < len(entries); i++ {
			entries[i].U, entries[i].V = entries[i].U+1, entries[i].V+1
		}
		return yield(batch[distributed.Entry]{int64(p.layout.Storage), entries})
	})
	p.census.precision.Add(precision)
	return err
}

func (p *operand) inspect(entries []coo.WideEntry, place textio.Place) error {
	c, l := p.census, p.layout
	if room := int(l.Entries) - p.count; !l.Labelled && len(entries) > room {
		return coo.ErrTooMany(p.Source, place.LineOf(room), int(l.Entries))
	}
	for i := 0; l.Labelled && i < len(entries); i++ {
		p.most = max(p.most, entries[i].U, entries[i].V)
	}
	if p.count += len(entries); l.Graph || p.options.Graph || p.options.Resistances {
		return p.weigh(entries, place)
	}
	c.matrix = c.matrix || slices.ContainsFunc(entries, func(e coo.WideEntry) bool { return e.W < 0 || e.U == e.V && e.W != 0 })
	return nil
}

// weigh checks a graph's weights, and inverts resistances.
func (p *operand) weigh(entries []coo.WideEntry, place textio.Place) error {
	for i, e := range entries {
		switch {
		case e.U == e.V && (e.W >= 0 || !p.layout.Labelled):
		case e.W < 0:
			return p.Errorf(place.LineOf(i), "an edge has the negative weight %g, and a graph's cannot be; correct it, or give a system with signs as a matrix with its diagonal, in Matrix Market", e.W)
		case !p.options.Resistances:
		case math.IsInf(1/e.W, 0):
			return p.Errorf(place.LineOf(i), "the resistance %g is a short, and shorts are not supported across ranks; merge the edge's two ends", e.W)
		default:
			entries[i].W = 1 / e.W
		}
	}
	return nil
}

// checkCount takes the count and the highest label of the whole file.
func (p *operand) checkCount(count int, most int64) error {
	switch l := p.layout; {
	case l == nil || p.part > 0:
	case l.Labelled:
		return l.CheckCount(count, most)
	case int64(count) != l.Entries:
		return p.Errorf(0, "the file has %d entries, and its header declares %d; it is cut short, or the header is wrong", count, l.Entries)
	}
	return nil
}

// eachOfStream yields the edges of a stream's first graph, by the user's numbers.
func (p *operand) eachOfStream(yield func(batch[distributed.Entry]) error) error {
	chain, err := format.Reader{Allocator: p.On}.Read(p.Stream())
	if err != nil {
		return p.Errorf(0, "%w", err)
	}
	problem := chain.Problem
	if len(problem.Labels) > 0 {
		return p.Errorf(0, "labels of text are not supported across ranks; number the vertices, as lapcat --to mtx does")
	}
	labels := problem.Numbers
	problem.Numbers = nil // A listing would spell them out.
	listing, err := matio.ListingOf(p.Env, chain, 0, p.Name)
	if err != nil {
		return err
	}
	g, labelled := listing.System(p.options).Graph, len(labels) > 0
	found := census{streams: true, repaired: problem.Repaired, labelled: labelled, precision: p.census.precision}
	if !labelled {
		found.rows, found.fromZero, found.fromOne = int64(g.Free()), problem.FromZero, !problem.FromZero
	}
	p.census.add(found)
	label := func(v int) int64 {
		switch {
		case v == g.Free():
			return groundLabel
		case labelled:
			return labels[v]
		}
		return int64(v + textio.OneIf(!problem.FromZero))
	}
	for entries := range distributed.Batched(func(visit func(distributed.Entry)) {
		for u := range g.Free() {
			to, weight := g.Row(u)
			if len(to) == 0 && labelled {
				visit(distributed.Entry{U: label(u), V: label(u)})
			}
			for k, v := range to {
				visit(distributed.Entry{U: label(u), V: label(int(v)), W: weight[k]})
			}
		}
	}) {
		if err := yield(batch[distributed.Entry]{edgesOfStream, entries}); err != nil {
			return err
		}
	}
	return cmp.Or(yieldLoops(remainderOfStream, problem.Remainder, label, yield), yieldLoops(skewOfStream, problem.Skew, label, yield))
}

// yieldLoops yields a value for each vertex, as a loop.
func yieldLoops(tag int64, values []float64, label func(v int) int64, yield func(batch[distributed.Entry]) error) error {
	for entries := range distributed.Batched(func(visit func(distributed.Entry)) {
		for v, value := range values {
			visit(distributed.Entry{U: label(v), V: label(v), W: value})
		}
	}) {
		if err := yield(batch[distributed.Entry]{tag, entries}); err != nil {
			return err
		}
	}
	return nil
}

// A task is one rank's operands: its share of the first, and then any more, whole.
type task struct {
	*Reader
	first  *operand
	more   []string
	census census
}

// newTask gives each rank a run of the paths, or each path a run of the ranks.
func (r *Reader) newTask(paths []string) (*task, error) {
	t := &task{Reader: r, census: census{precision: textio.NewPrecision()}}
	own, part, parts := paths[r.Rank*len(paths)/r.Size:], 0, 1
	if len(paths) >= r.Size {
		t.more = own[1 : (r.Rank+1)*len(paths)/r.Size-r.Rank*len(paths)/r.Size]
	} else {
		i := len(paths) - len(own)
		firstRank := func(path int) int { return (path*r.Size + len(paths) - 1) / len(paths) }
		part, parts = r.Rank-firstRank(i), firstRank(i+1)-firstRank(i)
	}
	s, err := r.openTogether(own[0], part, parts)
	if t.first = (&operand{share: s}); err != nil {
		return t, err
	}
	t.first, err = newOperand(s, &r.Options, &t.census)
	return t, r.agree(err)
}

// producer yields the entries of all the rank's operands, as an operand's each does.
func (t *task) producer(users bool) producer[distributed.Entry] {
	whole := func(path string, yield func(batch[distributed.Entry]) error) error {
		s, err := t.open(path, 0, 1)
		defer s.close()
		if err != nil {
			return err
		}
		p, err := newOperand(s, &t.Options, &t.census)
		if err != nil {
			return err
		}
		return cmp.Or(p.each(users, yield), p.checkCount(p.count, p.most))
	}
	return func(yield func(batch[distributed.Entry]) error) error {
		err := t.first.each(users, yield)
		for i := 0; i < len(t.more) && err == nil; i++ {
			err = whole(t.more[i], yield)
		}
		return err
	}
}

// finish checks the first operand as a whole, and returns the census of all ranks.
func (t *task) finish() (*census, error) {
	p := t.first
	count, _ := t.total(p.share, p.count)
	most := p.most
	for _, other := range mpi.AllGather(t.Comm, p.most)[t.Rank-p.part:][:p.parts] {
		most = max(most, other)
	}
	return t.census.overall(t.Comm), t.agree(p.checkCount(int(count), most))
}

// checkRows refuses more rows than the ranks can hold.
func (t *task) checkRows(name string, rows int64) error {
	var err error
	// A double cover must still have numbers of 32 bits.
	const mostPerRank = 1 << 29
	if each := rows / int64(t.Size); each > mostPerRank || each*coo.BytesPerVertex > int64(textio.NewEnv(t.On, nil).Memory) {
		err = fmt.Errorf("%s: %d rows are more than %d ranks of these machines can hold; check the header, or start more ranks on more machines", name, rows, t.Size)
	}
	return t.Comm.Agree(err)
}
