// Package heap is the commands' allocator. It asks for huge pages and times the collections,
// which affects the whole process, so only a command's own plumbing may import it.
package heap

import (
	"runtime"
	"runtime/debug"
	"sync/atomic"

	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

const hugePage = 2 << 20

// An Allocator implements memory.Allocator for a process that has nothing else to do.
type Allocator struct {
	pages pages
	// uncollected counts the bytes allocated since the last collection.
	uncollected atomic.Int64
	// ballast counts towards the heap's size. It is never touched, so it takes no memory.
	ballast []byte
}

// New returns an allocator that touches new pages on the given threads. It keeps the collector from
// running by itself while the heap is small, when the pauses would be a large part of a command's time.
func New(threads parallel.Runner) *Allocator {
	// Until the first collection has found the ballast, only the percentage can put that off.
	const firstPercent = 1800
	if percent := debug.SetGCPercent(firstPercent); percent < 0 {
		debug.SetGCPercent(percent)
	} else {
		runtime.AddCleanup(new([32]byte), func(percent int) { debug.SetGCPercent(percent) }, percent)
	}
	return &Allocator{pages: pages{threads: threads}, ballast: make([]byte, 24<<20)}
}

// Allocate implements memory.Allocator.
func (a *Allocator) Allocate(size int, zeroed bool) []byte {
	// Smaller arrays are not worth a system call.
	const leastAdvised = 128 << 10
	a.collectBefore(size)
	b := memory.Plain{}.Allocate(size, zeroed)
	if size >= leastAdvised {
		a.pages.touch(b)
	}
	return b
}

// collectBefore lets an array reuse the memory of those that were let go, which the collector by itself
// would do only after the heap had doubled. A collection costs as much as some new pages.
func (a *Allocator) collectBefore(size int) {
	const worthCollecting, leastReusing = 16 << 20, 1 << 20
	if a.uncollected.Add(int64(size)) >= worthCollecting && size >= leastReusing {
		a.uncollected.Store(int64(size))
		runtime.GC()
	}
}
