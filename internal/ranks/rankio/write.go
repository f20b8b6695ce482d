package rankio

import (
	"io"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/matio/mtx"
	"github.com/sddkit/sddkit/internal/files/matio/npy"
	"github.com/sddkit/sddkit/internal/files/vecio"
	"github.com/sddkit/sddkit/internal/ranks/distributed"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
)

// Write has rank 0 write v to w, which is nil on the others, in a form that vecio.Form returns.
// All ranks print their rows at once, and hand them over in turn.
func Write(t distributed.Team, w io.Writer, v *Vectors, names *Names) error {
	rows, width := int(names.Ranges.Total()), len(v.Columns)
	own := labels.OfUnknowns(&format.Problem{Unknowns: names.Len(), Numbers: names.labels})
	switch v.Form {
	case coo.FromNPY:
		return funnel(t, w, npy.Header(rows, width, v.Flat && width == 1), func(w io.Writer) error { return npy.WriteRows(t.On, w, v.Columns) })
	case coo.FromMarket:
		header := []byte(mtx.ArrayHeader(rows, width))
		for _, column := range v.Columns {
			if err := funnel(t, w, header, func(w io.Writer) error {
				return vecio.Write(t.On, w, "txt", [][]float64{column}, labels.Numbered(len(column)))
			}); err != nil {
				return err
			}
			header = nil
		}
		return nil
	}
	return funnel(t, w, nil, func(w io.Writer) error { return vecio.Write(t.On, w, v.Form, v.Columns, own) })
}

// pieces is a text in memory.
type pieces struct {
	distributed.Team
	arena memory.Arena
	all   [][]byte
}

func (p *pieces) Write(text []byte) (int, error) {
	const longest = 1 << 20
	for at := 0; at < len(text); at += longest {
		p.all = append(p.all, memory.Clone(p.On, &p.arena, text[at:min(len(text), at+longest)]))
	}
	return len(text), nil
}

// funnel writes a header, and then what each rank prints. Rank 0 takes one piece at a time, and none after a failure.
func funnel(t distributed.Team, w io.Writer, header []byte, print func(io.Writer) error) (err error) {
	text := &pieces{Team: t}
	if t.Rank > 0 {
		err = print(text)
	} else if _, err = w.Write(header); err == nil {
		err = print(w)
	}
	lengths := make([]int, len(text.all))
	for i, piece := range text.all {
		lengths[i] = len(piece)
	}
	var room []byte
	for rank, lengths := range mpi.Gather(t.Comm, lengths) {
		if len(lengths) == 0 {
			continue
		}
		wanted := []bool{err == nil}
		t.Start([]mpi.Message{{Rank: rank, Data: memory.View[byte](wanted)}}, nil)()
		for i := 0; i < len(lengths) && wanted[0]; i++ {
			room = memory.Resize(t.On, room, lengths[i])
			if t.Start(nil, []mpi.Message{{Rank: rank, Data: room}})(); err == nil {
				_, err = w.Write(room)
			}
		}
	}
	if wanted := []bool{false}; len(text.all) > 0 {
		t.Start(nil, []mpi.Message{{Data: memory.View[byte](wanted)}})()
		for i := 0; i < len(text.all) && wanted[0]; i++ {
			t.Start([]mpi.Message{{Data: text.all[i]}}, nil)()
		}
	}
	return t.Agree(err)
}
