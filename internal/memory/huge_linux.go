package memory

import (
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"github.com/sddkit/sddkit/internal/parallel"
)

// A huge page is usually ready in a tenth of the time that its small pages would take. Where a virtual
// machine has given its free memory back to its host, either can take fairFault. But a fragmented system must
// compact memory first, so huge pages are preferred only until their faults have, all told, lost mostLost on that.
const (
	fairFault = 3 * time.Millisecond
	mostLost  = 20 * time.Millisecond
	// A touch that is quicker than this found its page in place.
	leastFault = 20 * time.Microsecond
)

// A program with no array of firstAdvised bytes would not fill a huge page.
const firstAdvised = hugePage / 4

var (
	tried atomic.Bool
	lost  atomic.Int64
)

func hugePagesPay() bool { return lost.Load() < int64(mostLost) }

// preferHugePages touches b, whose contents are zero or of no use. Its advice covers every huge
// page that b overlaps, since the heap's neighbouring arrays share the first and the last.
func preferHugePages(b []byte) {
	if !hugePagesPay() || (len(b) < firstAdvised && !tried.Load()) {
		return
	}
	tried.Store(true)
	start := uintptr(unsafe.Pointer(&b[0]))
	lo, hi := start&^(hugePage-1), (start+uintptr(len(b))+hugePage-1)&^(hugePage-1)
	advise(lo, hi, syscall.MADV_HUGEPAGE)
	parallel.For(int(hi-lo)/hugePage, func(page int) {
		if began := time.Now(); hugePagesPay() {
			b[max(0, page*hugePage-int(start-lo))] = 0
			if took := time.Since(began); took > leastFault {
				lost.Add(int64(took - fairFault))
			}
		}
	})
	if !hugePagesPay() {
		advise(lo, hi, syscall.MADV_NOHUGEPAGE)
	}
}

func advise(lo, hi, advice uintptr) {
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, lo, hi-lo, advice) // A refusal only costs time.
}
