package memory

import (
	"sync"
	"unsafe"
)

// An Arena packs many arrays of one lifetime into huge pages. Its zero value is
// ready, and threads may share it.
type Arena struct {
	lock sync.Mutex
	free []uint64
	size int
	// chunks lists all that has been allocated, of which the first are in use.
	chunks [][]uint64
	inUse  int
}

// Clone returns a copy of s, aligned to a cache line, for a T without pointers.
func Clone[T any](a *Arena, s []T) []T {
	if len(s) == 0 {
		return nil
	}
	const line = 64
	lines := (len(s)*int(unsafe.Sizeof(s[0])) + line - 1) / line
	clone := unsafe.Slice((*T)(unsafe.Pointer(&a.take(lines * line / 8)[0])), len(s))
	copy(clone, s)
	return clone
}

// Rewind lets the next clones overwrite all the earlier ones.
func (a *Arena) Rewind() { a.free, a.inUse = nil, 0 }

func (a *Arena) take(words int) []uint64 {
	a.lock.Lock()
	defer a.lock.Unlock()
	for len(a.free) < words {
		if a.inUse == len(a.chunks) {
			a.grow(words)
		}
		a.free = a.chunks[a.inUse]
		a.inUse++
	}
	taken := a.free[:words]
	a.free = a.free[words:]
	return taken
}

// grow makes ever larger chunks, up to a few huge pages, so a small arena stays small.
func (a *Arena) grow(words int) {
	a.size = min(max(2*a.size, 4*words), 2*hugePage/8)
	if 4*words <= a.size {
		words = a.size
	}
	a.chunks = append(a.chunks, Raw[uint64](words))
}
