package format

import (
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/sddkit/sddkit/internal/base/memory"
)

// A decoder is one thread's room for reading records.
type decoder struct {
	body, packed [maxBody]byte
	zstd         *zstd.Decoder
}

var decoders = sync.Pool{New: func() any { return new(decoder) }}

// load puts r's body in room, which must hold it, and verifies the checksum.
func (d *decoder) load(s *source, r *record, room []byte) (body []byte, err error) {
	body, packed := room[:r.stored], d.packed[:r.packed]
	if err := firstError(s.fetch(body, r, 0), s.fetch(packed, r, r.stored)); err != nil {
		return nil, err
	}
	if r.packed > 0 {
		body, err = d.decompressor().DecodeAll(packed, body)
	}
	if err != nil || len(body) != r.size || r.checksum(body) != r.sum {
		return nil, corruptf("record %d fails its checksum", r.ordinal)
	}
	return body, nil
}

func (d *decoder) decompressor() *zstd.Decoder {
	if d.zstd == nil {
		d.zstd, _ = zstd.NewReader(nil, // The options are valid.
			zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(maxBody), zstd.WithDecodeAllCapLimit(true))
	}
	return d.zstd
}

// decode fills values from the block r of a column.
func (d *decoder) decode(s *source, r *record, c entry, values []byte) error {
	room, inPlace := d.body[:], r.tag == tagFlat && r.stored == len(values) && r.packed == 0
	if inPlace {
		room = values
	}
	body, err := d.load(s, r, room)
	if err != nil {
		return err
	}
	if ok := inPlace || expandBlock(r.tag, c.width, values, body); !ok || c.kind == kindBool && !areBools(values) {
		return corruptf("record %d is no block of the column %q", r.ordinal, c.name)
	}
	return nil
}

func expandBlock(tag string, width int, values, body []byte) bool {
	switch {
	case tag == tagFlat:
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
	if tag == tagTable && len(body) >= 2 {
		known, body = int(little.Uint16(body)), body[2:]
	}
	table := make([]T, known)
	body = body[copy(memory.View[byte](table), body):]
	if len(body) == 1 && body[0] == 0 && tag == tagXor {
		fill(values, table[0])
		return true
	}
	if !insertPlanes(values, body) {
		return false
	}
	switch tag {
	case tagXor:
		for i := range values {
			values[i] ^= table[0]
		}
	case tagDifference:
		addUp(values, table[0])
	case tagTable:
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
