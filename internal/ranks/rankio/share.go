package rankio

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/ranks/distributed"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
)

// A share is what one of a run of ranks reads of a file. They divide a plain file among them, and the first reads any other.
type share struct {
	// Source is nil if the rank has nothing to read.
	*textio.Source
	file        *os.File
	path        string
	part, parts int
	// span is set once the file is divided, and header then counts the lines that this rank read before it.
	span   *textio.Span
	header int
	// size is that of a file which can be divided, and otherwise 0.
	size int64
}

// open is not collective.
func (r *Reader) open(path string, part, parts int) (s *share, err error) {
	s = &share{path: path, part: part, parts: parts}
	info, err := os.Stat(path)
	private := path == "-" || strings.HasPrefix(path, "/dev/std") || strings.HasPrefix(path, "/dev/fd/") || err == nil && !info.Mode().IsRegular()
	if private && part > 0 {
		return s, nil
	}
	if s.file, err = r.Open(path); err != nil {
		return s, fmt.Errorf("%w%s", err, onRank(r.Rank, part))
	}
	if s.Source, err = textio.Open(textio.NewEnv(r.On, &r.pending), s.file, displayName(path)); err != nil {
		return s, err
	}
	if span := s.Span(); span != nil && !s.IsStream() && !private && parts > 1 {
		s.size = span.End
	} else if part > 0 {
		s.Source = nil
	}
	return s, nil
}

// onRank explains a failure that the file's first reader may not have had.
func onRank(rank, part int) string {
	if part == 0 {
		return ""
	}
	return fmt.Sprintf(" (on rank %d; every machine must see the file under this name)", rank)
}

// openTogether is open on every rank. It makes sure that those which divide a file see the same one.
func (r *Reader) openTogether(path string, part, parts int) (*share, error) {
	s, err := r.open(path, part, parts)
	if first := mpi.AllGather(r.Comm, s.size)[r.Rank-part]; err == nil && s.size != first {
		err = fmt.Errorf("%s: ranks %d and %d find different files under this name; put it where every machine sees the same one", path, r.Rank-part, r.Rank)
	}
	return s, r.agree(err)
}

func (s *share) close() {
	if s.file != nil && s.path != "-" {
		_ = s.file.Close() // It was only read.
	}
}

func (s *share) isDivided() bool { return s.size > 0 }

// leaveToFirst has the first of the ranks read the whole file.
func (s *share) leaveToFirst() {
	s.size = 0
	if s.part > 0 {
		s.Source = nil
	}
}

// divide leaves the source this rank's lines, of those that follow a header.
func (s *share) divide() error {
	if !s.isDivided() {
		return nil
	}
	if s.span = s.Span(); s.span == nil { // The header showed that the lines must be decoded in order.
		s.leaveToFirst()
		return nil
	}
	err := s.span.ShareLines(s.part, s.parts)
	s.header = s.Line
	return err
}

// total returns a count's sum over the ranks that share the file, and over those of them before this one.
func (r *Reader) total(s *share, count int) (total, before int64) {
	offsets, first := r.Offsets(count), r.Rank-s.part
	return offsets[first+s.parts] - offsets[first], offsets[r.Rank] - offsets[first]
}

// locate is agree for an error at a line of a share.
func (r *Reader) locate(s *share, err error) error {
	if r.Any(err != nil) {
		lines := 0
		if s.span != nil {
			lines = s.header + s.span.CountLines(s.span.Start)
		}
		_, before := r.total(s, lines)
		if fault, ok := errors.AsType[*textio.LineError](err); ok && fault.Line > 0 && s.span != nil {
			fault.Line += int(before)
		}
	}
	return r.agree(err)
}

// A batch is some items from a file, with a number that their reader has given them.
type batch[T any] struct {
	tag   int64
	items []T
}

// A producer hands batches to yield, on any thread, until that fails. A batch is valid until yield returns.
type producer[T any] func(yield func(batch[T]) error) error

var errStopped = errors.New("another rank has failed")

// rounds calls the collective take, on this thread, with each of this rank's batches, and then with empty ones
// until the other ranks have none left. It stops as soon as any rank fails, and returns this one's own error.
func rounds[T any](t distributed.Team, produce producer[T], take func(batch[T])) error {
	const finished, reading, failed = 0, 1, 2
	round := func(state float64, b batch[T]) error {
		if t.Max(state) != reading {
			return errStopped
		}
		take(b)
		return nil
	}
	if t.On.Threads() > 1 {
		produce = funnelled(produce)
	}
	stopped := false
	err := produce(func(b batch[T]) error {
		err := round(reading, b)
		stopped = err != nil
		return err
	})
	if stopped {
		return nil
	} else if err != nil {
		t.Max(failed)
		return err
	}
	for round(finished, batch[T]{}) == nil {
	}
	return nil
}

// funnelled returns a producer that yields on its caller's thread, which alone may call MPI.
func funnelled[T any](produce producer[T]) producer[T] {
	return func(yield func(batch[T]) error) (err error) {
		batches, taken := make(chan batch[T]), make(chan error)
		var panicked any
		go func() {
			defer close(batches)
			defer func() { panicked = recover() }()
			err = produce(func(b batch[T]) error { batches <- b; return <-taken })
		}()
		for b := range batches {
			taken <- yield(b)
		}
		if panicked != nil {
			panic(panicked)
		}
		return err
	}
}

// hold is rounds for batches that must wait until all are read. If some ranks have nothing to read, they are dealt out to all.
func hold[T any](r *Reader, s *share, produce producer[T]) (held []batch[T], err error) {
	dealing, target := r.Any(s.Source == nil), r.Rank
	var arena memory.Arena
	err = rounds(r.Team, produce, func(b batch[T]) {
		if !dealing {
			held = append(held, batch[T]{b.tag, memory.Clone(r.On, &arena, b.items)})
			return
		}
		target = (target + 1) % r.Size
		tags, items := make([][]int64, r.Size), make([][]T, r.Size)
		tags[target], items[target] = []int64{b.tag}, b.items
		tags = mpi.Deliver(r.Comm, tags)
		for rank, arrived := range mpi.Deliver(r.Comm, items) {
			if len(arrived) > 0 {
				held = append(held, batch[T]{tags[rank][0], memory.Clone(r.On, &arena, arrived)})
			}
		}
	})
	return held, r.locate(s, err)
}

// drain lets go of each batch as soon as the collective take has had it.
func drain[T any](comm *mpi.Comm, held []batch[T], take func(batch[T])) {
	for i := range int(comm.Max(float64(len(held)))) {
		var b batch[T]
		if i < len(held) {
			b, held[i] = held[i], b
		}
		take(b)
	}
}

// tagged takes the batches with a tag out of held.
func tagged[T any](held []batch[T], tag int64) (picked, rest []batch[T]) {
	picked = slices.DeleteFunc(slices.Clone(held), func(b batch[T]) bool { return b.tag != tag })
	return picked, slices.DeleteFunc(held, func(b batch[T]) bool { return b.tag == tag })
}
