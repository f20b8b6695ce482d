package rankio

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/sparse"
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
	graph, matrix bool
	labelled      bool
	// streams says that some operand is a graph whose mirrors are settled, as a stream's are. divided says that some is read line by line.
	streams, divided  bool
	fromZero, fromOne bool
	// repaired says that some stream's matrix was.
	repaired bool
	// precision is that of the operands that are read line by line, and rounding that of one that is read whole.
	precision textio.Precision
	rounding  sparse.Rounding
}

func (c *census) add(d census) {
	c.rows = max(c.rows, d.rows)
	c.storages |= d.storages
	c.graph = c.graph || d.graph
	c.matrix = c.matrix || d.matrix
	c.labelled = c.labelled || d.labelled
	c.streams = c.streams || d.streams
	c.divided = c.divided || d.divided
	c.fromZero = c.fromZero || d.fromZero
	c.fromOne = c.fromOne || d.fromOne
	c.repaired = c.repaired || d.repaired
	c.precision.Add(d.precision)
	c.rounding = cmp.Or(c.rounding, d.rounding)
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
	// checkStream is the Reader's.
	checkStream func(was format.Reading, name string) error
	// layout is set for text that is read line by line, and whole for any other file but a stream.
	layout, whole *coo.Layout
	// count is the number of entries that have been read, and most the highest label.
	count int
	most  int64
}

// newOperand reads the header.
func (t *task) newOperand(s *share) (*operand, error) {
	p := &operand{share: s, options: &t.Options, census: &t.census, checkStream: t.CheckStream}
	if s.Source == nil || s.IsStream() {
		return p, nil
	}
	l, err := matio.ReadLayout(s.Source, p.options)
	if err != nil {
		return p, err
	}
	if l.ReadWhole != nil {
		p.whole = l
		s.leaveToFirst()
		return p, nil
	}
	p.layout = l
	p.census.add(census{rows: l.Rows, storages: 1 << l.Storage, graph: l.Graph, labelled: l.Labelled, divided: true, fromOne: !l.Labelled, precision: textio.NewPrecision()})
	return p, s.divide()
}

// each yields the entries. Their ends are labels if the user's numbers are wanted, and otherwise rows from 0.
func (p *operand) each(users bool, yield func(batch[distributed.Entry]) error) error {
	switch {
	case p.Source == nil:
		return nil
	case p.whole != nil:
		return p.eachOfWhole(yield)
	case p.layout == nil:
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
			return p.Errorf(place.LineOf(i), "the resistance is %g, and %w", e.W, errShorts)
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
	t.first, err = t.newOperand(s)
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
		p, err := t.newOperand(s)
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
	return t.Agree(err)
}
