package heap

import (
	"fmt"
	"runtime/debug"
	"runtime/metrics"
	"syscall"
)

// The runtime reserves the heap's addresses in arenas of this size.
const arena = 64 << 20

// Exhausted is the panic of a job that has outgrown so many bytes of memory.
type Exhausted int

func (e Exhausted) Error() string {
	return fmt.Sprintf("this job needs more than the %.3g GB of memory that there is here; use a larger machine, or raise the limit", float64(e)/1e9)
}

// Restrict lowers the most bytes that the process may hold. No other thread may be allocating.
func (a *Allocator) Restrict(bytes int) {
	a.limit = min(a.limit, bytes)
	limitCollector(bytes)
}

// limitCollector has the collector run before small objects, which nothing checks, pass a limit.
func limitCollector(bytes int) {
	debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), int64(bytes/8*7)))
}

// refuseExcess panics if an array cannot fit beside the objects that are still in use.
func (a *Allocator) refuseExcess(size int) {
	if a.isFarFromFull(size) {
		return
	}
	_, idle, _ := heapBytes()
	if a.fits(size + idle) {
		return
	}
	debug.FreeOSMemory()
	if !a.isFarFromFull(size) && !a.fits(size) {
		panic(Exhausted(a.limit))
	}
}

func (a *Allocator) isFarFromFull(size int) bool {
	used, _, _ := heapBytes()
	return used+size+arena < a.limit/4
}

// fits asks the system too, since ulimit also counts the runtime's own memory and the heap's holes.
func (a *Allocator) fits(size int) bool {
	// The heap grows in steps, and a hole may be of no use to a large array.
	const holesPerArray = 4
	slack := min(16<<20, a.limit/24) + a.spare
	used, idle, released := heapBytes()
	// A cgroup also counts the program, its stacks and its page tables, and kills without warning.
	if used-len(a.ballast)+size+slack > a.limit-a.limit/64 {
		return false
	}
	if canMap(size+slack, syscall.PROT_READ|syscall.PROT_WRITE) && canReserve(size+slack) {
		return true
	}
	// The runtime's own books are not in the heap, and it dies if they cannot grow.
	return idle+released > holesPerArray*size+slack && canMap(slack/2, syscall.PROT_READ|syscall.PROT_WRITE)
}

// canReserve reports whether ulimit -v lets the heap grow by so many bytes.
func canReserve(size int) bool {
	// The runtime keeps books on each arena.
	const books = 4 << 20
	arenas := (size + arena - 1) / arena
	return canMap(arenas*arena+books, syscall.PROT_NONE)
}

func canMap(size, protection int) bool {
	trial, err := syscall.Mmap(-1, 0, size, protection, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	return err == nil && syscall.Munmap(trial) == nil
}

// heapBytes splits the heap into objects, holes that still take memory, and holes that do not.
func heapBytes() (used, idle, released int) {
	classes := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(classes)
	return int(classes[0].Value.Uint64()), int(classes[1].Value.Uint64()), int(classes[2].Value.Uint64())
}
