package heap

import (
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"github.com/sddkit/sddkit/internal/base/parallel"
)

// pages touches new memory on all threads, since that costs more than most passes over it.
//
// A huge page is usually ready in a tenth of the time that its small pages would take. But a fragmented system
// must compact memory first, and a virtual machine may have given its free huge pages back to its host,
// and kept the small ones. So each kind's cost is timed as it is used, and the cheaper is asked for.
type pages struct {
	threads     parallel.Runner
	huge, small cost
	// tried says that an array of firstAdvised bytes has been seen.
	tried atomic.Bool
	// smallTouches counts the huge pages' worth that have been taken as small ones.
	smallTouches atomic.Int64
	// touched has the address of each huge page's worth of memory that has been touched.
	touched sync.Map
}

const (
	// smallHandicap stands for the misses that small pages will cause in the cache of addresses, and the time to free them.
	smallHandicap = 700 * time.Microsecond
	// A touch that is quicker than this found its pages in place.
	leastFault = 40 * time.Microsecond
	// A program with no array of firstAdvised bytes would not fill a huge page.
	firstAdvised = hugePage / 4
	// Huge pages are first tried again after firstRetry of them have been taken as small ones. A slow one takes as long as twenty of those.
	firstRetry = 128
	// The runtime maps the heap in steps of this size. Small objects fill what an array leaves of one.
	heapStep = 4 << 20
	// populateWrite is MADV_POPULATE_WRITE. Linux before 5.14 refuses it, and faults the pages in later.
	populateWrite = 23
)

// A cost is a moving average of the time that hugePage bytes of new memory take.
type cost struct{ nanoseconds atomic.Int64 }

func (c *cost) measure(touch func()) {
	began := time.Now()
	touch()
	if took := time.Since(began); took > leastFault {
		c.nanoseconds.Add((int64(took) - c.nanoseconds.Load()) / 2)
	}
}

func (p *pages) hugePay() bool {
	return p.huge.nanoseconds.Load() < p.small.nanoseconds.Load()+int64(smallHandicap)
}

// touch takes a b whose contents are zero or of no use. Its advice covers every huge
// page that b overlaps, since the heap's neighbouring arrays share the first and the last.
func (p *pages) touch(b []byte) {
	if len(b) < firstAdvised && !p.tried.Load() {
		return
	}
	p.tried.Store(true)
	start := uintptr(unsafe.Pointer(&b[0]))
	lo, hi := start&^(hugePage-1), (start+uintptr(len(b))+hugePage-1)&^(hugePage-1)
	var fresh []uintptr
	for page := lo; page < hi; page += hugePage {
		if _, isOld := p.touched.LoadOrStore(page, nil); !isOld {
			fresh = append(fresh, page)
		}
	}
	for len(fresh) > 0 {
		huge := p.hugePay()
		if huge {
			advise(lo, (hi+heapStep-1)&^(heapStep-1), syscall.MADV_HUGEPAGE)
		} else {
			advise(lo, hi, syscall.MADV_NOHUGEPAGE)
		}
		parallel.For(p.threads, len(fresh), func(i int) {
			switch page := fresh[i]; {
			case huge != p.hugePay(): // The page waits for the other advice.
				return
			case huge:
				p.huge.measure(func() { b[max(page, start)-start] = 0 })
			default:
				p.touchSmall(page)
			}
			fresh[i] = 0
		})
		fresh = slices.DeleteFunc(fresh, func(page uintptr) bool { return page == 0 })
	}
}

// touchSmall also forgets what huge pages cost each time that the small ones have doubled, since one slow page may be chance.
func (p *pages) touchSmall(page uintptr) {
	p.small.measure(func() { advise(page, page+hugePage, populateWrite) })
	if count := p.smallTouches.Add(1); count >= firstRetry && count&(count-1) == 0 {
		p.huge.nanoseconds.Store(0)
	}
}

func advise(lo, hi, advice uintptr) {
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, lo, hi-lo, advice) // A refusal only costs time.
}
