package external

import "golang.org/x/sys/unix"

// adoptOrphans makes this process the parent of whatever its children leave behind.
func adoptOrphans() { _ = unix.Prctl(unix.PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0) }
