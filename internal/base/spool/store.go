package spool

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/record"
)

// A Failure is the panic of a spool that cannot be written or read. Passes lie deep inside loops, and nothing can go on without them.
type Failure struct{ Err error }

func (f Failure) Error() string { return f.Err.Error() }

// Unwrap returns the cause.
func (f Failure) Unwrap() error { return f.Err }

func must(err error) {
	if err != nil {
		panic(Failure{err})
	}
}

func explain(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("the spool in %s: %w; set TMPDIR to a directory with room for the graph", os.TempDir(), err)
}

// A Store has the data of some blocks. Threads can share it. Its file is closed when it is collected, if not before.
type Store struct {
	// from is nil if the blocks are in memory. file is the same, unless that is somebody else's.
	from io.ReaderAt
	file *os.File
	size atomic.Int64
	// lost is why blocks could not be kept.
	lost atomic.Pointer[error]
}

// NewStore returns an empty store. If it cannot be made, it loses the blocks that it is given.
func (r *Room) NewStore() *Store {
	s := new(Store)
	switch {
	case r.Refusal != nil:
		s.lost.Store(&r.Refusal)
	case r.Create != nil:
		file, err := r.Create()
		if err != nil {
			s.lost.Store(new(explain(err)))
			break
		}
		s.from, s.file = file, file
	}
	return s
}

// Borrow returns the store of blocks that are already in a file.
func Borrow(file io.ReaderAt) *Store { return &Store{from: file} }

// Err returns the reason if any block was lost.
func (s *Store) Err() error {
	if lost := s.lost.Load(); lost != nil {
		return *lost
	}
	return nil
}

// Size returns the bytes that the blocks take.
func (s *Store) Size() int { return int(s.size.Load()) }

// Close gives the file's space back.
func (s *Store) Close() {
	if s.file != nil {
		_ = s.file.Close() // Nothing in it is wanted any more.
	}
}

// Keep copies a record's data into the store, and returns the record as the store has it. Err tells of a failure.
func (s *Store) Keep(r record.Record) record.Record {
	data := r.Data
	if data == nil {
		return r
	}
	r.Data = nil
	r.Offset = s.size.Add(int64(len(data))) - int64(len(data))
	switch {
	case s.Err() != nil:
	case s.file == nil:
		r.Data = bytes.Clone(data)
	default:
		if _, err := s.file.WriteAt(data, r.Offset); err != nil {
			s.lost.CompareAndSwap(nil, new(explain(err)))
			_ = s.file.Truncate(0) // Others may need the space.
		}
	}
	return r
}

// A Value is what a block can hold.
type Value interface{ int32 | float64 }

var rooms = sync.Pool{New: func() any { return new([]byte) }}

// Put stores from 1 to record.BlockValues values.
func Put[T Value](s *Store, values []T) record.Record {
	const longColumn = 1 << 30 // The coder takes more pains over a short one.
	room := rooms.Get().(*[]byte)
	defer rooms.Put(room)
	_, isFloat := any(values).([]float64)
	var r record.Record
	r.Encode(room, record.Column{Width: int(unsafe.Sizeof(values[0])), Count: longColumn, IsFloat: isFloat}, memory.View[byte](values))
	r = s.Keep(r)
	must(s.Err())
	return r
}

// Get fills values, which are as many as the block has.
func Get[T Value](s *Store, r *record.Record, values []T) {
	must(s.Err())
	if err := r.Decode(s.from, int(unsafe.Sizeof(values[0])), memory.View[byte](values)); err != nil {
		must(fmt.Errorf("a block of the graph cannot be read back (%w); its file has changed, or the disk is failing", err))
	}
}
