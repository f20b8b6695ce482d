package pipe

import "syscall"

// size is the most that any user may ask for.
const size = 1 << 20

func setSize(descriptor uintptr) {
	_, _, _ = syscall.Syscall(syscall.SYS_FCNTL, descriptor, syscall.F_SETPIPE_SZ, size) // Only speed depends on it.
}
