// Package memory makes the large arrays, from an allocator that is handed in.
package memory

import "unsafe"

// An Allocator provides memory that the collector frees. Threads may share it.
type Allocator interface {
	// Allocate returns size bytes, aligned to a cache line. Unless zeroed, their contents are unspecified.
	Allocate(size int, zeroed bool) []byte
}

// Plain allocates from Go's heap, and leaves the process as it is.
type Plain struct{}

// Allocate implements Allocator. Go's heap gives only zeroed memory.
func (Plain) Allocate(size int, _ bool) []byte { return make([]byte, size) }

// ForSolver is the allocator of the package solver. Only the C library, which has Go's heap to itself, sets another, before its first call.
var ForSolver Allocator = Plain{}

// leastLarge is large enough for an allocation to start on a page.
const leastLarge = 64 << 10

func allocate[T any](from Allocator, n int, zeroed bool) []T {
	if size := n * int(unsafe.Sizeof(*new(T))); size >= leastLarge {
		return View[T](from.Allocate(size, zeroed))
	}
	return make([]T, n)
}

// Make is make([]T, n), for a T without pointers.
func Make[T any](from Allocator, n int) []T { return allocate[T](from, n, true) }

// Raw is Make for an array that is written in full before it is read, so the allocator need not clear it.
func Raw[T any](from Allocator, n int) []T { return allocate[T](from, n, false) }

// Resize returns s with length n and unspecified contents, reallocated only if it is too small.
func Resize[T any](from Allocator, s []T, n int) []T {
	if cap(s) < n {
		return Raw[T](from, n+n/8)[:n]
	}
	return s[:n]
}

// View returns the memory of s as a slice of another type. Neither type may have pointers.
func View[To, From any](s []From) []To {
	count := len(s) * int(unsafe.Sizeof(*new(From))) / int(unsafe.Sizeof(*new(To)))
	if count == 0 { // A pointer to a To would reach beyond s.
		return nil
	}
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(s))), count)
}
