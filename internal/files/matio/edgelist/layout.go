package edgelist

import (
	"fmt"
	"math"

	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// ReadLayout consumes any title and header of an edge list whose labels are whole numbers.
func ReadLayout(s *textio.Source, h *textio.Head, o *coo.Options) (*coo.Layout, error) {
	r, err := open(s, h, o)
	if err != nil {
		return nil, err
	} else if r.vertices > 0 {
		return &coo.Layout{ReadWhole: func() (*coo.Matrix, error) { return r.readWhole(o) }}, nil
	}
	declared := coo.Declared{Labelled: true, Graph: true, Storage: r.storage}
	return &coo.Layout{Syntax: r.syntax(math.MaxInt64), ParseLine: r.parseWide, CheckCount: r.checkCount, Declared: declared}, nil
}

func (r *reader) parseWide(s *textio.Splitter, line []byte) (ends [2]int64, weight float64, found bool, err error) {
	fields, err := r.Record(s, line)
	if fields == nil {
		return ends, 0, false, err
	}
	for i := range ends {
		if ends[i], err = ParseNumber(fields[r.Labels[i]]); err != nil {
			return ends, 0, false, err
		}
	}
	weight, err = r.parseWeight(s, fields, line)
	return ends, weight, true, err
}

// ParseNumber reads a label where only whole numbers will do. The least int64 is not one of them.
func ParseNumber(label []byte) (int64, error) {
	number, ok := textio.ParseWhole(label)
	if !ok || number == math.MinInt64 {
		return 0, fmt.Errorf("the label %s is not a whole number of 64 bits, and labels of text are not supported across ranks; number the vertices, as lapcat --to mtx does", textio.Quoted(label))
	}
	return number, nil
}
