// Package record codes blocks of numbers as checksummed records, of which streams and spools are made.
package record

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
)

// What zstd -d prints of a record is a head of tag, size and checksum, and a body. The writer gives each
// record zstd frames of its own, so that records are decoded in parallel and passed on untouched:
//
//	a skippable frame    the length of the packed frames
//	a stored frame       the head, then the start of the body
//	the packed frames    the rest of the body, if any
//
// All that comes before the body is the record's prelude, and has a fixed size.
const (
	ZstdMagic       = "\x28\xb5\x2f\xfd"
	FrameHeader     = ZstdMagic + "\x00\x38" // No checksum, and a window of 128 KiB.
	skippableHeader = "\x5d\x2a\x4d\x18\x04\x00\x00\x00"

	HeadSize    = 12
	HeadOffset  = len(skippableHeader) + 4 + len(FrameHeader) + 3
	PreludeSize = HeadOffset + HeadSize + 3
	MaxBody     = 128 << 10 // The most that a zstd block holds.
)

// BlockValues is the number of values in each block of a column but the last.
const BlockValues = 1 << 14

var little = binary.LittleEndian

// A Record is the header of a section, or one block of a column.
type Record struct {
	Tag string
	// Ordinal counts the records before it. It is part of the checksum, so a record
	// that is lost, repeated or out of place is noticed.
	Ordinal uint64
	Size    int
	Sum     uint32
	// The body takes Stored bytes as it is, and then Packed bytes of zstd frames.
	Stored, Packed int
	// Those bytes are in Data, or else in a file at Offset.
	Data   []byte
	Offset int64
}

func (r *Record) checksum(body []byte) uint32 {
	castagnoli := crc32.MakeTable(crc32.Castagnoli)
	prefix := little.AppendUint64(make([]byte, 0, 16), r.Ordinal)
	prefix = little.AppendUint32(append(prefix, r.Tag...), uint32(r.Size))
	return crc32.Update(crc32.Checksum(prefix, castagnoli), castagnoli, body)
}

// Seal makes r the record of a body that is stored whole.
func (r *Record) Seal(tag string, body []byte) {
	r.Tag, r.Size, r.Stored, r.Packed, r.Data = tag, len(body), len(body), 0, body
	r.Sum = r.checksum(body)
}

// AppendPrelude appends all that comes before the body.
func (r *Record) AppendPrelude(dst []byte) []byte {
	dst = little.AppendUint32(append(dst, skippableHeader...), uint32(r.Packed))
	dst = append(dst, FrameHeader...)
	dst = append(dst, HeadSize<<3, 0, 0)
	dst = little.AppendUint32(append(dst, r.Tag...), uint32(r.Size))
	dst = little.AppendUint32(dst, r.Sum)
	lastBlock := r.Stored<<3 | 1
	return append(dst, byte(lastBlock), byte(lastBlock>>8), byte(lastBlock>>16))
}

// ParseHead reads the head of a record without frames, and reports whether it can be one.
func (r *Record) ParseHead(head []byte) bool {
	r.Tag, r.Size, r.Sum = string(head[:4]), int(little.Uint32(head[4:])), little.Uint32(head[8:])
	r.Stored = r.Size
	return r.Size <= MaxBody
}

// ParsePrelude undoes AppendPrelude, and reports whether it could.
func (r *Record) ParsePrelude(prelude []byte) bool {
	ok := r.ParseHead(prelude[HeadOffset:])
	r.Packed = int(little.Uint32(prelude[len(skippableHeader):]))
	r.Stored = int(little.Uint32(prelude[PreludeSize-4:]) >> (8 + 3))
	return ok && r.Stored <= r.Size && r.Packed <= MaxBody && (r.Packed == 0) == (r.Stored == r.Size) &&
		bytes.Equal(prelude, r.AppendPrelude(make([]byte, 0, PreludeSize)))
}
