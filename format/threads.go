package format

import (
	"runtime"

	"github.com/sddkit/sddkit/internal/base/parallel"
)

// processors runs this package's loops, on goroutines that end with each.
func processors() parallel.Runner { return parallel.Goroutines(runtime.GOMAXPROCS(0)) }
