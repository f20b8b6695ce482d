package record

import (
	"bytes"
	"math/bits"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/sddkit/sddkit/internal/base/memory"
)

// The tags of blocks, which name their codings. All but TagFlat keep an array of small
// residues as byte planes: the first byte of each, then the second, and so on.
const (
	TagFlat       = "flat" // The values as they are.
	TagXor        = "xors" // Each value xor the first.
	TagDifference = "diff" // Each value minus the one before, with the sign in the lowest bit.
	TagTable      = "tabl" // Each value's place in a table.
)

type word interface{ uint8 | uint32 | uint64 }

// An encoder is one thread's room for coding blocks.
type encoder struct {
	residues [BlockValues]uint64
	table    valueTable
	body     []byte
	// thorough says that the column is so short that any saving repays the time.
	thorough bool
	// dense is the number of planes, at the end of body, that are worth compressing.
	dense  int
	planes [8][BlockValues]byte
	zstd   *zstd.Encoder
}

var encoders = sync.Pool{New: func() any { return new(encoder) }}

// A Column describes the values of some blocks.
type Column struct {
	// Width is the bytes in a value, and Count the values in all the blocks.
	Width, Count int
	IsFloat      bool
	// IsFlat leaves all but constant blocks as they are in memory.
	IsFlat bool
}

// Encode makes r the record of a block of values. Its data is either values or in room.
func (r *Record) Encode(room *[]byte, c Column, values []byte) {
	e := encoders.Get().(*encoder)
	defer encoders.Put(e)
	tag := e.code(c, values)
	if tag == TagFlat {
		r.Seal(tag, values)
		return
	}
	r.Seal(tag, e.body)
	n := len(values) / c.Width
	r.Stored -= e.dense * n
	r.Data = append((*room)[:0], e.body[:r.Stored]...)
	for rest := e.body[r.Stored:]; len(rest) > 0; rest = rest[n:] {
		r.Data = e.compressor().EncodeAll(rest[:n], r.Data)
	}
	if r.Packed = len(r.Data) - r.Stored; len(r.Data) >= r.Size {
		r.Data, r.Stored, r.Packed = append(r.Data[:0], e.body...), r.Size, 0
	}
	*room = r.Data
}

// code chooses a coding and, unless that is flat, leaves the block's body in e.body.
func (e *encoder) code(c Column, values []byte) (tag string) {
	const leastWorthCoding, shortColumn = 32, 1 << 17
	n := len(values) / c.Width
	e.body, e.dense, e.thorough = append(e.body[:0], values[:c.Width]...), 0, c.Count <= shortColumn
	switch {
	case len(values) < leastWorthCoding:
		return TagFlat
	case bytes.Equal(values[c.Width:], values[:len(values)-c.Width]):
		e.body = append(e.body, 0)
		return TagXor
	case c.IsFlat:
		return TagFlat
	case c.Width == 1:
		residues := memory.View[uint8](e.residues[:])[:n]
		appendPlanes(e, residues, xorWithFirst(residues, values))
		e.dense = 1
		return TagXor
	case c.Width == 4:
		residues := memory.View[uint32](e.residues[:])[:n]
		appendPlanes(e, residues, differences(residues, memory.View[uint32](values)))
		return TagDifference
	case c.IsFloat:
		return e.codeFloats(memory.View[uint64](values))
	}
	return e.planesOrFlat(TagDifference, n, differences(e.residues[:n], memory.View[uint64](values)))
}

func (e *encoder) codeFloats(values []uint64) (tag string) {
	places := memory.View[uint32](e.residues[:])[:len(values)]
	if distinct := e.table.index(places, values); distinct != nil {
		e.body = append(little.AppendUint16(e.body[:0], uint16(len(distinct))), memory.View[byte](distinct)...)
		appendPlanes(e, places, 1<<bits.Len(uint(len(distinct)-1))-1)
		return TagTable
	}
	const sample = 64
	if !e.thorough && tooManyPlanes(xorWithFirst(e.residues[:], values[:min(sample, len(values))])) {
		return TagFlat
	}
	return e.planesOrFlat(TagXor, len(values), xorWithFirst(e.residues[:], values))
}

func (e *encoder) planesOrFlat(tag string, n int, used uint64) string {
	const base, order = 8, 1 + 8
	if allFit := base+order+8*n <= MaxBody; tooManyPlanes(used) && (!e.thorough || !allFit) {
		return TagFlat
	}
	appendPlanes(e, e.residues[:n], used)
	return tag
}

// tooManyPlanes reports whether 8-byte values are better left flat. Random mantissas do
// not compress, and their exponents do not repay the time.
func tooManyPlanes(used uint64) bool {
	const fewestVanished = 2
	return bytes.Count(little.AppendUint64(make([]byte, 0, 8), used), []byte{0}) < fewestVanished
}

// xorWithFirst fills residues, and returns the bits that any of them has.
func xorWithFirst[T word](residues, values []T) (used T) {
	first, residues := values[0], residues[:len(values)]
	for i, v := range values {
		residues[i] = v ^ first
		used |= v ^ first
	}
	return used
}

// differences fills residues, and returns the bits that any of them has.
func differences[T word](residues, values []T) (used T) {
	signShift := bits.Len64(uint64(^T(0))) - 1
	before, residues := values[0], residues[:len(values)]
	for i, v := range values {
		d := v - before
		d = d<<1 ^ -(d >> signShift)
		residues[i], before = d, v
		used |= d
	}
	return used
}

// appendPlanes adds the planes that have used bits to e.body, the repetitive ones last.
func appendPlanes[T word](e *encoder, residues []T, used T) {
	var noisy, repetitive []byte
	for p := range byte(8) {
		if byte(uint64(used)>>(8*p)) == 0 {
			continue
		}
		plane := e.planes[p][:len(residues)]
		extractPlane(plane, residues, p)
		if e.thorough || repeats(plane) {
			repetitive = append(repetitive, p)
		} else {
			noisy = append(noisy, p)
		}
	}
	order := append(noisy, repetitive...)
	e.body, e.dense = append(append(e.body, byte(len(order))), order...), len(repetitive)
	for _, p := range order {
		e.body = append(e.body, e.planes[p][:len(residues)]...)
	}
}

// repeats guesses from a sample whether a plane is mostly long repeats. On those zstd
// runs at gigabytes a second; on the rest it gains little, and is slower than a pipe.
func repeats(plane []byte) bool {
	const sample, hashBits = 256, 9
	if len(plane) < 2*sample {
		return true
	}
	var seen [1 << hashBits]uint64
	distinct, middle := 0, plane[len(plane)/2-sample/2:]
	for i := range sample {
		run := little.Uint64(middle[i:])
		slot := hash(run, hashBits)
		for seen[slot] != 0 && seen[slot] != run {
			slot = (slot + 1) % (1 << hashBits)
		}
		if seen[slot] != run {
			seen[slot] = run
			distinct++
		}
	}
	return distinct < sample/4
}

func hash(v uint64, bits int) uint64 { return (v ^ v>>32) * 0x9e3779b97f4a7c15 >> (64 - bits) }

func (e *encoder) compressor() *zstd.Encoder {
	if e.zstd == nil {
		e.zstd, _ = zstd.NewWriter(nil, // The options are valid.
			zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1), zstd.WithEncoderCRC(false),
			zstd.WithWindowSize(2*BlockValues), zstd.WithAllLitEntropyCompression(true))
	}
	return e.zstd
}

// A valueTable finds the distinct values of a block.
type valueTable struct {
	// slots is a hash table of places in distinct, plus one.
	slots    [1 << tableBits]uint16
	distinct [BlockValues/2 + 1]uint64
}

const tableBits = 15

// index returns the distinct values, and fills in each value's place among them.
// It gives up, with nil, if there are too many to save much.
func (t *valueTable) index(places []uint32, values []uint64) []uint64 {
	const trial = 512 // It takes a few repeats among so many values to go on.
	clear(t.slots[:])
	count := 0
	for i, v := range values {
		slot := hash(v, tableBits)
		for t.slots[slot] != 0 && t.distinct[t.slots[slot]-1] != v {
			slot = (slot + 1) % (1 << tableBits)
		}
		if t.slots[slot] == 0 {
			if count == len(values)/2 || count == trial && i < trial+trial/64 {
				return nil
			}
			t.distinct[count] = v
			count++
			t.slots[slot] = uint16(count)
		}
		places[i] = uint32(t.slots[slot] - 1)
	}
	return t.distinct[:count]
}
