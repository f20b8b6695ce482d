package mtx

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// IsDivisible reports whether h is the start of a file in coordinate form, with a size line and no index 0.
func IsDivisible(h *textio.Head) bool {
	banner, declared := findBanner(h)
	if len(h.Rows) == 0 || declared && slices.Contains(bannerWords(banner), "array") || !declared && !HasSize(h) {
		return false
	}
	dialect := textio.SniffDialect(h.Rows[:1], 3, textio.AllNumeric)
	return !slices.ContainsFunc(h.Rows[1:], func(r textio.Row) bool {
		fields := dialect.FieldsOf(r)
		indices, _ := textio.WholeNumbers(fields[:min(2, len(fields))])
		return slices.Contains(indices, 0)
	})
}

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
		if ok && index[0] == 0 {
			return ends, 0, false, errors.New("indices from 0 are not supported across ranks; add 1 to each")
		}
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
