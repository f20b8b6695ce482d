//go:build !linux

package memory

// Total returns a bound on the bytes that the machine can hold. Input that needs more is refused.
func Total() int { return 1 << 40 }
