// Package memory allocates the large arrays. The first touch of a page costs more
// than most passes over it, so they ask for huge pages.
package memory

import (
	"runtime"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"unsafe"
)

const hugePage = 2 << 20

// Make is make([]T, n), for a T without pointers.
func Make[T any](n int) []T { return advised(make([]T, n)) }

// Raw is Make without the zeros, for an array that is written in full before it is read.
// The runtime would clear reused memory on one thread.
func Raw[T any](n int) []T {
	var zero T
	size := n * int(unsafe.Sizeof(zero))
	if size < leastRaw {
		return make([]T, n)
	}
	// A Builder is the one allocation that the standard library leaves uncleared.
	var b strings.Builder
	b.Grow(size)
	b.WriteByte(0)
	return advised(unsafe.Slice((*T)(unsafe.Pointer(unsafe.StringData(b.String()))), n))
}

const (
	// leastRaw is large enough for an allocation to start on a page.
	leastRaw = 64 << 10
	// Arrays below leastAdvised are not worth a system call.
	leastAdvised = 128 << 10
)

func advised[T any](s []T) []T {
	if len(s) > 0 {
		if size := len(s) * int(unsafe.Sizeof(s[0])); size >= leastAdvised {
			uncollected.Add(int64(size))
			preferHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), size))
		}
	}
	return s
}

// Resize returns s with length n and unspecified contents, reallocated only if it is too small.
func Resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return Raw[T](n + n/8)[:n]
	}
	return s[:n]
}

// uncollected counts the bytes of the large arrays made since Reclaim last collected.
var uncollected atomic.Int64

// Reclaim lets the next arrays reuse the memory of those that were dropped, which the collector
// by itself would do only after the heap had doubled. A collection costs as much as some new pages.
func Reclaim() {
	const worthCollecting = 12 << 20
	if uncollected.Load() >= worthCollecting {
		uncollected.Store(0)
		runtime.GC()
	}
}

// Dropped tells Reclaim of arrays that are older than its last collection, and have now been let go.
func Dropped(bytes int) { uncollected.Add(int64(bytes)) }

var ballast []byte //nolint:unused // It counts towards the heap's size.

// DelayCollection keeps the collector from running by itself while the heap is small, when its
// pauses would be a large part of a command's time. The ballast is never touched, so it takes no memory.
func DelayCollection() {
	// Until the first collection has found the ballast, only the percentage can put that off.
	const firstPercent = 1800
	if percent := debug.SetGCPercent(firstPercent); percent < 0 {
		debug.SetGCPercent(percent)
	} else {
		runtime.AddCleanup(new([32]byte), func(percent int) { debug.SetGCPercent(percent) }, percent)
	}
	ballast = make([]byte, 24<<20)
}

// View returns the memory of s as a slice of another type. Neither type may have pointers.
func View[To, From any](s []From) []To {
	count := len(s) * int(unsafe.Sizeof(*new(From))) / int(unsafe.Sizeof(*new(To)))
	if count == 0 { // A pointer to a To would reach beyond s.
		return nil
	}
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(s))), count)
}
