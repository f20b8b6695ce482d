package mtx

import (
	"slices"

	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// MayBeBare reports whether a file's first rows are "n n m", and then entries that fit.
func MayBeBare(rows [][][]byte) bool {
	size, ok := textio.WholeNumbers(rows[0])
	if !ok || len(size) != 3 || size[0] != size[1] || len(rows)-1 > size[2] {
		return false
	}
	for _, fields := range rows[1:] {
		if ends, ok := textio.WholeNumbers(fields[:min(2, len(fields))]); !ok || len(ends) < 2 || slices.Max(ends) > size[0] || len(fields) > 3 {
			return false
		}
	}
	return true
}

// TryBare reads Matrix Market without a banner: "n n m", then m entries that fit.
func TryBare(s *textio.Source, rows [][][]byte, o *coo.Options) (*coo.Matrix, error) {
	if !MayBeBare(rows) {
		return nil, nil
	}
	size, _ := textio.WholeNumbers(rows[0])
	whole, h, err := s.Fork()
	if err != nil || s.DataLines()-1 != size[2] {
		return nil, err
	}
	c, err := Read(whole, h, o)
	if err == nil {
		s.Notice(0, "there is no banner, but the first line gives the size and counts the entries, so this is Matrix Market")
	}
	return c, err
}

// HasSize reports whether the first row of a file without a banner is a size line, and not an entry:
// the others lie within it, or are as many as it says.
func HasSize(h *textio.Head) bool {
	if len(h.Rows) == 0 {
		return true
	}
	d := textio.SniffDialect(h.Rows[:1], 3, textio.AllNumeric)
	size, ok := textio.WholeNumbers(d.FieldsOf(h.Rows[0]))
	if !ok || len(size) != 3 {
		return false
	}
	counted := h.Whole && len(h.Rows)-1 == size[2]
	within := !slices.ContainsFunc(h.Rows[1:], func(r textio.Row) bool {
		fields := d.FieldsOf(r)
		ends, _ := textio.WholeNumbers(fields[:min(2, len(fields))])
		return len(ends) == 2 && (ends[0] > size[0] || ends[1] > size[1])
	})
	return within && counted || size[0] == size[1] && (within || counted && size[0] > 2)
}
