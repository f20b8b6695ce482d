package parallel

import "syscall"

// yieldToSystem offers the processor to other programs, such as a pipeline's other stages.
func yieldToSystem() { _, _, _ = syscall.RawSyscall(syscall.SYS_SCHED_YIELD, 0, 0, 0) }
