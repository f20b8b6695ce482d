package rankio

import (
	"cmp"
	"fmt"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/matio/mtx"
	"github.com/sddkit/sddkit/internal/files/matio/npy"
	"github.com/sddkit/sddkit/internal/files/table"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/ranks/distributed"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
)

// Vectors are a rank's rows of some columns.
type Vectors struct {
	Columns [][]float64
	// Form is "txt", "mtx" or "npy", and Flat says that one column is an array of one dimension.
	Form string
	Flat bool
}

// The ways in which a file lists vectors.
const (
	inText = iota
	inNPY
	inArray
	inCoordinates
	byLabel
)

// A shape is what the top of a file of vectors says. Rank 0 tells the others.
type shape struct {
	kind int
	// rows is that of text only once it has been read.
	rows, width     int64
	byColumns, flat bool
	// indexed says that the first column of text numbers the rows.
	indexed bool
}

// A vectorFile is a share of a file of vectors.
type vectorFile struct {
	*Reader
	*share
	shape
	names *Names
	// fromMETIS says that text has no labels, and may have a last row for the ground.
	fromMETIS bool
	// One of these describes the rest of the source, if the rank has one.
	array  *npy.Table
	layout *coo.Layout
	table  *table.Table

	columns [][]float64
}

// Vectors reads a value in each column for each of names. Text has labels if the names are labels.
func (r *Reader) Vectors(path string, names *Names) (*Vectors, error) {
	return r.vectors(path, names, false)
}

func (r *Reader) vectors(path string, names *Names, fromMETIS bool) (*Vectors, error) {
	f, err := r.openVectors(path, names, func(f *vectorFile) error { return f.readTop(names.Labelled() && !fromMETIS) })
	f.fromMETIS = fromMETIS
	defer f.close()
	if err != nil {
		return nil, err
	}
	v := &Vectors{Form: "txt", Flat: f.flat}
	switch f.kind {
	case inNPY:
		v.Form, err = coo.FromNPY, f.readNPY()
	case inArray:
		v.Form, err = coo.FromMarket, f.readValues()
	case inCoordinates:
		v.Form, err = coo.FromMarket, f.readCoordinates()
	case byLabel:
		err = f.readLabelled(func(v, column int, value float64) error { f.columns[column][v] += value; return nil })
	default:
		err = f.readValues()
	}
	if err != nil {
		return nil, err
	}
	v.Columns = f.columns
	return v, f.checkFinite()
}

func (r *Reader) openVectors(path string, names *Names, readTop func(*vectorFile) error) (f *vectorFile, err error) {
	f = &vectorFile{Reader: r, names: names, shape: shape{flat: true}}
	if f.share, err = r.openTogether(path, r.Rank, r.Size); err != nil {
		return f, err
	}
	if f.Source != nil {
		err = readTop(f)
	}
	if err = r.agree(err); err != nil {
		return f, err
	}
	f.shape = mpi.Broadcast(r.Comm, 0, []shape{f.shape})[0]
	if f.kind != inText && f.kind != byLabel && f.rows != names.Ranges.Total() {
		return f, f.errRows()
	}
	if room := textio.NewEnv(r.On, nil).Memory; r.Any(f.width == 0 || float64(f.width)*float64(8*names.Len()+24) > float64(room)) {
		return f, f.errorf("it has %d columns; give at least one, and no more than the ranks' memory holds", f.width)
	}
	f.columns = make([][]float64, f.width)
	for j := range f.columns {
		f.columns[j] = memory.Make[float64](r.On, names.Len())
	}
	return f, nil
}

func (f *vectorFile) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", displayName(f.path), fmt.Errorf(format, args...))
}

func (f *vectorFile) errRows() error {
	remedy := "give one row for each unknown"
	if f.width == f.names.Ranges.Total() {
		remedy = "transpose it, so that each vector is a column"
	} else if f.kind == inText && f.rows == f.names.Ranges.Total()+1 {
		remedy += ", and if the first is a header such as 0,1, remove it or name its columns"
	}
	return f.errorf("it has %d rows, but the system has %d unknowns; %s", f.rows, f.names.Ranges.Total(), remedy)
}

func (f *vectorFile) readTop(labelled bool) (err error) {
	if f.HasPrefix(npy.Magic) {
		if f.array, err = npy.OpenTable(f.Source); err == nil {
			f.shape = shape{kind: inNPY, rows: f.array.Rows, width: f.array.Columns, byColumns: f.array.Fortran, flat: f.array.Flat}
			f.Allow(8 * float64(f.names.Ranges.Total()) * float64(f.width))
		}
		return err
	}
	head, err := f.Head()
	switch {
	case err != nil:
		return err
	case mtx.HasBanner(head):
		err = f.readBanner(head)
	case labelled:
		err = f.openLabelled(head)
	default:
		err = f.openRows(head)
	}
	if err != nil {
		return err
	}
	return f.divide()
}

func (f *vectorFile) readBanner(head *textio.Head) (err error) {
	if f.layout, err = mtx.ReadLayout(f.Source, head, &coo.Options{Decimal: f.Options.Decimal}); err != nil {
		return err
	} else if f.layout.Storage == coo.OneTriangle {
		return f.errorf("vectors in symmetric storage are not supported across ranks; write them as general")
	}
	if f.kind, f.rows, f.width, f.byColumns = inCoordinates, f.layout.Rows, f.layout.Columns, true; f.layout.Array {
		f.kind = inArray
	}
	return nil
}

func (f *vectorFile) openRows(head *textio.Head) (err error) {
	isRow := func(label []byte) bool {
		number, ok := textio.ParseWhole(label)
		return ok && number >= f.names.first && number-f.names.first < f.names.Ranges.Total()
	}
	if f.table, err = table.Open(f.Source, head, table.Spec{Values: table.Numbers, Known: isRow, Decimal: f.Options.Decimal}); err != nil {
		return err
	} else if len(f.table.Sample) == 0 {
		return f.ErrEmpty()
	}
	t := f.table
	if len(t.Labels) > 0 {
		f.kind = byLabel
	}
	f.width, f.indexed = int64(len(t.Values)), t.KeepsIndex()
	return nil
}

func (f *vectorFile) readNPY() error {
	err := rounds(f.Team, func(yield func(batch[float64]) error) error {
		lo, hi := int64(0), f.rows*f.width
		if f.Source == nil {
			return nil
		} else if f.isDivided() {
			parts := distributed.EvenRanges(hi, f.parts)
			lo, hi = parts[f.part], parts[f.part+1]
		}
		return f.array.Read(lo, hi, func(first int64, values []float64) error { return yield(batch[float64]{first, values}) })
	}, f.place)
	return f.agree(err)
}

// readValues reads rows of text, or the values of a Matrix Market array.
func (f *vectorFile) readValues() error {
	count := 0
	held, err := hold(f.Reader, f.share, func(yield func(batch[float64]) error) error {
		visit := func(values []float64) error {
			count += len(values)
			return yield(batch[float64]{int64(count - len(values)), values})
		}
		if f.Source == nil {
			return nil
		} else if f.table == nil {
			return textio.EachBatch(f.Source, f.layout.Dialect, nil, 1, visit)
		}
		return textio.EachBatch(f.Source, f.table.Dialect, f.table.Picks(), int(f.width), visit)
	})
	if err != nil {
		return err
	}
	total, before := f.total(f.share, count)
	if f.span == nil {
		before = 0
	}
	n := f.names.Ranges.Total()
	switch f.rows = total / f.width; {
	case f.kind == inArray && total != n*f.width:
		return f.errorf("the file has %d values, and its header declares %d; it is cut short, or the header is wrong", total, n*f.width)
	case f.fromMETIS && f.rows == n+1:
	case f.rows != n:
		return f.errRows()
	}
	drain(f.Comm, held, func(b batch[float64]) {
		first := b.tag + before
		within := min(max(0, n*f.width-first), int64(len(b.items)))
		f.place(batch[float64]{first, b.items[:within]})
	})
	return f.agree(f.dropIndex())
}

// place takes values to their owners. The tag is the first one's position in the file.
func (f *vectorFile) place(b batch[float64]) {
	// A run is some values that follow each other in the file, from a position on.
	type run struct{ first, count int64 }
	ranges, runs, values := f.names.Ranges, make([][]run, f.Size), make([][]float64, f.Size)
	for at, rest := b.tag, b.items; len(rest) > 0; {
		row, _ := f.cell(at)
		owner := ranges.Owner(row)
		count := ranges[owner+1] - row
		if !f.byColumns {
			count = ranges[owner+1]*f.width - at
		}
		count = min(count, int64(len(rest)))
		runs[owner], values[owner] = append(runs[owner], run{at, count}), append(values[owner], rest[:count]...)
		at, rest = at+count, rest[count:]
	}
	values = mpi.Deliver(f.Comm, values)
	for rank, arrived := range mpi.Deliver(f.Comm, runs) {
		for _, run := range arrived {
			f.store(run.first, values[rank][:run.count])
			values[rank] = values[rank][run.count:]
		}
	}
}

func (f *vectorFile) cell(position int64) (row, column int64) {
	if n := f.names.Ranges.Total(); f.byColumns {
		return position % n, position / n
	}
	return position / f.width, position % f.width
}

func (f *vectorFile) store(position int64, values []float64) {
	row, column := f.cell(position)
	if row -= f.names.Ranges[f.Rank]; f.byColumns || f.width == 1 {
		copy(f.columns[column][row:], values)
		return
	}
	for _, value := range values {
		f.columns[column][row] = value
		if column++; column == f.width {
			row, column = row+1, 0
		}
	}
}

// dropIndex drops a first column that the header calls an index.
func (f *vectorFile) dropIndex() error {
	if !f.indexed {
		return nil
	}
	index, ranges := f.columns[0], f.names.Ranges
	if f.columns = f.columns[1:]; len(f.columns) == 0 {
		return f.errorf("it has no columns but its index; give at least one vector")
	}
	var previous []int64
	if len(index) > 0 && ranges[f.Rank] > 0 {
		previous = []int64{ranges[f.Rank] - 1}
	}
	index = append(distributed.Fetch(f.Comm, ranges, previous, index), index...)
	for i := 1; i < len(index); i++ {
		if index[i] <= index[i-1] {
			return f.errorf("the index goes from %g to %g, but the rows must be in the order of the unknowns; sort them by it, or if they are in order, remove it", index[i-1], index[i])
		}
	}
	return nil
}

func (f *vectorFile) readCoordinates() error {
	count := 0
	err := rounds(f.Team, func(yield func(batch[distributed.Entry]) error) (err error) {
		if f.Source != nil {
			_, err = f.layout.Each(f.Source, func(entries []coo.WideEntry, _ textio.Place) error {
				count += len(entries)
				return yield(batch[distributed.Entry]{items: entries})
			})
		}
		return err
	}, func(b batch[distributed.Entry]) {
		for _, e := range deliver(f.Comm, b.items, f.names.Ranges.Owner) {
			f.columns[e.V][e.U-f.names.Ranges[f.Rank]] += e.W
		}
	})
	if err := f.locate(f.share, err); err != nil {
		return err
	}
	if count = f.Count(count); f.Rank == 0 && int64(count) != f.layout.Entries {
		err = f.errorf("the file has %d entries, and its header declares %d; it is cut short, or the header is wrong", count, f.layout.Entries)
	}
	return f.Agree(err)
}

func (f *vectorFile) checkFinite() error {
	bad := -1
	for _, column := range f.columns {
		for v := 0; v < len(column) && bad < 0; v++ {
			if !textio.IsFinite(column[v]) {
				bad = v
			}
		}
	}
	v, found := mpi.FirstOf(f.Comm, f.names.Ranges[f.Rank]+int64(bad), bad >= 0)
	if !found {
		return nil
	}
	return f.errorf("the value for unknown %s is not a finite number; correct it", f.names.Name(v))
}

// Parts reads the rank that is to own each vertex, as gpmetis writes it.
func (r *Reader) Parts(path string, names *Names) ([]int32, error) {
	v, err := r.vectors(path, names, true)
	if err != nil {
		return nil, err
	}
	parts := make([]int32, names.Len())
	for i, part := range v.Columns[0] {
		if parts[i] = int32(max(0, min(part, float64(r.Size-1)))); float64(parts[i]) != part || len(v.Columns) > 1 {
			err = cmp.Or(err, fmt.Errorf("%s: row %d is not one whole number from 0 to %d; partition the graph into as many parts as there are ranks", displayName(path), names.Ranges[r.Rank]+int64(i)+1, r.Size-1))
			break
		}
	}
	return parts, r.Agree(err)
}
