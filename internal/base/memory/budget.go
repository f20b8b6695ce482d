package memory

import (
	"runtime/debug"
	"sync"
)

// Budget returns the bytes within which a command plans its work: what its heap may take, or GOMEMLIMIT if that is less. The first call must come
// before anything else sets the runtime's limit.
func Budget() int { return budget() }

var budget = sync.OnceValue(func() int { return min(heapLimit(), int(debug.SetMemoryLimit(-1))) })
