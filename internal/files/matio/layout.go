package matio

import (
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/matio/dimacs"
	"github.com/sddkit/sddkit/internal/files/matio/edgelist"
	"github.com/sddkit/sddkit/internal/files/matio/metis"
	"github.com/sddkit/sddkit/internal/files/matio/mtx"
	"github.com/sddkit/sddkit/internal/files/matio/npy"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// ReadLayout is the start of Read for ranks that share out a file's lines, as they can those of Matrix Market
// in coordinate form and of numbered edge lists. The layout of any other format is for ReadWhole.
func ReadLayout(s *textio.Source, o *coo.Options) (*coo.Layout, error) {
	whole := &coo.Layout{ReadWhole: func() (*coo.Matrix, error) { return readEntries(s, o) }}
	from := CanonicalFormat(o.From)
	if from != "" && from != coo.FromMarket && from != coo.FromEdges || s.HasPrefix(npy.Magic) || s.HasPrefix(npy.ZipMagic) {
		return whole, nil
	}
	h, err := s.Head()
	switch {
	case err != nil:
		return nil, err
	case from == coo.FromMarket, from == "" && mtx.HasBanner(h):
		if o.Columns != "" || !mtx.IsDivisible(h) {
			return whole, nil
		}
		l, err := mtx.ReadLayout(s, h, o)
		if err == nil && l.Rows != l.Columns {
			return nil, coo.ErrNotSquare(s, s.Line, int(l.Rows), int(l.Columns))
		}
		return l, err
	case len(h.Rows) == 0, from == "" && dimacs.Detect(h), edgelist.IsBipartite(h):
		return whole, nil
	case from == "" && o.Columns == "":
		if err := refuseForeign(s, h); err != nil {
			return nil, err
		}
		if rows := blankFields(h); mtx.MayBeBare(rows) || metis.Suspect(s.Name, rows, h.Whole) {
			return whole, nil
		}
	}
	return edgelist.ReadLayout(s, h, o)
}

// ReadWhole is the rest of Read, for a layout whose lines cannot be shared out.
func ReadWhole(l *coo.Layout, o *coo.Options) (*Listing, error) {
	read, err := l.ReadWhole()
	if err != nil {
		return nil, err
	}
	return file{read}.listing(o)
}
