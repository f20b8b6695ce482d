package npy

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// ReadEdges reads an array with a row "u v" or "u v weight" for each edge. Its labels are whole numbers.
func ReadEdges(s *textio.Source, o *coo.Options) (*coo.Matrix, error) {
	columns, _, err := ReadColumns(s)
	if err != nil {
		return nil, err
	}
	if columns, err = pickColumns(s, columns, o.Columns); err != nil {
		return nil, err
	}
	ids, arcs := labels.NewInterner(), memory.Make[coo.Entry](s.On, len(columns[0]))
	var label []byte
	for k := range arcs {
		for j, end := range [2]*int32{&arcs[k].U, &arcs[k].V} {
			x := columns[j][k]
			if x != math.Trunc(x) || math.Abs(x) >= 1<<53 {
				return nil, s.Errorf(0, "row %d, counting from 1, has the label %g, which is not a whole number below 2^53; save the edges as text", k+1, x)
			}
			label = textio.AppendInt(label[:0], int64(x))
			*end = ids.ID(label)
		}
		if arcs[k].W = 1; len(columns) > 2 {
			arcs[k].W = columns[2][k]
		}
		if !isValue(arcs[k].W, o) {
			return nil, s.Errorf(0, "row %d, counting from 1, has the weight %g, which is not a finite number; correct it", k+1, arcs[k].W)
		}
	}
	list := &coo.List{Lists: slices.Collect(slices.Chunk(arcs, blockSize)), Count: len(arcs)}
	p := ids.Number(s.On, list)
	p.Reading = format.Reading{From: coo.FromEdges, Columns: o.Columns, Graph: true}
	return &coo.Matrix{Source: s, Problem: p, Arcs: list}, nil
}

// pickColumns obeys --columns, without which there must be two or three.
func pickColumns(s *textio.Source, all [][]float64, wanted string) (picked [][]float64, err error) {
	if len(all[0]) == 0 {
		return nil, s.ErrEmpty()
	} else if wanted == "" && len(all) != 2 && len(all) != 3 {
		return nil, s.Errorf(0, "the array is %d by %d, where a list of m edges is m by 2 or m by 3; transpose it, or give --columns", len(all[0]), len(all))
	} else if wanted == "" {
		return all, nil
	}
	for name := range strings.SplitSeq(wanted, ",") {
		j, err := strconv.Atoi(strings.TrimSpace(name))
		if err != nil || j < 1 || j > len(all) {
			return nil, s.Errorf(0, "the array has the columns 1 to %d, and no column %q; correct --columns", len(all), name)
		}
		picked = append(picked, all[j-1])
	}
	return picked, nil
}
