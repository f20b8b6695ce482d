package parallel

import (
	"runtime"
	"syscall"
)

// yield offers the processor to other goroutines, and then to other programs, such as a pipeline's other stages.
func yield() {
	runtime.Gosched()
	_, _, _ = syscall.RawSyscall(syscall.SYS_SCHED_YIELD, 0, 0, 0)
}
