package mtx

import (
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// Columns is a matrix of any shape that is read as vectors.
type Columns struct {
	Rows, Width int
	source      *textio.Source
	header      *header
	// An array of one column is read into dense, and any other matrix into arcs.
	dense [][]float64
	arcs  *coo.List
}

// ReadColumns reads all of s. It takes no memory for the entries that are not listed.
func ReadColumns(s *textio.Source, h *textio.Head, decimal string) (*Columns, error) {
	m, err := readHeader(s, h, decimal, coo.Overflow{})
	if err != nil {
		return nil, err
	}
	c := &Columns{Rows: m.rows, Width: m.columns, source: s, header: m}
	if !m.array || m.columns != 1 {
		c.arcs, _, err = m.readEntries(s, nil)
	} else if c.dense, err = s.MakeColumns(m.line, m.rows, 1); err == nil {
		_, err = m.readValues(s, c.dense[0])
	}
	return c, err
}

// Dense returns the vectors.
func (c *Columns) Dense() ([][]float64, error) {
	if c.dense != nil {
		return c.dense, nil
	}
	columns, err := c.source.MakeColumns(c.header.line, c.Rows, c.Width)
	if err != nil {
		return nil, err
	}
	for _, list := range c.arcs.Lists {
		for _, a := range list {
			if columns[a.V][a.U] += a.W; c.header.storage == coo.OneTriangle && a.U != a.V {
				columns[a.U][a.V] += a.W
			}
		}
	}
	return columns, c.source.CheckFinite(columns)
}
