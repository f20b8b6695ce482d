package edgelist

import (
	"strconv"

	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/table"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// ReadNamed reads an edge list whose labels must be among names.
func ReadNamed(s *textio.Source, h *textio.Head, names *labels.Names, weighted bool) (*coo.List, error) {
	spec := table.Spec{Known: names.Has}
	if weighted {
		spec.Values = table.Conductance
	}
	r, err := newReader(s, h, spec)
	if err != nil {
		return nil, err
	}
	arcs, err := r.read(&coo.Options{})
	if err != nil {
		return nil, err
	}
	texts := r.ids.Texts(s.On)
	resolve := func(id int32) (int32, bool) {
		if id >= 0 {
			return names.FindNumber(int64(id))
		}
		return names.Find([]byte(texts[^id]))
	}
	id, line, unknown := arcs.Resolve(s.On, resolve)
	if !unknown {
		return arcs, nil
	}
	label := strconv.Itoa(int(id))
	if id < 0 {
		label = texts[^id]
	}
	_, err = names.LookUp([]byte(label))
	return nil, s.Errorf(line, "%w", err)
}
