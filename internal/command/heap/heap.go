// Package heap is the commands' allocator. It asks for huge pages and times the collections,
// which affects the whole process, so only a command's own plumbing and the C library may import it.
package heap

import (
	"errors"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"syscall"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

const (
	hugePage = 2 << 20
	// leastHeap is the room below which the runtime may die before any check of ours.
	leastHeap = 26 << 20
)

// An Allocator implements memory.Allocator for a process that has nothing else to do.
type Allocator struct {
	pages pages
	// limit is the most bytes that the process may hold.
	limit int
	// spare is room that the heap leaves to the rest of the process.
	spare int

	counting sync.Mutex
	// live is the heap's size after the last collection, and uncollected what has been allocated
	// since. peak is the most that they have come to, so the pages for that much are in place.
	live, uncollected, peak int

	// ballast counts towards the heap's size. It is never touched, so it takes no memory.
	ballast []byte
}

// New returns an allocator that touches new pages on the given threads. It keeps the collector from
// running by itself while the heap is small, when the pauses would be a large part of a command's time.
func New(threads parallel.Runner) (*Allocator, error) {
	// The heap starts at a random place in its first arena, so even a small job may need a second.
	if !canReserve(arena) {
		return nil, errors.New("ulimit -v leaves no room for data, since Go's runtime reserves up to 1.3 GB of addresses; raise it, or limit memory with ulimit -d")
	}
	if !canMap(leastHeap, syscall.PROT_READ|syscall.PROT_WRITE) {
		return nil, errors.New("ulimit -d leaves too little memory, since Go's runtime takes 84 MB of it; raise it to 120000 or more")
	}
	// Until the first collection has found the ballast, only the percentage can put that off.
	const firstPercent = 1800
	if percent := debug.SetGCPercent(firstPercent); percent < 0 {
		debug.SetGCPercent(percent)
	} else {
		runtime.AddCleanup(new([32]byte), func(percent int) { debug.SetGCPercent(percent) }, percent)
	}
	limitCollector(memory.Budget())
	ballast := make([]byte, min(24<<20, memory.Budget()/32))
	return &Allocator{pages: pages{threads: threads}, limit: memory.Total(), ballast: ballast}, nil
}

// Allocate implements memory.Allocator. It panics with Exhausted where the system would end the process.
func (a *Allocator) Allocate(size int, zeroed bool) []byte {
	a.collectBefore(size)
	return Resident{a}.Allocate(size, zeroed)
}

// A Resident allocator leaves the collections to the runtime. That suits a process that solves again and again, whose pages are soon in place.
type Resident struct{ *Allocator }

// NewResident returns the allocator of a library in a C program. That needs room too, and gives each thread a large stack.
func NewResident() (Resident, error) {
	a, err := New(parallel.Goroutines(1))
	if err == nil {
		a.spare = min(128<<20, a.limit/8)
	}
	return Resident{a}, err
}

// Allocate implements memory.Allocator, and panics as Allocator's does.
func (a Resident) Allocate(size int, zeroed bool) []byte {
	// Smaller arrays are not worth a system call.
	const leastAdvised, leastChecked = 128 << 10, 1 << 20
	if size >= leastChecked {
		a.refuseExcess(size)
	}
	b := memory.Plain{}.Allocate(size, zeroed)
	if size >= leastAdvised {
		a.pages.touch(b)
	}
	return b
}

// collectBefore lets an array reuse the memory of those that were let go, where it would otherwise need new pages.
// By itself the collector would wait until the heap had doubled.
func (a *Allocator) collectBefore(size int) {
	// A first collection costs as much as the pages of a small heap.
	const leastReusing = 256 << 10
	worthCollecting, smallHeap := min(12<<20, max(2<<20, memory.Budget()/16)), min(40<<20, memory.Budget()/4)
	a.counting.Lock()
	defer a.counting.Unlock()
	// A large array is worth a collection after less, since it has more to gain.
	isWorthIt := size >= leastReusing && a.uncollected+min(size, 2*a.uncollected) >= worthCollecting
	needsNewPages := a.live+a.uncollected+size > max(smallHeap, a.peak-a.peak/8)
	if isWorthIt && needsNewPages {
		runtime.GC()
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(live)
		a.live, a.uncollected = int(live[0].Value.Uint64()), 0
	}
	a.uncollected += size
	a.peak = max(a.peak, a.live+a.uncollected)
}
