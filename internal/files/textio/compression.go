package textio

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// A compressed file may expand to freeExpansion bytes, plus what its header accounts
// for, plus mostRatio times its own size.
const (
	freeExpansion = 16 << 20
	mostRatio     = 100
	mostLayers    = 2
	largestWindow = 1 << 27
)

type codec struct {
	name string
	open func(io.Reader) (io.Reader, error)
}

// codecOf returns the compression of a file that starts with head, or nil.
func codecOf(head []byte) *codec {
	has := func(at int, magic string) bool { return len(head) > at && bytes.HasPrefix(head[at:], []byte(magic)) }
	switch {
	case has(0, "\x1f\x8b"):
		return &codec{"gzip", func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) }}
	case has(0, "\x28\xb5\x2f\xfd"), has(1, "\x2a\x4d\x18") && head[0]>>4 == 5: // pzstd starts with a skippable frame.
		return &codec{"zstd", func(r io.Reader) (io.Reader, error) {
			return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(largestWindow))
		}}
	case has(0, "BZh") && (has(4, "1AY&") || has(4, "\x17\x72\x45\x38")):
		return &codec{"bzip2", func(r io.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }}
	case has(0, "\xfd7zXZ\x00"):
		return &codec{"xz", openXZ}
	}
	return nil
}

// An expansion counts a compressed file's own bytes, and how many more it may yield.
type expansion struct {
	packed    io.Reader
	allowance float64
}

func (e *expansion) Read(p []byte) (int, error) {
	n, err := e.packed.Read(p)
	e.allowance += mostRatio * float64(n)
	return n, err
}

// Allow lets a compressed file expand by so many more bytes.
func (s *Source) Allow(size float64) {
	if s.expansion != nil {
		s.expansion.allowance += size
	}
}

type decompressor struct {
	codec     string
	r         io.Reader
	expansion *expansion
}

func (d *decompressor) Read(p []byte) (int, error) {
	n, err := d.r.Read(p)
	if d.expansion.allowance -= float64(n); d.expansion.allowance < 0 {
		return n, fmt.Errorf("its %s data expands more than %d times; if that is meant, decompress it into a pipe with %[1]s -dc", d.codec, mostRatio)
	}
	if err == nil || errors.Is(err, io.EOF) {
		return n, err
	}
	return n, Damaged(d.codec, err)
}

// Damaged explains the error of a decompressor.
func Damaged(codec string, err error) error {
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF):
		return fmt.Errorf("its %s data is cut short (truncated); get the whole file", codec)
	case errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return errors.New("its zstd window is over 128 MiB; decompress it into a pipe with zstd -dc --long=31")
	}
	return fmt.Errorf("its %s data cannot be read (%w); get a good copy", codec, err)
}

func (s *Source) decompress(c *codec) error {
	packed := s.Rest()
	if s.expansion == nil {
		s.expansion = &expansion{packed, freeExpansion}
		packed = s.expansion
	}
	r, err := c.open(bufio.NewReaderSize(packed, 32<<10))
	if err != nil {
		return s.Errorf(0, "%w", Damaged(c.name, err))
	}
	s.filter(&decompressor{c.name, r, s.expansion})
	return nil
}

// Extension returns that of a file's name, under any for compression.
func Extension(name string) string {
	name = strings.ToLower(name)
	for _, suffix := range []string{".gz", ".zst", ".bz2", ".xz"} {
		name = strings.TrimSuffix(name, suffix)
	}
	return path.Ext(name)
}
