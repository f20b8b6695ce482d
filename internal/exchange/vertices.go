package exchange

import (
	"io"

	"github.com/sddkit/sddkit/internal/host"
)

// ReadVertices reads a list of names, one a line, and returns their vertices in its order.
func ReadVertices(on *host.Host, r io.Reader, name string, names *Names) ([]int32, error) {
	s, h, err := openText(r, name)
	if err != nil {
		return nil, err
	}
	d := sniffDialect(h.rows, 1, func(fields [][]byte) bool { return names.hasField(fields[0]) })
	for _, r := range h.rows[:min(len(h.rows), mostTitleRows)] {
		fields := d.fieldsOf(r)
		if names.has(trim(r.text)) || len(fields) > 0 && names.has(fields[0]) {
			break
		} else if len(fields) == 1 && findColumn(fields, labelNames) == 0 {
			s.skip(h, r)
			break
		}
	}
	var vertices []int32
	err = s.parseChunks(on, func() chunkParser { return &vertexParser{names: names, splitter: d.splitter(), all: &vertices} })
	if err == nil && len(vertices) == 0 {
		err = s.errorf(0, "the list is empty; give one label a line")
	}
	return vertices, err
}

func openText(r io.Reader, name string) (*Source, *head, error) {
	s, err := Open(r, name)
	if err != nil {
		return nil, nil, err
	}
	h, err := s.head()
	return s, h, err
}

// A vertexParser is one thread's part in ReadVertices.
type vertexParser struct {
	names *Names
	*splitter
	vertices []int32
	all      *[]int32
}

func (p *vertexParser) parse(c *chunk) error {
	p.vertices = p.vertices[:0]
	return c.alternate(nil, p.parseLine, func() int { return 0 })
}

// parseLine takes the whole line for a label if it is one, and otherwise each of its fields.
func (p *vertexParser) parseLine(line []byte) error {
	whole := p.label(trim(line))
	v, unknown := p.names.lookUp(whole)
	if unknown == nil {
		p.vertices = append(p.vertices, v)
		return nil
	} else if isComment(line) {
		return nil
	}
	fields, err := p.split(line)
	for i, field := range fields {
		v, err := p.names.lookUp(dialect{separator: ','}.label(field))
		switch {
		case err == nil:
			p.vertices = append(p.vertices, v)
		case i > 0 && isComment(field):
			return nil
		case i == 0 && len(fields) > 1:
			return unknown
		default:
			return err
		}
	}
	return err
}

func (p *vertexParser) commit(*chunk) error {
	*p.all = append(*p.all, p.vertices...)
	return nil
}

func (p *vertexParser) finish() {}

// ReadPairs reads lines "u v". Further columns are ignored.
func ReadPairs(on *host.Host, r io.Reader, name string, names *Names) ([][2]int32, error) {
	s, h, err := openText(r, name)
	if err != nil {
		return nil, err
	}
	arcs, err := readNamedArcs(on, s, h, names, false)
	if err != nil {
		return nil, err
	} else if arcs.count == 0 {
		return nil, s.errorf(0, "the list is empty; give two labels a line")
	}
	pairs := make([][2]int32, 0, arcs.count)
	for _, list := range arcs.lists {
		for _, a := range list {
			pairs = append(pairs, [2]int32{a.U, a.V})
		}
	}
	return pairs, nil
}
