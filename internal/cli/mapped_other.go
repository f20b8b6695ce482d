//go:build !linux

package cli

import (
	"os"

	"github.com/sddkit/sddkit/internal/parallel"
)

func writeMapped(parallel.Runner, *os.File, []byte) bool { return false }
