package files

import (
	"errors"
	"fmt"
	"math/bits"

	"github.com/sddkit/sddkit/internal/distributed"
	"github.com/sddkit/sddkit/internal/matio/coo"
	"github.com/sddkit/sddkit/internal/reduce"
	"github.com/sddkit/sddkit/internal/textio"
)

// System reads operands that add up. compensate allows any deficit of the diagonal.
func (r *Reader) System(paths []string, compensate bool) (*distributed.System, *Names, error) {
	l := &listing{Reader: r, name: displayName(paths[0])}
	if len(paths) > 1 {
		l.name = "the sum of the operands"
	}
	if err := l.read(paths); err != nil {
		return nil, nil, err
	}
	m := distributed.Matrix{Compensate: compensate, Rounding: l.rounding()}
	var err error
	if m.Graph, m.Diagonal, err = l.settle(); err != nil {
		return nil, nil, r.agree(fmt.Errorf("%s: %w", l.name, err))
	}
	system, err := distributed.Reduce(m, l.names, prefixed{r.log(), l.name + ": "})
	if err == nil && l.edges != nil {
		err = system.Add(l.edges.Graph())
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", l.name, err)
	}
	return system, l.names, r.agree(err)
}

// prefixed starts each notice with a name.
type prefixed struct {
	reduce.Log
	prefix string
}

func (p prefixed) Notice(format string, args ...any) {
	p.Log.Notice("%s%s", p.prefix, fmt.Sprintf(format, args...))
}

// A listing is the operands' entries, at the ranks that own their ends.
type listing struct {
	*Reader
	*census
	name  string
	names *Names
	// entries are those of text, and edges those of streams, or nil.
	entries, edges *distributed.Assembler
}

func (l *listing) read(paths []string) error {
	t, err := l.newTask(paths)
	defer t.first.close()
	if err != nil {
		return err
	}
	if l.census = t.census.overall(l.Comm); len(paths) > 1 || l.labelled || l.storages == 0 {
		return l.readAndHold(t)
	}
	if err := t.checkRows(l.name, l.rows); err != nil {
		return err
	}
	l.names = &Names{comm: l.Comm, Ranges: distributed.EvenRanges(l.rows, l.Size), first: 1}
	l.entries = distributed.NewAssembler(l.Team, l.names.Ranges)
	if err := l.locate(t.first.share, rounds(l.Team, t.producer(false), func(b batch[distributed.Entry]) { l.entries.Add(b.items) })); err != nil {
		return err
	}
	l.census, err = t.finish()
	return err
}

// readAndHold is for operands whose vertices are known only once all have been read.
func (l *listing) readAndHold(t *task) error {
	held, err := hold(l.Reader, t.first.share, t.producer(true))
	if err != nil {
		return err
	}
	if l.census, err = t.finish(); err != nil {
		return err
	} else if err := t.checkRows(l.name, l.rows); err != nil {
		return err
	} else if l.fromZero && l.fromOne {
		return errors.New("some operands number their rows from 0 and others from 1, which is not supported across ranks; convert them with lapcat --to mtx")
	}
	l.number(held)
	edges, held := tagged(held, settled)
	if l.streams {
		l.edges = distributed.NewAssembler(l.Team, l.names.Ranges)
		drain(l.Comm, edges, func(b batch[distributed.Entry]) { l.edges.Add(b.items) })
	}
	l.entries = distributed.NewAssembler(l.Team, l.names.Ranges)
	drain(l.Comm, held, func(b batch[distributed.Entry]) {
		if l.isMixed() && b.tag == int64(coo.OneTriangle) {
			b.items = withMirrors(b.items)
		}
		l.entries.Add(b.items)
	})
	return nil
}

// number replaces the user's numbers by vertices.
func (l *listing) number(held []batch[distributed.Entry]) {
	rows, first := distributed.EvenRanges(l.rows, l.Size), int64(textio.OneIf(!l.fromZero))
	if l.labelled {
		further := make([]int64, rows.Len(l.Rank))
		for i := range further {
			further[i] = first + rows[l.Rank] + int64(i)
		}
		l.names = number(l.Comm, held, further)
		return
	}
	l.names = &Names{comm: l.Comm, Ranges: rows, first: first}
	for _, b := range held {
		for k, e := range b.items {
			if b.items[k].U, b.items[k].V = e.U-first, e.V-first; e.V == groundLabel {
				b.items[k].V = distributed.Ground
			}
		}
	}
}

func (l *listing) rounding() (r reduce.Rounding) {
	r.Relative, r.Absolute = l.precision.Rounding()
	return r
}

func (l *listing) isGraph() bool { return l.graph || !l.matrix }

// isMixed reports whether a matrix has operands that store one triangle, and others that do not.
func (l *listing) isMixed() bool { return !l.isGraph() && bits.OnesCount(uint(l.storages)) > 1 }

func withMirrors(entries []distributed.Entry) []distributed.Entry {
	all := make([]distributed.Entry, 0, 2*len(entries))
	for _, e := range entries {
		if all = append(all, e); e.U != e.V {
			all = append(all, distributed.Entry{U: e.V, V: e.U, W: e.W})
		}
	}
	return all
}
