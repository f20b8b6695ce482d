package system

import (
	"github.com/sddkit/sddkit/internal/base/comm"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
)

// A Partition says how a matrix's rows are shared among ranks. A rank numbers its own rows first, and then its ghosts:
// the rows of other ranks that its own have entries in. Its graph has every edge with an end of its own, so a rule about
// rows needs nothing more. Fixed values are given for the ghosts too. Methods that take an argument are collective.
type Partition interface {
	comm.Comm
	// Rank returns this rank's number, from 0.
	Rank() int
	// IsShared reports whether there are several ranks.
	IsShared() bool
	// Ghosts returns their number.
	Ghosts() int
	// Refresh gives the ghosts their owners' values.
	Refresh(values []float64)
	// Components finds those of the whole graph, given this rank's part without a ground.
	Components(on *host.Host, g *graph.Graph) *Components
	// Without returns the partition of the rows that are left, in their order, when those with a negative number go.
	Without(number []int32) Partition
}

// Whole is the partition of a matrix that lies on one machine.
type Whole struct{ comm.Alone }

// Rank implements Partition.
func (Whole) Rank() int { return 0 }

// IsShared implements Partition.
func (Whole) IsShared() bool { return false }

// Ghosts implements Partition.
func (Whole) Ghosts() int { return 0 }

// Refresh implements Partition.
func (Whole) Refresh([]float64) {}

// Components implements Partition.
func (Whole) Components(on *host.Host, g *graph.Graph) *Components {
	c := &Components{Groups: comm.Alone{}}
	c.Of, c.Frustrated, c.Flipped = graph.SignedComponents(on, g)
	return c
}

// Without implements Partition.
func (Whole) Without([]int32) Partition { return Whole{} }
