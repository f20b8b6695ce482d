// Package spool keeps what is too large for the memory in temporary files, as compressed blocks of numbers.
package spool

import "os"

// A Room says which graphs a command holds in memory, and what becomes of the others.
type Room struct {
	// Budget is the bytes of memory that there are, and PerEdge how many the command needs for each edge that it holds.
	Budget, PerEdge int
	// Refusal, if not nil, says that the command cannot work on a spooled graph.
	Refusal error
	// Create returns a new file that has no name. If it is nil, the blocks stay in memory.
	Create func() (*os.File, error)
	// Meter, if not nil, hears how far a pass has come, of a total that is 0 if it is unknown. Any thread may call it.
	Meter func(what string, done, total int)
}

// sparseEdges is the most edges for each vertex that are never spooled. A sparsifier would have nearly as many.
const sparseEdges = 16

// Holds reports whether a graph stays in memory. A nil room holds any.
func (r *Room) Holds(vertices, edges int) bool {
	return r == nil || edges <= r.Budget/r.PerEdge || IsSparse(vertices, edges)
}

// IsSparse reports whether a graph has too few edges to gain from a spool.
func IsSparse(vertices, edges int) bool { return edges <= sparseEdges*vertices }

// InMemory returns the same room without a disk. The blocks then take much of its budget.
func (r *Room) InMemory() *Room {
	return &Room{Budget: r.Budget / 3, PerEdge: r.PerEdge, Meter: r.Meter}
}

// Show calls any Meter.
func (r *Room) Show(what string, done, total int) {
	if r.Meter != nil {
		r.Meter(what, done, total)
	}
}
