package memory

import (
	"math"
	"syscall"
)

// Total returns the bytes of memory and swap that the machine has. Input that needs more is refused.
func Total() int {
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) != nil {
		return math.MaxInt
	}
	return int(info.Totalram+info.Totalswap) * int(info.Unit)
}
