package mtx

import (
	"github.com/sddkit/sddkit/internal/matio/coo"
	"github.com/sddkit/sddkit/internal/textio"
)

// ReadColumns reads a matrix of any shape as vectors.
func ReadColumns(s *textio.Source, h *textio.Head, decimal string) ([][]float64, error) {
	m, err := readHeader(s, h, decimal)
	if err != nil {
		return nil, err
	}
	var arcs *coo.List
	if !m.array || m.columns != 1 {
		if arcs, _, err = m.readEntries(s, nil); err != nil {
			return nil, err
		}
	}
	columns, err := s.MakeColumns(m.line, m.rows, m.columns)
	if err != nil {
		return nil, err
	} else if arcs == nil {
		_, err := m.readValues(s, columns[0])
		return columns, err
	}
	for _, list := range arcs.Lists {
		for _, a := range list {
			if columns[a.V][a.U] += a.W; m.storage == coo.OneTriangle && a.U != a.V {
				columns[a.U][a.V] += a.W
			}
		}
	}
	return columns, s.CheckFinite(columns)
}
