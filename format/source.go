package format

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zstd"

	"github.com/sddkit/sddkit/internal/base/pipe"
	"github.com/sddkit/sddkit/internal/base/record"
)

// A source cuts a stream into records.
type source struct {
	// A file is read by position, and its records' data is left there until it is
	// fetched, on any thread. Anything else is read from pipe, in order.
	file *io.SectionReader
	pipe *bufio.Reader
	// bare says that the layout comes without zstd frames.
	bare    bool
	records uint64
	// rooms hold the data of the records read from pipe since the last release.
	rooms [][]byte
	inUse int
	// passOn, if set, is given every record but the end mark.
	passOn func(*record.Record) error
}

// open reads the signature.
func (s *source) open(r io.Reader) error {
	if s.passOn == nil {
		s.file = restOfFile(r)
	}
	if s.file == nil {
		pipe.Widen(r)
		s.pipe = bufio.NewReader(r)
	}
	head, err := s.peek(SniffLen)
	if bytes.HasPrefix(head, []byte(record.ZstdMagic)) && !startsLike(head, signatureFrame+magic) {
		s.decompress()
		head, err = s.peek(SniffLen)
	}
	if err != nil {
		return err
	}
	if s.bare = !startsLike(head, signatureFrame+magic); s.bare {
		return s.readSignature(0)
	}
	return s.readSignature(len(signatureFrame))
}

// startsLike reports whether the shorter of the two starts the other.
func startsLike(head []byte, want string) bool {
	n := min(len(head), len(want))
	return string(head[:n]) == want[:n]
}

// restOfFile returns what is left of r if that can be read by position, or nil.
func restOfFile(r io.Reader) *io.SectionReader {
	file, ok := r.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok {
		return nil
	}
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil
	}
	end, err := file.Seek(0, io.SeekEnd)
	if err != nil || end <= start {
		return nil
	}
	return io.NewSectionReader(file, start, end-start)
}

// decompress prepares for a stream or a layout that another program has compressed.
func (s *source) decompress() {
	const widestWindow = 128 << 20 // As for zstd -d.
	var compressed io.Reader = s.pipe
	if s.file != nil {
		compressed = s.file
	}
	layout, _ := zstd.NewReader(compressed, // The options are valid, and start no goroutine.
		zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(widestWindow))
	s.file, s.pipe = nil, bufio.NewReader(zstdErrors{layout})
}

// zstdErrors reports a decompressor's complaints as corruption.
type zstdErrors struct{ io.Reader }

func (z zstdErrors) Read(p []byte) (int, error) {
	n, err := z.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		err = corruptf("zstd: %v", err)
	}
	return n, err
}

func (s *source) readSignature(frame int) error {
	signature := make([]byte, frame+signatureSize)
	if err := s.read(signature); err != nil {
		return err
	}
	if string(signature[frame:frame+len(magic)]) != magic {
		return fmt.Errorf("%w: it does not start as a stream does; sdd2lap makes one from a matrix or a graph", ErrCorrupt)
	}
	if v := little.Uint32(signature[frame+len(magic):]); v != version {
		return needsLaterRelease("it is in format version %d", v)
	}
	return nil
}

// peek returns the next n bytes, or as many as there are.
func (s *source) peek(n int) (next []byte, err error) {
	if s.file != nil {
		next = make([]byte, n)
		n, err = s.file.ReadAt(next, s.position())
		next = next[:n]
	} else {
		next, err = s.pipe.Peek(n)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return next, orTruncated(err)
}

func (s *source) position() int64 {
	at, _ := s.file.Seek(0, io.SeekCurrent) // A SectionReader only counts.
	return at
}

func (s *source) read(dst []byte) (err error) {
	if s.file != nil {
		_, err = io.ReadFull(s.file, dst)
	} else {
		_, err = io.ReadFull(s.pipe, dst)
	}
	return orTruncated(err)
}

func orTruncated(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return ErrTruncated
	}
	return err
}

// next returns a record whose data is all there, and is valid until release.
func (s *source) next() (record.Record, error) {
	r := record.Record{Ordinal: s.records}
	s.records++
	prelude, parse := make([]byte, record.PreludeSize), r.ParsePrelude
	if s.bare {
		prelude, parse = prelude[:record.HeadSize], r.ParseHead
	}
	if err := s.read(prelude); err != nil {
		return r, err
	}
	if !parse(prelude) {
		return r, corruptf("the head of record %d is damaged", r.Ordinal)
	}
	if s.file != nil {
		r.Offset = s.position()
		if end, _ := s.file.Seek(int64(r.Stored+r.Packed), io.SeekCurrent); end > s.file.Size() {
			return r, ErrTruncated
		}
		return r, nil
	}
	r.Data = s.room(r.Stored + r.Packed)
	if err := s.read(r.Data); err != nil || s.passOn == nil || r.Tag == tagEnd {
		return r, err
	}
	return r, s.passOn(&r)
}

func (s *source) room(size int) []byte {
	if s.inUse == len(s.rooms) {
		s.rooms = append(s.rooms, nil)
	}
	room := &s.rooms[s.inUse]
	s.inUse++
	if cap(*room) < size {
		*room = make([]byte, max(size, min(2*size, record.MaxBody)))
	}
	return (*room)[:size]
}

func (s *source) release() { s.inUse = 0 }

// holder returns what has the data of the records, or nil if they have it themselves.
func (s *source) holder() io.ReaderAt {
	if s.file == nil {
		return nil
	}
	return s.file
}

// faultOf explains why a record could not be read, if it could not.
func faultOf(r *record.Record, column string, err error) error {
	switch {
	case errors.Is(err, record.ErrChecksum):
		return corruptf("record %d fails its checksum", r.Ordinal)
	case errors.Is(err, record.ErrCoding):
		return corruptf("record %d is no block of the column %q", r.Ordinal, column)
	}
	return orTruncated(err)
}

// decode fills values from a block of a column. It may run on any thread.
func (s *source) decode(r *record.Record, e entry, values []byte) error {
	err := r.Decode(s.holder(), e.width, values)
	if err == nil && e.kind == kindBool && !areBools(values) {
		err = record.ErrCoding
	}
	return faultOf(r, e.name, err)
}
