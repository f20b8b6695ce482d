// Package pipe enlarges pipes, so that their two ends wait less for each other.
package pipe

import "syscall"

// Widen raises the buffer of a pipe from 64 KiB. It does nothing to any other reader or writer.
func Widen(end any) {
	if file, ok := end.(syscall.Conn); ok {
		if raw, err := file.SyscallConn(); err == nil {
			_ = raw.Control(setSize)
		}
	}
}
