package record

import (
	"cmp"
	"errors"
	"io"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/sddkit/sddkit/internal/base/memory"
)

// A decoder is one thread's room for reading records.
type decoder struct {
	body, packed [MaxBody]byte
	zstd         *zstd.Decoder
}

var decoders = sync.Pool{New: func() any { return new(decoder) }}

// The ways in which a record is damaged.
var (
	ErrChecksum = errors.New("fails its checksum")
	ErrCoding   = errors.New("is no block of its column")
)

// Body returns r's, and verifies it. file has the data, unless it is nil.
func (r *Record) Body(file io.ReaderAt) ([]byte, error) {
	d := decoders.Get().(*decoder)
	defer decoders.Put(d)
	return d.load(file, r, make([]byte, r.Size))
}

// load puts r's body in room, which must hold it, and verifies the checksum.
func (d *decoder) load(file io.ReaderAt, r *Record, room []byte) (body []byte, err error) {
	body, packed := room[:r.Stored], d.packed[:r.Packed]
	if err := cmp.Or(r.fetch(file, body, 0), r.fetch(file, packed, r.Stored)); err != nil {
		return nil, err
	}
	if r.Packed > 0 {
		body, err = d.decompressor().DecodeAll(packed, body)
	}
	if err != nil || len(body) != r.Size || r.checksum(body) != r.Sum {
		return nil, ErrChecksum
	}
	return body, nil
}

// fetch fills dst from r's data, starting at an offset.
func (r *Record) fetch(file io.ReaderAt, dst []byte, offset int) error {
	if file == nil || len(dst) == 0 {
		copy(dst, r.Data[min(offset, len(r.Data)):])
		return nil
	}
	if n, err := file.ReadAt(dst, r.Offset+int64(offset)); n < len(dst) {
		return err
	}
	return nil
}

func (d *decoder) decompressor() *zstd.Decoder {
	if d.zstd == nil {
		d.zstd, _ = zstd.NewReader(nil, // The options are valid.
			zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(MaxBody), zstd.WithDecodeAllCapLimit(true))
	}
	return d.zstd
}

// Decode fills values, each of some width, from a block. It may run on any thread.
func (r *Record) Decode(file io.ReaderAt, width int, values []byte) error {
	d := decoders.Get().(*decoder)
	defer decoders.Put(d)
	room, inPlace := d.body[:], r.Tag == TagFlat && r.Stored == len(values) && r.Packed == 0
	if inPlace {
		room = values
	}
	body, err := d.load(file, r, room)
	if err == nil && !inPlace && !expandBlock(r.Tag, width, values, body) {
		return ErrCoding
	}
	return err
}

func expandBlock(tag string, width int, values, body []byte) bool {
	switch {
	case tag == TagFlat:
		copy(values, body)
		return len(body) == len(values)
	case width == 1:
		return expand(tag, values, body)
	case width == 4:
		return expand(tag, memory.View[uint32](values), body)
	}
	return expand(tag, memory.View[uint64](values), body)
}

// expand undoes a coding by planes. The body starts with the first value, or the table.
func expand[T word](tag string, values []T, body []byte) bool {
	known := 1
	if tag == TagTable && len(body) >= 2 {
		known, body = int(little.Uint16(body)), body[2:]
	}
	table := make([]T, known)
	body = body[copy(memory.View[byte](table), body):]
	if len(body) == 1 && body[0] == 0 && tag == TagXor {
		fill(values, table[0])
		return true
	}
	if !insertPlanes(values, body) {
		return false
	}
	switch tag {
	case TagXor:
		for i := range values {
			values[i] ^= table[0]
		}
	case TagDifference:
		addUp(values, table[0])
	case TagTable:
		return lookUp(values, table)
	default:
		return false
	}
	return true
}

// insertPlanes reads a count of planes, which byte each is, and the planes.
func insertPlanes[T word](residues []T, body []byte) bool {
	n := len(residues)
	if len(body) == 0 || len(body) != 1+int(body[0])*(1+n) {
		return false
	}
	clear(residues)
	order, planes := body[1:1+int(body[0])], body[1+int(body[0]):]
	for i, p := range order {
		if p >= 8 || uint64(^T(0))>>(8*p) == 0 {
			return false
		}
		insertPlane(residues, planes[i*n:(i+1)*n], p)
	}
	return true
}

func fill[T word](values []T, v T) {
	values[0] = v
	for done := 1; done < len(values); {
		done += copy(values[done:], values[:min(done, 1024)])
	}
}

func addUp[T word](differences []T, sum T) {
	for i, d := range differences {
		sum += d>>1 ^ -(d & 1)
		differences[i] = sum
	}
}

func lookUp[T word](places, table []T) bool {
	for i, place := range places {
		if uint64(place) >= uint64(len(table)) {
			return false
		}
		places[i] = table[place]
	}
	return true
}
