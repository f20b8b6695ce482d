// Package host bundles what a computation is handed to run on. Nothing below the commands
// has threads or an allocator of its own, so two computations in one process never meet.
package host

import (
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A Host is some threads and an allocator. Results never depend on either.
type Host struct {
	parallel.Runner
	memory.Allocator
}

// New returns a host with Go's own heap, which starts so many goroutines for each loop.
func New(threads int) *Host { return &Host{parallel.Goroutines(threads), memory.Plain{}} }

// Alone returns a host with the same allocator and one thread, for work that one of h's threads does by itself.
func (h *Host) Alone() *Host { return &Host{Runner: parallel.Goroutines(1), Allocator: h.Allocator} }
