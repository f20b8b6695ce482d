package memory

import (
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"github.com/sddkit/sddkit/internal/parallel"
)

// A huge page is usually ready in a fifth of the time that its small pages would take. But a
// virtual machine may have given its free ones back to its host, and a fragmented system must compact
// memory first. One fault can then take 10 ms, so the first slow one ends the preference.
const slowFault = time.Millisecond

// Only a program with an array of firstAdvised bytes runs long enough to risk that.
const firstAdvised = 3 * hugePage

var tried, slow atomic.Bool

// preferHugePages touches b, whose contents are zero or of no use. Its advice covers every huge
// page that b overlaps, since the heap's neighbouring arrays share the first and the last.
func preferHugePages(b []byte) {
	if slow.Load() || (len(b) < firstAdvised && !tried.Load()) {
		return
	}
	tried.Store(true)
	start := uintptr(unsafe.Pointer(&b[0]))
	lo, hi := start&^(hugePage-1), (start+uintptr(len(b))+hugePage-1)&^(hugePage-1)
	advise(lo, hi, syscall.MADV_HUGEPAGE)
	parallel.For(int(hi-lo)/hugePage, func(page int) {
		if began := time.Now(); !slow.Load() {
			b[max(0, page*hugePage-int(start-lo))] = 0
			slow.CompareAndSwap(false, time.Since(began) > slowFault)
		}
	})
	if slow.Load() {
		advise(lo, hi, syscall.MADV_NOHUGEPAGE)
	}
}

func advise(lo, hi, advice uintptr) {
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, lo, hi-lo, advice) // A refusal only costs time.
}
