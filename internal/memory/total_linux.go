package memory

import (
	"math"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"golang.org/x/sys/unix"
)

// Total returns the most bytes that the process can hope to hold: the least of the
// machine's memory and swap, its cgroup's limit and its own. Input that needs more is refused.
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
	if group, err := memlimit.FromCgroup(); err == nil {
		limit = min(limit, group)
	}
	return int(limit)
})
