package heap

import (
	"fmt"
	"runtime/debug"
	"runtime/metrics"
	"syscall"

	"github.com/sddkit/sddkit/internal/memory"
)

// Exhausted is the panic of a job that has outgrown so many bytes of memory.
type Exhausted int

func (e Exhausted) Error() string {
	return fmt.Sprintf("this job needs more than the %.3g GB of memory that there is here; use a larger machine, or raise the limit", float64(e)/1e9)
}

// refuseExcess panics if an array cannot fit beside the objects that are still in use. Near
// the limit, it also has the collector run before smaller objects pass it.
func (a *Allocator) refuseExcess(size int) {
	total := memory.Total()
	if used, _, _ := heapBytes(); used+size < total/4 {
		return
	}
	debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), int64(total/8*7)))
	if _, idle, _ := heapBytes(); !a.fits(size+idle, total) {
		if debug.FreeOSMemory(); !a.fits(size, total) {
			panic(Exhausted(total))
		}
	}
}

// fits asks the system too, since ulimit also counts the runtime's own memory and the heap's holes.
func (a *Allocator) fits(size, total int) bool {
	// The heap grows in steps, and a hole may be of no use to a large array.
	const slack, holesPerArray = 16 << 20, 4
	used, idle, released := heapBytes()
	// A cgroup also counts the program, its stacks and its page tables, and kills without warning.
	if used-len(a.ballast)+size+slack > total-total/64 {
		return false
	}
	trial, err := syscall.Mmap(-1, 0, size+slack, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	if err != nil {
		return idle+released > holesPerArray*size+slack
	}
	return syscall.Munmap(trial) == nil
}

// heapBytes splits the heap into objects, holes that still take memory, and holes that do not.
func heapBytes() (used, idle, released int) {
	classes := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(classes)
	return int(classes[0].Value.Uint64()), int(classes[1].Value.Uint64()), int(classes[2].Value.Uint64())
}
