package rankio

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/internal/files/matio/edgelist"
	"github.com/sddkit/sddkit/internal/files/table"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/files/vecio"
	"github.com/sddkit/sddkit/internal/ranks/distributed"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
)

func (f *vectorFile) openLabelled(head *textio.Head) (err error) {
	isNumber := func(label []byte) bool { _, ok := textio.ParseWhole(label); return ok }
	f.table, err = table.Open(f.Source, head, table.Spec{Labels: 1, Values: table.Numbers, Known: isNumber, Decimal: f.Options.Decimal})
	switch {
	case err != nil:
		return err
	case len(f.table.Sample) == 0:
		return f.ErrEmpty()
	case len(f.table.Values) == 0:
		return f.Errorf(f.table.Line, `the line is not "label value": each value follows its vertex's label or number here; only a vector in .npy or Matrix Market needs none`)
	}
	f.kind, f.width = byLabel, int64(len(f.table.Values))
	return nil
}

// readLabelled calls visit on the rank that owns each line's vertex.
func (f *vectorFile) readLabelled(visit func(v, column int, value float64) error) error {
	var refused error
	err := rounds(f.Team, func(yield func(batch[distributed.Entry]) error) error {
		if f.Source == nil {
			return nil
		}
		commit := func(entries []distributed.Entry, _ textio.Place) (func(), error) {
			return nil, yield(batch[distributed.Entry]{items: entries})
		}
		_, err := textio.Records[distributed.Entry]{Dialect: f.table.Dialect, Width: int(f.width), Parse: f.appendLine, Commit: commit}.Read(f.Source)
		return err
	}, func(b batch[distributed.Entry]) {
		for _, e := range deliver(f.Comm, b.items, f.names.owner) {
			if v, found := f.names.find(e.U); refused != nil {
				return
			} else if !found {
				refused = f.errorf("the system has no vertex %d; remove its line", e.U)
			} else if err := visit(v, int(e.V), e.W); err != nil {
				refused = f.errorf("vertex %d: %w", e.U, err)
			}
		}
	})
	if err := f.locate(f.share, err); err != nil {
		return err
	}
	return f.Agree(refused)
}

// deliver takes each entry to the owner of its U.
func deliver(comm *mpi.Comm, entries []distributed.Entry, owner func(int64) int) []distributed.Entry {
	out := make([][]distributed.Entry, comm.Size)
	for _, e := range entries {
		rank := owner(e.U)
		out[rank] = append(out[rank], e)
	}
	return slices.Concat(mpi.Deliver(comm, out)...)
}

// appendLine appends an entry for each value of a line "label value...": the label, the column and the value.
func (f *vectorFile) appendLine(s *textio.Splitter, entries []distributed.Entry, line []byte) ([]distributed.Entry, error) {
	t := f.table
	fields, err := t.Record(s, line)
	if fields == nil {
		return entries, err
	}
	label, err := edgelist.ParseNumber(fields[t.Labels[0]])
	if err != nil {
		return entries, err
	}
	var room [8]float64
	values, err := s.AppendNumbers(room[:0], t.ValuesOf(fields), len(t.Values))
	for column, value := range values {
		entries = append(entries, distributed.Entry{U: label, V: int64(column), W: value})
	}
	return entries, err
}

// openList opens a file of lines "label value...", which may be infinite if so stated.
func (r *Reader) openList(path string, names *Names, infinite bool) (*vectorFile, error) {
	return r.openVectors(path, names, func(f *vectorFile) error {
		head, err := f.Head()
		if err == nil {
			err = f.openLabelled(head)
		}
		if err != nil {
			return err
		}
		f.table.Infinite = infinite
		return f.divide()
	})
}

// Ground reads lines "label weight", and returns each vertex's conductance to the ground.
func (r *Reader) Ground(path string, names *Names) ([]float64, error) {
	f, err := r.openList(path, names, r.Options.GroundResists())
	defer f.close()
	if err != nil {
		return nil, err
	} else if f.width != 1 {
		return nil, f.errorf(`the lines have %d values, where --ground takes "label weight"`, f.width)
	}
	if f.Source != nil {
		err = vecio.CheckGroundName(f.Source, f.table, &r.Options)
	}
	if err = f.Agree(err); err != nil {
		return nil, err
	}
	conductance := f.columns[0]
	return conductance, f.readLabelled(func(v, _ int, w float64) error {
		if w < 0 {
			return fmt.Errorf("the weight %g is negative, and one to the ground cannot be; correct it", w)
		} else if r.Options.GroundResists() && w == 0 {
			return fmt.Errorf("the resistance is 0, and %w", errShorts)
		} else if r.Options.GroundResists() {
			w = 1 / w
		}
		if conductance[v] += w; !textio.IsFinite(conductance[v]) {
			return errors.New("the conductance to the ground is more than float64 holds; hold the vertex at 0 with --fix")
		}
		return nil
	})
}

// Fixed reads lines "label value...", and returns which vertices are held, and at what.
func (r *Reader) Fixed(path string, names *Names) (fixed []bool, values [][]float64, err error) {
	f, err := r.openList(path, names, false)
	defer f.close()
	if err != nil {
		return nil, nil, err
	}
	fixed = make([]bool, names.Len())
	return fixed, f.columns, f.readLabelled(func(v, column int, value float64) error {
		if earlier := f.columns[column][v]; fixed[v] && earlier != value {
			return fmt.Errorf("conflicting values: it is fixed at %g, and at %g; keep one", earlier, value)
		}
		f.columns[column][v], fixed[v] = value, fixed[v] || column == len(f.columns)-1
		return nil
	})
}
