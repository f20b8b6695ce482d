package format

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
)

// The layout, which is what zstd -d prints, is a signature and then records: a head
// of tag, size and checksum, and a body. The writer gives each record zstd frames of
// its own, so that records are decoded in parallel and passed on untouched:
//
//	a skippable frame    the length of the packed frames
//	a stored frame       the head, then the start of the body
//	the packed frames    the rest of the body, if any
//
// All that comes before the body is the record's prelude, and has a fixed size.
const (
	magic   = "\x89SDDKIT\n"
	version = 1

	zstdMagic       = "\x28\xb5\x2f\xfd"
	frameHeader     = zstdMagic + "\x00\x38" // No checksum, and a window of 128 KiB.
	skippableHeader = "\x5d\x2a\x4d\x18\x04\x00\x00\x00"
	signatureFrame  = frameHeader + "\x61\x00\x00" // One last stored block of signatureSize.

	signatureSize = len(magic) + 4
	headSize      = 12
	headOffset    = len(skippableHeader) + 4 + len(frameHeader) + 3
	preludeSize   = headOffset + headSize + 3
	maxBody       = 128 << 10 // The most that a zstd block holds.
)

// SniffLen is the number of bytes that [Sniff] needs.
const SniffLen = len(signatureFrame) + signatureSize

// Sniff reports whether head starts a stream, either as it is written or as zstd -d
// prints it. One that was compressed anew is known only once it is decompressed.
func Sniff(head []byte) bool {
	return bytes.HasPrefix(bytes.TrimPrefix(head, []byte(signatureFrame)), []byte(magic))
}

var little = binary.LittleEndian

func appendSignature(dst []byte) []byte {
	return little.AppendUint32(append(dst, signatureFrame+magic...), version)
}

// A record is the header of a section, or one block of a column.
type record struct {
	tag string
	// ordinal counts the records before it. It is part of the checksum, so a record
	// that is lost, repeated or out of place is noticed.
	ordinal uint64
	size    int
	sum     uint32
	// The body takes stored bytes as it is, and then packed bytes of zstd frames.
	stored, packed int
	// Those bytes are in data, or else in the source's file at offset.
	data   []byte
	offset int64
}

func (r *record) checksum(body []byte) uint32 {
	castagnoli := crc32.MakeTable(crc32.Castagnoli)
	prefix := little.AppendUint64(make([]byte, 0, 16), r.ordinal)
	prefix = little.AppendUint32(append(prefix, r.tag...), uint32(r.size))
	return crc32.Update(crc32.Checksum(prefix, castagnoli), castagnoli, body)
}

// seal makes r the record of a body that is stored whole.
func (r *record) seal(tag string, body []byte) {
	r.tag, r.size, r.stored, r.packed, r.data = tag, len(body), len(body), 0, body
	r.sum = r.checksum(body)
}

func (r *record) appendPrelude(dst []byte) []byte {
	dst = little.AppendUint32(append(dst, skippableHeader...), uint32(r.packed))
	dst = append(dst, frameHeader...)
	dst = append(dst, headSize<<3, 0, 0)
	dst = little.AppendUint32(append(dst, r.tag...), uint32(r.size))
	dst = little.AppendUint32(dst, r.sum)
	lastBlock := r.stored<<3 | 1
	return append(dst, byte(lastBlock), byte(lastBlock>>8), byte(lastBlock>>16))
}

func (r *record) parseHead(head []byte) bool {
	r.tag, r.size, r.sum = string(head[:4]), int(little.Uint32(head[4:])), little.Uint32(head[8:])
	r.stored = r.size
	return r.size <= maxBody
}

func (r *record) parsePrelude(prelude []byte) bool {
	ok := r.parseHead(prelude[headOffset:])
	r.packed = int(little.Uint32(prelude[len(skippableHeader):]))
	r.stored = int(little.Uint32(prelude[preludeSize-4:]) >> (8 + 3))
	return ok && r.stored <= r.size && r.packed <= maxBody && (r.packed == 0) == (r.stored == r.size) &&
		bytes.Equal(prelude, r.appendPrelude(make([]byte, 0, preludeSize)))
}
