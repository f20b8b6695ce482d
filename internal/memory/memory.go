// Package memory allocates the large arrays. The first touch of a page costs more
// than most passes over it, so they ask for huge pages.
package memory

import "unsafe"

const hugePage = 2 << 20

// Make is make([]T, n), for a T without pointers.
func Make[T any](n int) []T {
	s := make([]T, n)
	if n > 0 {
		if size := n * int(unsafe.Sizeof(s[0])); size >= hugePage {
			preferHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), size))
		}
	}
	return s
}

// Resize returns s with length n and unspecified contents, reallocated only if it is too small.
func Resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return Make[T](n + n/8)[:n]
	}
	return s[:n]
}
