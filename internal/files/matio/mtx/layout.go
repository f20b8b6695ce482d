package mtx

import (
	"bytes"
	"fmt"

	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// ReadLayout consumes the header. No size is too large for it.
func ReadLayout(s *textio.Source, h *textio.Head, o *coo.Options) (*coo.Layout, error) {
	m, err := parseHeader(s, h, o.Decimal)
	if err != nil {
		return nil, err
	}
	s.Allow(32 * max(float64(m.entries), float64(m.rows)))
	m.dialect.Infinite = o.Resistances
	l := &coo.Layout{
		Syntax:    coo.Syntax{Dialect: m.dialect, First: 1, LimitU: uint64(m.rows), LimitV: uint64(m.columns), Value: coo.Always},
		ParseLine: m.parseWide,
		Declared:  coo.Declared{Rows: int64(m.rows), Columns: int64(m.columns), Entries: int64(m.entries), Storage: m.storage, Graph: m.pattern, Array: m.array},
	}
	if m.pattern {
		l.Value = coo.Never
	}
	return l, nil
}

func (m *header) parseWide(s *textio.Splitter, line []byte) (ends [2]int64, value float64, found bool, err error) {
	fields, err := m.entryFields(s, line)
	if fields == nil {
		return ends, 0, false, err
	}
	for i, most := range [2]int{m.rows, m.columns} {
		index, ok := textio.WholeNumbers([][]byte{bytes.TrimPrefix(fields[i], []byte("+"))})
		if !ok || index[0] < 1 || index[0] > most {
			return ends, 0, false, fmt.Errorf("the index %s is out of range: the header allows the whole numbers from 1 to %d", textio.Quoted(fields[i]), most)
		}
		ends[i] = int64(index[0])
	}
	if value = 1; !m.pattern {
		value, err = s.Number(fields[2])
	}
	return ends, value, true, err
}
