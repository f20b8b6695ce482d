package cli

import (
	"io"
	"os"
	"runtime/debug"

	"golang.org/x/sys/unix"

	"github.com/sddkit/sddkit/internal/base/parallel"
)

// writeMapped appends a large array to a draft on all threads, where write(2) would hold the file's lock on one.
// If it reports false, the offset has not moved, and an ordinary write will succeed or find the reason.
func writeMapped(on parallel.Runner, file *os.File, data []byte) bool {
	const leastSize, piece = 16 << 20, 2 << 20
	if len(data) < leastSize || on.Threads() == 1 {
		return false
	}
	offset, err := file.Seek(0, io.SeekCurrent)
	if err != nil || unix.Fallocate(int(file.Fd()), 0, offset, int64(len(data))) != nil {
		return false
	}
	skipped := int(offset) % piece
	mapped, err := unix.Mmap(int(file.Fd()), offset-int64(skipped), skipped+len(data), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	if err != nil {
		return false
	}
	_ = unix.Madvise(mapped, unix.MADV_HUGEPAGE) // A refusal only costs time.
	failures := parallel.Total(on, parallel.Blocks(len(mapped), piece), func(block int) int {
		lo, hi := parallel.Span(len(mapped), piece, block)
		if !fillPages(mapped[lo:hi], data[max(0, lo-skipped):hi-skipped]) {
			return 1
		}
		return 0
	})
	if unix.Munmap(mapped) != nil || failures > 0 {
		return false
	}
	_, err = file.Seek(int64(len(data)), io.SeekCurrent)
	return err == nil
}

// fillPages copies data to the end of some mapped pages. A file system reports its errors there as faults.
func fillPages(pages, data []byte) (ok bool) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() { _ = recover() }()
	if unix.Madvise(pages, unix.MADV_POPULATE_WRITE) != nil {
		return false
	}
	copy(pages[len(pages)-len(data):], data)
	return unix.Madvise(pages, unix.MADV_DONTNEED) == nil // They stay in the file, and no longer count as the process's memory.
}
