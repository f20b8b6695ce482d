//go:build !linux

package memory

// Total returns a bound on the bytes that the machine can hold. Input that needs more is refused.
func Total() int { return 1 << 40 }

// SharedLimits returns the limits of the machine and of the cgroup. Neither is known here.
func SharedLimits() [2]Limit { return [2]Limit{{Bytes: Total()}, {Bytes: Total()}} }

func heapLimit() int { return Total() }
