// Package exchange reads and writes other people's formats: matrices, graphs, vectors
// and lists of labels, as text or NumPy files, plain or compressed.
package exchange

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"golang.org/x/text/encoding/unicode"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/memory"
)

// A Source is an input with its compression and text encoding taken off.
type Source struct {
	name string
	r    io.Reader
	// buffer holds what was read from r and is not yet consumed. Its bytes are never
	// changed, so once r has ended, a copy of the Source is an independent cursor.
	buffer []byte
	ended  bool
	// line is the number of lines consumed.
	line int
	// size is the length of a plain file, or else -1.
	size      int64
	expansion *expansion
	stream    bool
	// folding says that r is a folder.
	folding bool
}

// memoryLimit is a variable so that tests can lower it.
var memoryLimit = memory.Total

// magicLength is enough bytes to tell every kind of file.
const magicLength = max(format.SniffLen, 8)

// Open looks at the start of r. Messages call it name.
func Open(r io.Reader, name string) (*Source, error) {
	s := &Source{name: name, r: r, size: -1}
	if file, ok := r.(*os.File); ok && s.inspect(file) {
		return s, nil
	}
	for layers := 0; ; layers++ {
		if err := s.fill(magicLength); err != nil {
			return nil, err
		}
		if s.stream = format.Sniff(s.buffer); s.stream {
			return s, nil
		}
		codec := codecOf(s.buffer)
		if codec == nil {
			return s, s.decodeText()
		}
		if layers == mostLayers {
			return nil, s.errorf(0, "is compressed more than %d times over; decompress it first", mostLayers)
		}
		if err := s.decompress(codec); err != nil {
			return nil, err
		}
	}
}

// inspect notes a regular file's size, and reports whether it holds a stream. It leaves
// the offset alone, since the stream's reader is fastest on the file itself.
func (s *Source) inspect(file *os.File) bool {
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return false
	}
	offset, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return false
	}
	head := make([]byte, format.SniffLen)
	n, _ := file.ReadAt(head, offset) // A real error comes again with the first Read.
	s.size, s.stream = info.Size()-offset, format.Sniff(head[:n])
	return s.stream
}

// Stream returns the source from its start if it is a stream, and otherwise nil.
func (s *Source) Stream() io.Reader {
	if !s.stream {
		return nil
	}
	return s.rest()
}

// rest hands over all that is not yet consumed.
func (s *Source) rest() io.Reader {
	buffer := s.buffer
	s.buffer = nil
	switch {
	case s.ended:
		return bytes.NewReader(buffer)
	case len(buffer) == 0:
		return s.r
	}
	return io.MultiReader(bytes.NewReader(buffer), s.r)
}

// filter makes r, which reads from s.rest, the source's reader.
func (s *Source) filter(r io.Reader) { s.r, s.ended, s.size = r, false, -1 }

const byteOrderMark = "\xef\xbb\xbf"

// decodeText turns UTF-16 into UTF-8, and drops a byte-order mark.
func (s *Source) decodeText() error {
	b := s.buffer
	little := bytes.HasPrefix(b, []byte("\xff\xfe")) || len(b) >= 4 && b[0] != 0 && b[1] == 0 && b[2] != 0 && b[3] == 0
	big := bytes.HasPrefix(b, []byte("\xfe\xff")) || len(b) >= 4 && b[0] == 0 && b[1] != 0 && b[2] == 0 && b[3] != 0
	if little || big {
		s.filter(unicode.UTF16(unicode.Endianness(little), unicode.UseBOM).NewDecoder().Reader(s.rest()))
	}
	err := s.fill(magicLength)
	s.buffer = bytes.TrimPrefix(s.buffer, []byte(byteOrderMark))
	return err
}

func (s *Source) hasPrefix(magic string) bool { return bytes.HasPrefix(s.buffer, []byte(magic)) }

// read fills p from r, or as much of it as there is.
func (s *Source) read(p []byte) (n int, err error) {
	for n < len(p) && !s.ended {
		got, err := s.r.Read(p[n:])
		if n += got; errors.Is(err, io.EOF) {
			s.ended = true
		} else if err != nil {
			return n, s.readError(err)
		}
	}
	return n, nil
}

func (s *Source) readError(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return s.errorf(0, "%w", err)
}

// take consumes bytes into p, and fills it unless the source ends.
func (s *Source) take(p []byte) (int, error) {
	n := copy(p, s.buffer)
	s.buffer = s.buffer[n:]
	more, err := s.read(p[n:])
	return n + more, err
}

// fill reads until the buffer has size bytes, or the source ends.
func (s *Source) fill(size int) error {
	have := len(s.buffer)
	if have >= size || s.ended {
		return nil
	}
	grown := slices.Grow(slices.Clip(s.buffer), size-have)
	n, err := s.read(grown[have:size])
	s.buffer = grown[:have+n]
	return err
}

// slurp reads all the rest into the buffer.
func (s *Source) slurp() error {
	for size := max(int(s.size)+1, headSize); !s.ended; size *= 2 {
		if size > memoryLimit()/2 {
			return s.errorf(0, "is too large for the %s of memory here", byteCount(float64(memoryLimit())))
		}
		if err := s.fill(size); err != nil {
			return err
		}
	}
	return nil
}

// expect refuses a header that promises more than the file or the memory holds. Otherwise
// it lets a compressed file expand to as much as the header accounts for.
func (s *Source) expect(line int, promise string, leastFile, leastMemory float64) error {
	if s.size >= 0 && leastFile > float64(s.size) {
		return s.errorf(line, "the header declares %s, but the file has only %s; it is cut short, or the header is wrong", promise, byteCount(float64(s.size)))
	}
	if limit := float64(memoryLimit()); leastMemory > limit {
		return s.errorf(line, "%s need at least %s of memory, and there is %s here; check the header, or use a larger machine", promise, byteCount(leastMemory), byteCount(limit))
	}
	s.allow(8 * min(leastFile, leastMemory))
	return nil
}

func byteCount(size float64) string {
	if size < 1e6 {
		return fmt.Sprintf("%.0f bytes", size)
	} else if size < 1e9 {
		return fmt.Sprintf("%.0f MB", size/1e6)
	}
	return fmt.Sprintf("%.1f GB", size/1e9)
}

// where names a line of the source, or for line 0 the whole of it.
func (s *Source) where(line int) string {
	if line == 0 {
		return s.name
	}
	return fmt.Sprintf("%s:%d", s.name, line)
}

func (s *Source) errorf(line int, format string, args ...any) error {
	return fmt.Errorf("%s: %w", s.where(line), fmt.Errorf(format, args...))
}

func (s *Source) errEmpty() error {
	return s.errorf(0, "the input is empty, or holds only comments; if a command feeds it, that one may have failed")
}

// quoted shows a piece of the input in a message.
func quoted(text []byte) string {
	const most = 60
	if len(text) > most {
		return fmt.Sprintf("%q...", bytes.ToValidUTF8(text[:most], nil))
	}
	return fmt.Sprintf("%q", text)
}
