package exchange

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"math"
	"sync"
	"sync/atomic"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/parallel"
)

const (
	plainLimit  = 1 << 31
	labelShards = 64
	// mostLabels is about how many a labelTable holds, since its shards fill evenly.
	mostLabels = 1 << 30
)

// A labelTable gives labels provisional numbers, from any thread. A plain number below
// plainLimit stands for itself, and any other label gets a negative one.
type labelTable struct {
	seed maphash.Seed
	// full says that some label was given a wrong number, for want of room.
	full   atomic.Bool
	shards [labelShards]labelShard
}

// A labelShard is a hash table without pointers, which takes half the time of a map.
type labelShard struct {
	_ [64]byte // No cache line has two shards.
	sync.Mutex
	// A slot is zero, or has 32 bits of a label's hash above the offset of its text in records.
	slots []uint64
	// Each record is a label's index and its length, in 32 bits each, then its text.
	records []byte
	count   int
}

const recordHead = 8

func newLabelTable() *labelTable { return &labelTable{seed: maphash.MakeSeed()} }

func (t *labelTable) id(label []byte) int32 {
	if number, ok := parsePlain(label); ok && number < plainLimit {
		return int32(number)
	}
	hash := maphash.Bytes(t.seed, label)
	shard := &t.shards[hash%labelShards]
	shard.Lock()
	index, ok := shard.index(label, hash>>32)
	shard.Unlock()
	if !ok {
		t.full.Store(true)
	}
	return ^int32(index*labelShards + int(hash%labelShards))
}

// index adds a label if it is new, and there is room.
func (s *labelShard) index(label []byte, hash uint64) (index int, ok bool) {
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
	if s.count == mostLabels/labelShards || len(s.records)+recordHead > math.MaxUint32 {
		return 0, false
	}
	s.records = binary.LittleEndian.AppendUint64(s.records, uint64(s.count)|uint64(len(label))<<32)
	s.slots[at], s.records = hash<<32|uint64(len(s.records)), append(s.records, label...)
	s.count++
	return s.count - 1, true
}

// record returns the label whose text is at an offset.
func (s *labelShard) record(offset int) (index int, text []byte) {
	head := binary.LittleEndian.Uint64(s.records[offset-recordHead:])
	return int(uint32(head)), s.records[offset:][:head>>32]
}

func (s *labelShard) grow() {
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

// texts returns the label of each negative number id, at ^id. Some places are unused.
func (t *labelTable) texts(on *host.Host) []string {
	most := 0
	for i := range t.shards {
		most = max(most, t.shards[i].count)
	}
	texts := make([]string, most*labelShards)
	parallel.For(on, labelShards, func(i int) {
		shard := &t.shards[i]
		all := string(shard.records)
		for offset := recordHead; offset <= len(all); offset += recordHead {
			index, text := shard.record(offset)
			texts[index*labelShards+i] = all[offset:][:len(text)]
			offset += len(text)
		}
	})
	return texts
}
