package spectral

import (
	"fmt"
	"os"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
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

func (s *dropStore) put(column int, x []float64) error {
	if s.room > 0 {
		s.columns[column].potentials, s.room = memory.Raw[float64](s.on, len(x)), s.room-8*len(x)
		copy(s.columns[column].potentials, x)
		return nil
	}
	s.columns[column] = dropColumn{spilled: true, offset: s.size}
	if err := s.spill(x); err != nil {
		return spillError(err)
	}
	return nil
}

func (s *dropStore) spill(x []float64) (err error) {
	const batch = 1 << 16
	if s.file == nil {
		// Without a name, the file goes when the process does.
		if s.file, err = os.CreateTemp("", "sddkit-"); err != nil {
			return err
		} else if err = os.Remove(s.file.Name()); err != nil {
			return err
		}
	}
	g, drops := s.graph, make([]float64, 0, min(batch, s.graph.Edges()))
	for u := 0; u < g.N && err == nil; u++ {
		to, _ := g.Row(u)
		for _, v := range to {
			drops = append(drops, x[u]-x[v])
		}
		if len(drops) >= batch/2 || u == g.N-1 {
			_, err = s.file.Write(memory.View[byte](drops))
			s.size, drops = s.size+8*int64(len(drops)), drops[:0]
		}
	}
	return err
}

// gather fills drops with a row of all the columns for each edge from first on, whose lower ends are from.
// scratch has room for one column. Threads may call it at once.
func (s *dropStore) gather(drops, scratch []float64, first int, from []int32) error {
	to, width := s.graph.To[first:][:len(from)], len(s.columns)
	for j, column := range s.columns {
		switch x := column.potentials; {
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
