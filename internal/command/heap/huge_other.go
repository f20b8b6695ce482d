//go:build !linux

package heap

import "github.com/sddkit/sddkit/internal/base/parallel"

// pages leaves the size of pages to the system.
type pages struct{ threads parallel.Runner }

func (*pages) touch([]byte) {}
