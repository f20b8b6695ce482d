package memory

import (
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"unsafe"
)

// dirty fills whatever need not be zero, and counts the bytes that it gives.
type dirty struct{ given atomic.Int64 }

func (d *dirty) Allocate(size int, zeroed bool) []byte {
	d.given.Add(int64(size))
	b := Plain{}.Allocate(size, zeroed)
	for i := 0; !zeroed && i < len(b); i++ {
		b[i] = 0xff
	}
	return b
}

func isAligned[T any](s []T) bool { return uintptr(unsafe.Pointer(unsafe.SliceData(s)))%64 == 0 }

func TestArraysHaveTheirLengthAndMakeIsZero(t *testing.T) {
	type triple [3]int32
	for _, n := range []int{0, 1, leastLarge/12 - 1, leastLarge/12 + 1, 1 << 20} {
		from := new(dirty)
		made, raw := Make[triple](from, n), Raw[triple](from, n)
		if !slices.Equal(made, make([]triple, n)) || len(raw) != n {
			t.Errorf("%d values: Make has %d or is not zero, and Raw has %d", n, len(made), len(raw))
		}
		if large := 12*n >= leastLarge; large != (from.given.Load() == int64(24*n) && n > 0) || large && !(isAligned(made) && isAligned(raw)) {
			t.Errorf("%d values: the allocator gave %d bytes, or they are not aligned", n, from.given.Load())
		}
	}
}

func TestResizeKeepsEnoughRoom(t *testing.T) {
	s := make([]int, 10, 100)
	if same := Resize(Plain{}, s, 100); len(same) != 100 || &same[0] != &s[0] {
		t.Error("it reallocated a slice that was large enough")
	}
	if larger := Resize(Plain{}, s, 101); len(larger) != 101 {
		t.Errorf("the length is %d", len(larger))
	}
}

func TestViewSharesMemory(t *testing.T) {
	words := []uint32{0, 0, 0}
	pairs := View[[2]uint32](words)
	if pairs[0][1] = 7; len(pairs) != 1 || words[1] != 7 || View[uint64](words[:1]) != nil {
		t.Errorf("%v as pairs is %v", words, pairs)
	}
}

func TestClonesFromManyThreadsDoNotOverlap(t *testing.T) {
	var arena Arena
	var threads sync.WaitGroup
	from, clones := new(dirty), make([][]int32, 200)
	original := func(i int) []int32 { return slices.Repeat([]int32{int32(i)}, i*i*i/50) }
	for i := range clones {
		threads.Go(func() { clones[i] = Clone(from, &arena, original(i)) })
	}
	threads.Wait()
	for i, clone := range clones {
		if !slices.Equal(clone, original(i)) {
			t.Fatalf("clone %d was overwritten", i)
		}
	}
}
