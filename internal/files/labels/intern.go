package labels

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"math"
	"sync"
	"sync/atomic"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/files/textio"
)

const (
	// PlainLimit bounds the labels that are their own provisional numbers.
	PlainLimit = 1 << 31
	shards     = 64
	// Most is about how many a Interner holds, since its shards fill evenly.
	Most = 1 << 30
)

// An Interner gives labels provisional numbers, from any thread. A plain number below
// PlainLimit stands for itself, and any other label gets a negative one.
type Interner struct {
	seed maphash.Seed
	// Full says that some label was given a wrong number, for want of room.
	Full   atomic.Bool
	shards [shards]shard
}

// A shard is a hash table without pointers, which takes half the time of a map.
type shard struct {
	_ [64]byte // No cache line has two shards.
	sync.Mutex
	// A slot is zero, or has 32 bits of a label's hash above the offset of its text in records.
	slots []uint64
	// Each record is a label's index and its length, in 32 bits each, then its text.
	records []byte
	count   int
}

const recordHead = 8

// NewInterner returns an Interner without labels.
func NewInterner() *Interner { return &Interner{seed: maphash.MakeSeed()} }

// ID returns a label's provisional number.
func (t *Interner) ID(label []byte) int32 {
	if number, ok := textio.ParsePlain(label); ok && number < PlainLimit {
		return int32(number)
	}
	hash := maphash.Bytes(t.seed, label)
	shard := &t.shards[hash%shards]
	shard.Lock()
	index, ok := shard.index(label, hash>>32)
	shard.Unlock()
	if !ok {
		t.Full.Store(true)
	}
	return ^int32(index*shards + int(hash%shards))
}

// index adds a label if it is new, and there is room.
func (s *shard) index(label []byte, hash uint64) (index int, ok bool) {
	if 2*s.count >= len(s.slots) {
		s.grow()
	}
	mask := uint64(len(s.slots) - 1)
	at := hash & mask
	for ; s.slots[at] != 0; at = (at + 1) & mask {
		if s.slots[at]>>32 == hash {
			if index, text := s.record(int(uint32(s.slots[at]))); bytes.Equal(text, label) {
				return index, true
			}
		}
	}
	if s.count == Most/shards || len(s.records)+recordHead > math.MaxUint32 {
		return 0, false
	}
	s.records = binary.LittleEndian.AppendUint64(s.records, uint64(s.count)|uint64(len(label))<<32)
	s.slots[at], s.records = hash<<32|uint64(len(s.records)), append(s.records, label...)
	s.count++
	return s.count - 1, true
}

// record returns the label whose text is at an offset.
func (s *shard) record(offset int) (index int, text []byte) {
	head := binary.LittleEndian.Uint64(s.records[offset-recordHead:])
	return int(uint32(head)), s.records[offset:][:head>>32]
}

func (s *shard) grow() {
	slots := make([]uint64, max(8, 2*len(s.slots)))
	mask := uint64(len(slots) - 1)
	for _, slot := range s.slots {
		if slot != 0 {
			at := slot >> 32 & mask
			for slots[at] != 0 {
				at = (at + 1) & mask
			}
			slots[at] = slot
		}
	}
	s.slots = slots
}

// Texts returns the label of each negative number id, at ^id. Some places are unused.
func (t *Interner) Texts(on *host.Host) []string {
	most := 0
	for i := range t.shards {
		most = max(most, t.shards[i].count)
	}
	texts := make([]string, most*shards)
	parallel.For(on, shards, func(i int) {
		shard := &t.shards[i]
		all := string(shard.records)
		for offset := recordHead; offset <= len(all); offset += recordHead {
			index, text := shard.record(offset)
			texts[index*shards+i] = all[offset:][:len(text)]
			offset += len(text)
		}
	})
	return texts
}
