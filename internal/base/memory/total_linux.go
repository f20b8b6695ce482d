package memory

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"golang.org/x/sys/unix"
)

// Total returns the most bytes that the process can hope to hold: the least of the
// machine's memory and swap, its cgroup's limit and its own. Input that needs more is refused.
func Total() int { return total() }

var total = sync.OnceValue(func() int {
	return min(machineLimit(), groupLimit(), ownLimit(unix.RLIMIT_DATA), addressLimit())
})

// heapLimit is Total without the data that Go's runtime maps for itself, which ulimit counts though little of it is ever touched.
func heapLimit() int {
	const runtimeData = 80 << 20
	own := min(ownLimit(unix.RLIMIT_DATA), addressLimit())
	return min(Total(), max(own/8, own-runtimeData))
}

// SharedLimits returns the limits of the machine and of the cgroup.
func SharedLimits() [2]Limit {
	// Containers on one machine have different host names, but the same boot.
	boot := firstLine("/proc/sys/kernel/random/boot_id")
	membership, _ := os.ReadFile("/proc/self/cgroup")
	limit := groupLimit()
	group := limitingGroup("/sys/fs/cgroup", string(membership), limit)
	return [2]Limit{{machineLimit(), boot}, {limit, fmt.Sprint(boot, " ", limit, " ", group)}}
}

func machineLimit() int {
	var machine unix.Sysinfo_t
	if unix.Sysinfo(&machine) != nil {
		return math.MaxInt
	}
	return int((machine.Totalram + machine.Totalswap) * uint64(machine.Unit))
}

var groupLimit = sync.OnceValue(func() int {
	limit, err := memlimit.FromCgroup()
	if err != nil {
		return math.MaxInt
	}
	return int(min(limit, math.MaxInt))
})

func ownLimit(resource int) int {
	var own unix.Rlimit
	if unix.Getrlimit(resource, &own) != nil {
		return math.MaxInt
	}
	return int(min(own.Cur, math.MaxInt))
}

// addressLimit returns what ulimit -v leaves for data. Go's runtime reserves up to 1.3 GB of addresses that hold none.
func addressLimit() int {
	limit := ownLimit(unix.RLIMIT_AS)
	if limit == math.MaxInt {
		return limit
	}
	var mapped, data, other int
	if _, err := fmt.Sscan(firstLine("/proc/self/statm"), &mapped, &other, &other, &other, &other, &data); err != nil {
		return limit
	}
	return max(0, limit-(mapped-data)*os.Getpagesize())
}

// limitingGroup returns the inode of the highest cgroup above the process that has the given limit,
// or 0 if that is out of sight. membership is the text of /proc/self/cgroup.
func limitingGroup(mount, membership string, limit int) (inode uint64) {
	for line := range strings.Lines(membership) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(line, ":")
		file := "memory.limit_in_bytes"
		if controllers == "" { // Version 2 has one hierarchy for all.
			file = "memory.max"
		}
		dir := filepath.Join(mount, controllers)
		for name := range strings.SplitSeq(group, "/") {
			dir = filepath.Join(dir, name)
			var status unix.Stat_t
			if firstLine(filepath.Join(dir, file)) == strconv.Itoa(limit) && unix.Stat(dir, &status) == nil {
				return status.Ino
			}
		}
	}
	return 0
}

// firstLine returns "" for a file that cannot be read.
func firstLine(path string) string {
	text, _ := os.ReadFile(path)
	line, _, _ := strings.Cut(string(text), "\n")
	return line
}
