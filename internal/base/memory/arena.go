package memory

import (
	"sync"
	"unsafe"
)

// An Arena packs many arrays of one lifetime into large ones. Its zero value is
// ready, and threads may share it.
type Arena struct {
	lock sync.Mutex
	free []uint64
	size int
}

// Clone returns a copy of s, aligned to a cache line, for a T without pointers.
func Clone[T any](from Allocator, a *Arena, s []T) []T {
	if len(s) == 0 {
		return nil
	}
	const line = 64
	lines := (len(s)*int(unsafe.Sizeof(s[0])) + line - 1) / line
	clone := unsafe.Slice((*T)(unsafe.Pointer(&a.take(from, lines*line/8)[0])), len(s))
	copy(clone, s)
	return clone
}

// take grows by steps of up to a megabyte, so little is ever left unused.
func (a *Arena) take(from Allocator, words int) []uint64 {
	const mostWords = 1 << 17
	a.lock.Lock()
	defer a.lock.Unlock()
	if len(a.free) < words {
		a.size = min(max(4*a.size, 4*words), mostWords)
		if 4*words > a.size {
			return Raw[uint64](from, words)
		}
		a.free = Raw[uint64](from, a.size)
	}
	taken := a.free[:words]
	a.free = a.free[words:]
	return taken
}
