package memory

import (
	"syscall"
	"unsafe"
)

// preferHugePages advises on every huge page that b overlaps, since the heap's
// neighbouring arrays share the first and the last.
func preferHugePages(b []byte) {
	start := uintptr(unsafe.Pointer(&b[0]))
	lo, hi := start&^(hugePage-1), (start+uintptr(len(b))+hugePage-1)&^(hugePage-1)
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, lo, hi-lo, syscall.MADV_HUGEPAGE) // Only advice.
}
