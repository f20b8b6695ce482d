package load

import (
	"fmt"
	"os"
	"sync"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/spool"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// The bytes that commands need for each edge of a graph in memory.
const (
	// ForCopying is enough to reduce a graph and to print it, and ForSolving to solve or sparsify it.
	ForCopying = coo.BytesPerLine
	ForSolving = 96
	// forAnyWork is twice the graph itself. With less, no command can work on it.
	forAnyWork = 24
)

// A Room says what a command does with a graph that is too large for the memory.
type Room struct {
	coo.Overflow
	c    *cli.Context
	told sync.Once
}

// Spooling returns the room of a command that can work on a spooled graph, and otherwise needs so many bytes for each edge.
func Spooling(c *cli.Context, perEdge int) *Room {
	r := &Room{c: c}
	r.Room = &spool.Room{Budget: memory.Budget(), PerEdge: perEdge, Meter: c.Meter, Create: func() (*os.File, error) {
		file, err := c.CreateScratch()
		if err == nil {
			r.Tell("spooled to " + os.TempDir())
		}
		return file, err
	}}
	return r
}

// Whole returns the room of work that needs its graph in memory. Messages call it what.
func Whole(c *cli.Context, what string) *Room {
	r := &Room{c: c}
	r.Room = &spool.Room{Budget: memory.Budget(), PerEdge: forAnyWork, Meter: c.Meter}
	r.Room.Refusal = fmt.Errorf("the graph is too large for the %s of memory here, and %s needs all of it at once; "+
		"rpcheb solves it through the disk, alone or as sdd2lap | sparsify --spectral 0.5 | buildchain | rpcheb", r.budget(), what)
	return r
}

func (r *Room) budget() string { return textio.ByteCount(float64(r.Room.Budget)) }

// Tell says, once, what is done with a graph that is too large.
func (r *Room) Tell(how string) {
	r.told.Do(func() { r.c.Notice("the graph is too large for the %s of memory here, so it is %s", r.budget(), how) })
}

// options returns the reading flags, with the room.
func (r *Room) options() *coo.Options {
	o := readingOptions(r.c)
	o.Overflow = r.Overflow
	return o
}

// Reader returns the reader of streams.
func (r *Room) Reader() format.Reader { return format.Reader{Allocator: r.c.Host, Room: r.Room} }

// admit refuses graphs that a command needs in memory, if any is not.
func (r *Room) admit(name string, graphs ...*format.Graph) error {
	for _, g := range graphs {
		switch {
		case g.Spool == nil:
		case r.Room.Refusal != nil:
			return fmt.Errorf("%s: %w", name, r.Room.Refusal)
		case g.Spool.Err() == nil:
			r.Tell("read from its file for each pass")
		}
	}
	return nil
}

// graphsOf returns those that a command needs to work on one of a chain's levels.
func graphsOf(chain *format.Chain, level int) []*format.Graph {
	graphs := []*format.Graph{chain.Levels[level].Graph}
	if b := chain.Problem.Boundary; b != nil && level == 0 {
		graphs = append(graphs, b.Edges)
	}
	return graphs
}
