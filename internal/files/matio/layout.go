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

// ReadLayout is the start of Read for ranks that share out a file's lines. It takes
// Matrix Market in coordinate form and numbered edge lists, and refuses the other formats by name.
func ReadLayout(s *textio.Source, o *coo.Options) (*coo.Layout, error) {
	unsupported := func(what string) error {
		return s.Errorf(0, "%s is not supported across ranks; convert it with lapcat --to mtx, or to a stream with sdd2lap", what)
	}
	from := CanonicalFormat(o.From)
	if from != "" && from != coo.FromMarket && from != coo.FromEdges {
		return nil, unsupported("--from " + o.From)
	} else if s.HasPrefix(npy.Magic) || s.HasPrefix(npy.ZipMagic) {
		return nil, unsupported("a matrix in .npy or .npz")
	}
	h, err := s.Head()
	switch {
	case err != nil:
		return nil, err
	case from == coo.FromMarket && !mtx.HasBanner(h) && !mtx.HasSize(h):
		return nil, unsupported("a list of entries without a size line")
	case from == coo.FromMarket && len(h.All) > 0, from == "" && mtx.HasBanner(h):
		l, err := mtx.ReadLayout(s, h, o)
		switch {
		case err != nil:
			return nil, err
		case o.Columns != "":
			return nil, s.Errorf(0, "--columns is for edge lists, and this is Matrix Market; drop the flag, or give --from edges")
		case l.Rows != l.Columns:
			return nil, coo.ErrNotSquare(s, s.Line, int(l.Rows), int(l.Columns))
		case l.Array:
			return nil, unsupported("a dense array")
		}
		return l, nil
	case len(h.Rows) == 0:
		return nil, s.ErrEmpty()
	case from == "" && dimacs.Detect(h):
		return nil, unsupported("DIMACS")
	case edgelist.IsBipartite(h):
		return nil, unsupported("a bipartite graph whose sides are numbered apart")
	case from == "" && o.Columns == "":
		if err := refuseForeign(s, h); err != nil {
			return nil, err
		} else if metis.Suspect(s.Name, blankFields(h), h.Whole) {
			return nil, unsupported("METIS, which this looks like unless you give --from edges,")
		}
	}
	return edgelist.ReadLayout(s, h, o)
}
