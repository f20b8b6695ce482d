package format

import "syscall"

// growPipe raises the buffer of a pipe from 64 KiB to the most that any user may ask.
func growPipe(end any) {
	file, ok := end.(syscall.Conn)
	if !ok {
		return
	}
	if raw, err := file.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { // It fails on all but a pipe, and only speed depends on it.
			_, _, _ = syscall.Syscall(syscall.SYS_FCNTL, fd, syscall.F_SETPIPE_SZ, 1<<20)
		})
	}
}
