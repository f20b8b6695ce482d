package memory

import (
	"math"
	"os"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sys/unix"
)

// Total returns the most bytes that the process can hope to hold: the least of the
// machine's memory and swap, its container's limit and its own. Input that needs more is refused.
func Total() int { return total() }

var total = sync.OnceValue(func() int {
	limit := uint64(math.MaxInt)
	var machine unix.Sysinfo_t
	if unix.Sysinfo(&machine) == nil {
		limit = min(limit, (machine.Totalram+machine.Totalswap)*uint64(machine.Unit))
	}
	for _, resource := range []int{unix.RLIMIT_AS, unix.RLIMIT_DATA} {
		var own unix.Rlimit
		if unix.Getrlimit(resource, &own) == nil {
			limit = min(limit, own.Cur)
		}
	}
	for _, path := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		text, _ := os.ReadFile(path) // Most machines have neither.
		if bytes, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 64); err == nil {
			limit = min(limit, bytes)
		}
	}
	return int(limit)
})
