package format

import (
	"bytes"
	"math"
	"unsafe"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/record"
)

// The kinds of value, as NumPy letters them.
const (
	kindBool     = 'b'
	kindFloat    = 'f'
	kindSigned   = 'i'
	kindUnsigned = 'u'
)

const (
	nameSize  = 14
	entrySize = nameSize + 2 + 8
	maxCount  = 1 << 48
)

// Columns are copied to and from memory as they are, which takes a 64-bit,
// little-endian processor. This line does not compile for a narrower one.
const _ int = math.MaxInt64

// An entry describes a column in the header of its section.
type entry struct {
	name         string
	kind         byte
	width, count int
}

func (e entry) blocks() int { return (e.count + record.BlockValues - 1) / record.BlockValues }

// block returns the part of the column's bytes that a block holds.
func (e entry) block(data []byte, block int) []byte {
	size := record.BlockValues * e.width
	return data[block*size : min(len(data), (block+1)*size)]
}

func (e entry) appendTo(dst []byte) []byte {
	var name [nameSize]byte
	copy(name[:], e.name)
	dst = append(append(dst, name[:]...), e.kind, byte(e.width))
	return little.AppendUint64(dst, uint64(e.count))
}

func parseEntries(header []byte) (entries []entry, ok bool) {
	for ; len(header) >= entrySize; header = header[entrySize:] {
		name, count := bytes.TrimRight(header[:nameSize], "\x00"), little.Uint64(header[nameSize+2:])
		if count == 0 || count > maxCount {
			return nil, false
		}
		entries = append(entries, entry{string(name), header[nameSize], int(header[nameSize+1]), int(count)})
	}
	return entries, len(header) == 0
}

// A column ties an entry to a Go variable. An empty column is left out of the stream.
type column struct {
	entry
	// data is the variable's memory, for the writer.
	data []byte
	// fetch takes its place for a spooled column. It returns a block, in the given memory if that has room.
	fetch func(block int, into []byte) []byte
	// resize gives the variable count values, and returns their memory for the reader.
	resize func(from Allocator, count int) []byte
}

type value interface {
	bool | byte | int32 | int | int64 | uint64 | float64
}

func entryOf[T value](name string, count int) entry {
	var zero T
	e := entry{name, kindSigned, int(unsafe.Sizeof(zero)), count}
	switch any(zero).(type) {
	case bool:
		e.kind = kindBool
	case float64:
		e.kind = kindFloat
	case byte, uint64:
		e.kind = kindUnsigned
	}
	return e
}

// list is the column of a slice.
func list[T value](name string, values *[]T) column {
	return column{entry: entryOf[T](name, len(*values)), data: memory.View[byte](*values), resize: func(from Allocator, count int) []byte {
		*values = memory.Raw[T](from, count)
		return memory.View[byte](*values)
	}}
}

// single is the column of one value, and is empty if that is zero.
func single[T value](name string, v *T) column {
	data := memory.View[byte](unsafe.Slice(v, 1))
	c := column{entry: entryOf[T](name, 1), data: data, resize: func(Allocator, int) []byte { return data }}
	if *v == *new(T) {
		c.count = 0
	}
	return c
}

func areBools(values []byte) bool {
	var used uint64
	for ; len(values) >= 8; values = values[8:] {
		used |= little.Uint64(values)
	}
	for _, v := range values {
		used |= uint64(v)
	}
	return used&^0x0101010101010101 == 0
}
