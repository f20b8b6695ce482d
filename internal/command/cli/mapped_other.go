//go:build !linux

package cli

import (
	"os"

	"github.com/sddkit/sddkit/internal/base/parallel"
)

func writeMapped(parallel.Runner, *os.File, []byte) bool { return false }
