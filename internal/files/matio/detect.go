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

// Formats returns the values of --from.
func Formats() []string {
	return []string{coo.FromMarket, coo.FromEdges, "csv", "tsv", coo.FromMETIS, coo.FromDIMACS, "gr", coo.FromNPY, coo.FromNPZ}
}

// CanonicalFormat returns the name under which a value of --from is recorded.
func CanonicalFormat(from string) string {
	switch from {
	case "csv", "tsv":
		return coo.FromEdges
	case "gr":
		return coo.FromDIMACS
	}
	return from
}

func readEntries(s *textio.Source, o *coo.Options) (*coo.Matrix, error) {
	from := CanonicalFormat(o.From)
	switch {
	case from == coo.FromNPY, from == "" && s.HasPrefix(npy.Magic):
		return npy.ReadDense(s, o)
	case from == coo.FromEdges && s.HasPrefix(npy.Magic):
		return npy.ReadEdges(s, o)
	case from == coo.FromNPZ, from == "" && s.HasPrefix(npy.ZipMagic):
		return npy.ReadSparse(s, o)
	}
	h, err := s.Head()
	if err != nil {
		return nil, err
	}
	switch {
	case from == coo.FromMarket && !mtx.HasBanner(h) && !mtx.HasSize(h):
		return edgelist.ReadTriplets(s, h, o)
	case from == coo.FromMarket && len(h.All) > 0, from == "" && mtx.HasBanner(h):
		return mtx.Read(s, h, o)
	case len(h.Rows) == 0:
		return nil, s.ErrEmpty()
	case from == coo.FromMETIS:
		return metis.Read(s, h)
	case from == coo.FromDIMACS, from == "" && dimacs.Detect(h):
		return dimacs.Read(s, h, o)
	case from == "" && o.Columns == "" && !edgelist.IsBipartite(h):
		if c, err := readUnmarked(s, h, o); c != nil || err != nil {
			return c, err
		}
	}
	return edgelist.Read(s, h, o)
}

// readUnmarked reads the formats that only their shape tells from an edge list. It
// returns nothing, and consumes nothing, if the file has none of those shapes.
func readUnmarked(s *textio.Source, h *textio.Head, o *coo.Options) (*coo.Matrix, error) {
	rows := blankFields(h)
	if err := refuseForeign(s, h); err != nil {
		return nil, err
	}
	if c, err := mtx.TryBare(s, rows, o); c != nil || err != nil {
		return c, err
	}
	return metis.Try(s, rows)
}

// blankFields splits the first rows at blanks.
func blankFields(h *textio.Head) [][][]byte {
	rows := make([][][]byte, len(h.Rows))
	for i, r := range h.Rows {
		rows[i] = textio.Dialect{Separator: textio.Blanks}.FieldsOf(r)
	}
	return rows
}
