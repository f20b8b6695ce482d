package distributed

import (
	"math"
	"math/bits"
	"slices"
)

// A numberSet is a sorted set of numbers that can find each one's index: by a bitmap with running counts, or by binary search.
type numberSet struct {
	numbers []int64
	// words is a bitmap from the least number on, or nil where they are too sparse for that.
	words []word
}

// A word has 64 bits of a bitmap, and counts those that are set before it.
type word struct {
	bits   uint64
	before int32
}

// newNumberSet returns the union of some lists. It asks for each several times, and is done with one before it asks for the next.
func newNumberSet(lists int, list func(i int) []int64) *numberSet {
	least := int64(math.MaxInt64)
	most := int64(math.MinInt64)
	count := 0
	for i := range lists {
		for _, v := range list(i) {
			least = min(least, v)
			most = max(most, v)
			count = count + 1
		}
	}
	s := &numberSet{}
	words := uint64(most-least)/64 + 1
	if words > uint64(count) {
		for i := range lists {
			s.numbers = append(s.numbers, list(i)...)
		}
		slices.Sort(s.numbers)
		s.numbers = slices.Clone(slices.Compact(s.numbers))
		return s
	}
	s.words = make([]word, words)
	count = 0
	for i := range lists {
		for _, v := range list(i) {
			s.words[uint64(v-least)/64].bits |= 1 << (uint64(v-least) % 64)
		}
	}
	for i, w := range s.words {
		s.words[i].before = int32(count)
		count = count + bits.OnesCount64(w.bits)
	}
	s.numbers = make([]int64, 0, count)
	for i, w := range s.words {
		for ; w.bits != 0; w.bits &= w.bits - 1 {
			s.numbers = append(s.numbers, least+int64(64*i+bits.TrailingZeros64(w.bits)))
		}
	}
	return s
}

// index returns the place of one of the numbers.
func (s *numberSet) index(v int64) int32 {
	if s.words == nil {
		at, _ := slices.BinarySearch(s.numbers, v)
		return int32(at)
	}
	offset := uint64(v - s.numbers[0])
	w := s.words[offset/64]
	return w.before + int32(bits.OnesCount64(w.bits&(1<<(offset%64)-1)))
}

// Distinct returns the different numbers in a list, in ascending order, and where each of the list is among them.
func Distinct(list []int64) (numbers []int64, index []int32) {
	s := newNumberSet(1, func(int) []int64 { return list })
	index = make([]int32, len(list))
	for i, v := range list {
		index[i] = s.index(v)
	}
	return s.numbers, index
}
