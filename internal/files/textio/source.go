// Package textio turns a file's bytes into lines, fields and numbers, and numbers back into
// text, on all threads. It takes off compression and encoding, and knows no format.
package textio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A Source is an input with its compression and text encoding taken off.
type Source struct {
	Env
	// Name is what messages call it.
	Name string
	r    io.Reader
	// buffer holds what was read from r and is not yet consumed. Its bytes are never
	// changed, so once r has ended, a copy of the Source is an independent cursor.
	buffer []byte
	ended  bool
	// Line is the number of lines consumed.
	Line int
	// size is the length of a plain file, or else -1.
	size      int64
	expansion *expansion
	stream    bool
	// folding says that r is a folder.
	folding bool
}

// A Log takes messages for the user. A warning tells of a choice of model that the user has not made.
type Log interface {
	Notice(format string, args ...any)
	Warn(format string, args ...any)
}

// Silence is a Log that nobody reads.
type Silence struct{}

// Notice implements Log.
func (Silence) Notice(string, ...any) {}

// Warn implements Log.
func (Silence) Warn(string, ...any) {}

// An Env is what a Source is handed to be read with.
type Env struct {
	On  *host.Host
	Log Log
	// Memory is the most bytes that the input may take, and ChunkSize how many of text one thread parses at a time.
	Memory, ChunkSize int
}

// NewEnv returns an Env with the machine's own limits.
func NewEnv(on *host.Host, log Log) Env { return Env{on, log, memory.Total(), 512 << 10} }

// magicLength is enough bytes to tell every kind of file.
const magicLength = max(format.SniffLen, 8)

// Open looks at the start of r. Messages call it name.
func Open(env Env, r io.Reader, name string) (*Source, error) {
	s := &Source{Env: env, Name: name, r: r, size: -1}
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
			return nil, s.Errorf(0, "is compressed more than %d times over; decompress it first", mostLayers)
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

// IsPipe reports whether the size is unknown, as that of a compressed file is too.
func (s *Source) IsPipe() bool { return s.size < 0 }

// Stream returns the source from its start if it is a stream, and otherwise nil.
func (s *Source) Stream() io.Reader {
	if !s.stream {
		return nil
	}
	return s.Rest()
}

// Rest hands over all that is not yet consumed.
func (s *Source) Rest() io.Reader {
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

// filter makes r, which reads from s.Rest, the source's reader.
func (s *Source) filter(r io.Reader) { s.r, s.ended, s.size = r, false, -1 }

// HasPrefix reports whether the unread bytes start with magic, which has at most eight.
func (s *Source) HasPrefix(magic string) bool { return bytes.HasPrefix(s.buffer, []byte(magic)) }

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
	return s.Errorf(0, "%w", err)
}

// Take consumes bytes into p, and fills it unless the source ends.
func (s *Source) Take(p []byte) (int, error) {
	n := copy(p, s.buffer)
	s.buffer = s.buffer[n:]
	n += s.readInParallel(p[n:])
	more, err := s.read(p[n:])
	return n + more, err
}

// readInParallel fills a large p from a plain file. If it cannot, it reads nothing, and leaves the reason to read.
func (s *Source) readInParallel(p []byte) int {
	const piece = 1 << 20
	file, plain := s.r.(*os.File)
	if !plain || s.size < 0 || len(p) < 4*piece {
		return 0
	}
	offset, err := file.Seek(0, io.SeekCurrent)
	if err != nil || len(p) != parallel.Total(s.On, parallel.Blocks(len(p), piece), func(block int) int {
		lo, hi := parallel.Span(len(p), piece, block)
		n, _ := file.ReadAt(p[lo:hi], offset+int64(lo))
		return n
	}) {
		return 0
	}
	if _, err := file.Seek(int64(len(p)), io.SeekCurrent); err != nil {
		return 0
	}
	return len(p)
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

// Slurp returns all the rest, without consuming it.
func (s *Source) Slurp() ([]byte, error) {
	for size := max(int(s.size)+1, headSize); !s.ended; size *= 2 {
		if size > s.Memory/2 {
			return nil, s.Errorf(0, "is too large for the %s of memory here", ByteCount(float64(s.Memory)))
		}
		if err := s.fill(size); err != nil {
			return nil, err
		}
	}
	return s.buffer, nil
}

// Expect refuses a header that promises more than the file or the memory holds. Otherwise
// it lets a compressed file expand to as much as the header accounts for.
func (s *Source) Expect(line int, promise string, leastFile, leastMemory float64) error {
	const negligible, vouching = 1 << 20, 8
	if limit := float64(s.Memory); leastMemory > limit && (s.size < 0 || leastFile <= float64(s.size)) {
		return s.Errorf(line, "%s need at least %s of memory, and there is %s here; check the header, or use a larger machine", promise, ByteCount(leastMemory), ByteCount(limit))
	}
	s.Allow(8 * min(leastFile, leastMemory))
	size := s.size
	if size < 0 && leastFile > negligible {
		// A pipe has no size, so a share of its bytes must arrive before memory is taken for the rest.
		for have := headSize; !s.ended && float64(len(s.buffer)) < leastFile/vouching; have *= 2 {
			if err := s.fill(have); err != nil {
				return err
			}
		}
		if s.ended {
			size = int64(len(s.buffer))
		}
	}
	if size >= 0 && leastFile > float64(size) {
		return s.Errorf(line, "the header declares %s, but the file has only %s; it is cut short, or the header is wrong", promise, ByteCount(float64(size)))
	}
	return nil
}

// ByteCount spells a size for a message.
func ByteCount(size float64) string {
	if size < 1e6 {
		return fmt.Sprintf("%.0f bytes", size)
	} else if size < 1e9 {
		return fmt.Sprintf("%.0f MB", size/1e6)
	}
	return fmt.Sprintf("%.1f GB", size/1e9)
}

// Where names a line of the source, or for line 0 the whole of it.
func (s *Source) Where(line int) string {
	if line == 0 {
		return s.Name
	}
	return fmt.Sprintf("%s:%d", s.Name, line)
}

// Errorf returns an error that starts with the place that Where names.
func (s *Source) Errorf(line int, format string, args ...any) error {
	return &LineError{s.Name, line, fmt.Errorf(format, args...)}
}

// ErrEmpty refuses a source that has no data.
func (s *Source) ErrEmpty() error {
	return s.Errorf(0, "the input is empty, or holds only comments; if a command feeds it, that one may have failed")
}

// Quoted shows a piece of the input in a message.
func Quoted(text []byte) string {
	const most = 60
	if len(text) > most {
		return fmt.Sprintf("%q...", bytes.ToValidUTF8(text[:most], nil))
	}
	return fmt.Sprintf("%q", text)
}

// Notice tells the user something about a line, or for line 0 about the whole source.
func (s *Source) Notice(line int, format string, args ...any) {
	s.Log.Notice("%s: %s", s.Where(line), fmt.Sprintf(format, args...))
}

// Warn is Notice for a choice of model. The message says how the user can decide instead.
func (s *Source) Warn(line int, format string, args ...any) {
	s.Log.Warn("%s: %s", s.Where(line), fmt.Sprintf(format, args...))
}

// Fork reads all the rest, and returns a second cursor into it, with its head.
func (s *Source) Fork() (*Source, *Head, error) {
	if _, err := s.Slurp(); err != nil {
		return nil, nil, err
	}
	fork := *s
	h, err := fork.Head()
	return &fork, h, err
}

// Member returns a source for a file inside s, which must be no longer than size.
func (s *Source) Member(name string, r io.Reader, size int64) (*Source, error) {
	member := &Source{Env: s.Env, Name: s.Name + " (" + name + ")", r: r, size: size}
	return member, member.fill(magicLength)
}
