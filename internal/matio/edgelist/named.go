package edgelist

import (
	"strconv"

	"github.com/sddkit/sddkit/internal/labels"
	"github.com/sddkit/sddkit/internal/matio/coo"
	"github.com/sddkit/sddkit/internal/table"
	"github.com/sddkit/sddkit/internal/textio"
)

// ReadNamed reads an edge list whose labels must be among names.
func ReadNamed(s *textio.Source, h *textio.Head, names *labels.Names, weighted bool) (*coo.List, error) {
	spec := table.Spec{Known: names.Has}
	if weighted {
		spec.Values = table.Weight
	}
	r, err := newReader(s, h, spec)
	if err != nil {
		return nil, err
	}
	arcs, err := r.read()
	if err != nil {
		return nil, err
	}
	r.settleMixed(arcs, false)
	texts := r.ids.Texts(s.On)
	label := func(dst []byte, id int32) []byte {
		if id < 0 {
			return append(dst, texts[^id]...)
		}
		return strconv.AppendInt(dst, int64(id), 10)
	}
	resolve := func(id int32) (int32, bool) {
		if id >= 0 {
			return names.FindNumber(int64(id))
		}
		return names.Find([]byte(texts[^id]))
	}
	if a, line, found := arcs.Resolve(s.On, resolve); found {
		_, err := names.LookUp(label(nil, a))
		return nil, s.Errorf(line, "%w", err)
	}
	return arcs, nil
}
