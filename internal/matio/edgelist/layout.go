package edgelist

import (
	"fmt"
	"math"

	"github.com/sddkit/sddkit/internal/matio/coo"
	"github.com/sddkit/sddkit/internal/textio"
)

// ReadLayout consumes any title and header of an edge list whose labels are whole numbers.
func ReadLayout(s *textio.Source, h *textio.Head, o *coo.Options) (*coo.Layout, error) {
	konect := readKONECT(h)
	r, err := open(s, h, o, konect)
	if err != nil {
		return nil, err
	}
	r.review(o, konect.marked)
	l := &coo.Layout{Syntax: r.syntax(math.MaxInt64), ParseLine: r.parseWide, Declared: coo.Declared{Labelled: true, Graph: true}}
	l.Finish = func() {
		if r.mixed.Load() && o.From == "" {
			s.Warn(0, mixedWarning)
		}
	}
	if o.From == "" && r.Header == nil && len(r.Sample) > 0 {
		l.Sizes, _ = textio.WholeNumbers(r.Sample[0])
	}
	return l, nil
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
	if weight, err = r.parseWeight(s, fields, line); math.IsNaN(weight) {
		weight = 1
	}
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
