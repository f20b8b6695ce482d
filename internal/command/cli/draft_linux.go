package cli

import (
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// createNameless returns a new file in dir that vanishes unless nameFile is called.
func createNameless(dir string) (*os.File, error) {
	if err := unix.Access("/proc/self/fd", unix.X_OK); err != nil {
		return nil, err
	}
	return os.OpenFile(dir, os.O_RDWR|unix.O_TMPFILE, 0o666)
}

func nameFile(file *os.File, name string) error {
	return unix.Linkat(unix.AT_FDCWD, fmt.Sprintf("/proc/self/fd/%d", file.Fd()), unix.AT_FDCWD, name, unix.AT_SYMLINK_FOLLOW)
}
