package rankio

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/sparse"
	"github.com/sddkit/sddkit/internal/files/matio"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/ranks/distributed"
	"github.com/sddkit/sddkit/internal/system"
)

// An input is a rank's part of what was read: a matrix on its own rows and their ghosts.
type input struct {
	*sparse.Matrix
	Share *distributed.Share
	Names *Names
	// Name is for messages about the whole.
	Name string
}

// input reads operands that add up. A matrix among streams is first reduced, as the options say.
func (r *Reader) input(paths []string, o system.Options) (*input, error) {
	l := &listing{Reader: r, name: displayName(paths[0])}
	if len(paths) > 1 {
		l.name = "the sum of the operands"
	}
	if err := l.read(paths); err != nil {
		return nil, err
	}
	in := &input{Names: l.names, Name: l.name}
	err := l.settle(in)
	if err == nil {
		in.Rounding = cmp.Or(l.precision.Rounding(), l.rounding)
		// The reader of a whole file has given its own warning.
		if l.divided && r.Options.From == "" && matio.LooksLikeAffinity(r.On, in.Share, in.Matrix) {
			prefixed{r.log(), l.name + ": "}.Warn(matio.AffinityWarning, coo.FromMarket)
		}
	}
	if err == nil && l.streams {
		err = l.addStreams(in, o)
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", l.name, err)
	}
	return in, r.agree(err)
}

// take makes a graph the input's, with the diagonal of the rank's own rows, which is nil for a graph's.
func (in *input) take(g *distributed.Graph, diagonal []float64) {
	flat, share := g.Flatten()
	in.takeFlat(flat, share, diagonal)
}

func (in *input) takeFlat(flat *graph.Graph, share *distributed.Share, diagonal []float64) {
	in.Matrix, in.Share = &sparse.Matrix{Problem: &format.Problem{Unknowns: flat.Free()}, Graph: flat}, share
	if diagonal != nil {
		in.Diagonal = distributed.Extend(share, diagonal)
	}
}

// reducing completes the options for reducing an input. Its messages wait for the next agree.
func (r *Reader) reducing(in *input, o system.Options) system.Options {
	o.Ranks, o.Names, o.Log = in.Share, in.Names.WithGhosts(in.Share), prefixed{r.log(), in.Name + ": "}
	return o
}

// addStreams adds their graphs to that of the text, and keeps what proofs need of the matrices that they were made of.
func (l *listing) addStreams(in *input, o system.Options) error {
	g, problem := in.Graph, in.Problem
	if in.Diagonal != nil {
		draft, err := system.Reduce(l.On, in.Matrix, l.reducing(in, o))
		if err != nil {
			return err
		}
		chain, err := draft.Chain()
		if err != nil {
			return err
		} else if l.Any(!matio.IsPlain(problem)) {
			return matio.ErrNotPlain
		}
		g = graph.Unflipped(l.On, chain)
	}
	n := in.Share.Len()
	in.take(in.Share.Split(g).Add(l.settled[edgesOfStream].Graph()), nil)
	total := func(own []float64, tag int64) []float64 {
		sum := make([]float64, n)
		copy(sum, own)
		for v, value := range l.settled[tag].Diagonal {
			sum[v] += value
		}
		return distributed.Extend(in.Share, sum)
	}
	in.Remainder, in.Skew = total(problem.Remainder, remainderOfStream), total(problem.Skew, skewOfStream)
	in.Problem.Repaired = problem.Repaired || l.repaired
	if l.repaired && l.Strict {
		return matio.ErrRepaired
	}
	return nil
}

// prefixed starts each message with a name.
type prefixed struct {
	system.Log
	prefix string
}

func (p prefixed) Notice(format string, args ...any) {
	p.Log.Notice("%s%s", p.prefix, fmt.Sprintf(format, args...))
}

func (p prefixed) Warn(format string, args ...any) {
	p.Log.Warn("%s%s", p.prefix, fmt.Sprintf(format, args...))
}

// A listing is the operands' entries, at the ranks that own their ends.
type listing struct {
	*Reader
	*census
	name  string
	names *Names
	// entries are those of text, and settled has those of streams under their tags.
	entries *distributed.Assembler
	settled map[int64]*distributed.Assembler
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
		return errors.New("some operands number their rows from 0 and others from 1, and sums of unlike files are not supported across ranks; convert them with lapcat --to mtx")
	}
	l.number(held)
	// Labels can only be counted now.
	if err := t.checkRows(l.name, l.names.Ranges.Total()); err != nil {
		return err
	}
	l.settled = map[int64]*distributed.Assembler{}
	for _, tag := range []int64{edgesOfStream, remainderOfStream, skewOfStream} {
		var own []batch[distributed.Entry]
		own, held = tagged(held, tag)
		l.settled[tag] = distributed.NewAssembler(l.Team, l.names.Ranges)
		drain(l.Comm, own, func(b batch[distributed.Entry]) { l.settled[tag].Add(b.items) })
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
