package resistance

import (
	"fmt"
	"os"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// A dropStore keeps the voltage across each edge of a graph, for many solutions. The first ones stay in memory as
// potentials. Those beyond its room go to a temporary file, edge by edge, so that any run of edges can be read back.
type dropStore struct {
	on      *host.Host
	graph   *graph.Graph
	columns []dropColumn
	// room is in bytes, and the last potentials in memory may go past it.
	room int
	file *os.File
	size int64
}

// A dropColumn is all zeros until it is put.
type dropColumn struct {
	potentials []float64
	spilled    bool
	offset     int64
}

func spillError(err error) error {
	return fmt.Errorf("the potentials of so many points need a temporary file: %w; set TMPDIR to a directory with room", err)
}

func newDropStore(on *host.Host, g *graph.Graph, columns, room int) *dropStore {
	return &dropStore{on: on, graph: g, columns: make([]dropColumn, columns), room: room}
}

// put stores a column, given as potentials.
func (s *dropStore) put(column int, x []float64) error {
	if s.room > 0 {
		kept := memory.Raw[float64](s.on, len(x))
		copy(kept, x)
		s.columns[column].potentials = kept
		s.room -= 8 * len(x)
		return nil
	}
	s.columns[column] = dropColumn{spilled: true, offset: s.size}
	if err := s.spill(x); err != nil {
		return spillError(err)
	}
	return nil
}

// spill appends to the file the drop of x across each edge.
func (s *dropStore) spill(x []float64) error {
	if err := s.open(); err != nil {
		return err
	}
	g := s.graph
	drops := make([]float64, 0, min(2*dropsPerWrite, g.Edges()))
	for u := range g.N {
		to, _ := g.Row(u)
		for _, v := range to {
			drops = append(drops, x[u]-x[v])
		}
		if len(drops) < dropsPerWrite && u < g.N-1 {
			continue
		}
		if _, err := s.file.Write(memory.View[byte](drops)); err != nil {
			return err
		}
		s.size += 8 * int64(len(drops))
		drops = drops[:0]
	}
	return nil
}

// open creates the file, unless there is one.
func (s *dropStore) open() (err error) {
	if s.file != nil {
		return nil
	}
	s.file, err = os.CreateTemp("", "sddkit-")
	if err != nil {
		return err
	}
	// Without a name, the file goes when the process does.
	return os.Remove(s.file.Name())
}

// gather fills drops with a row of all the columns for each edge from first on, whose lower ends are from.
// scratch has room for one column. Threads may call it at once.
func (s *dropStore) gather(drops, scratch []float64, first int, from []int32) error {
	to := s.graph.To[first:][:len(from)]
	width := len(s.columns)
	for j, column := range s.columns {
		x := column.potentials
		switch {
		case x != nil:
			for k, u := range from {
				scratch[k] = x[u] - x[to[k]]
			}
		case column.spilled:
			if _, err := s.file.ReadAt(memory.View[byte](scratch), column.offset+8*int64(first)); err != nil {
				return spillError(err)
			}
		default:
			clear(scratch)
		}
		for k, drop := range scratch {
			drops[k*width+j] = drop
		}
	}
	return nil
}

func (s *dropStore) close() {
	if s.file != nil {
		_ = s.file.Close() // Nothing in it is still needed.
	}
}
