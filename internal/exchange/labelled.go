package exchange

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/reduce"
)

// labelNames are what headers call a column of labels.
const labelNames = "label node vertex id name index row nodeid unknown bus"

// A labelledTable is a file of lines "label value...".
type labelledTable struct {
	source *Source
	names  *Names
	dialect
	// width is the number of values on each line, and line the first that has them.
	width, line int
	// labelAt is the column of labels. Picks is nil if that is the first, and all others hold values.
	labelAt int
	picks   []int
}

// openTable consumes any title and header.
func openTable(s *Source, h *head, names *Names, decimal string) (*labelledTable, error) {
	t := &labelledTable{source: s, names: names}
	rows := slices.DeleteFunc(slices.Clone(h.all), func(r row) bool {
		return isComment(r.text) && !slices.ContainsFunc([]byte{'\t', ',', ';', blanks}, func(separator byte) bool { return t.startsWithLabel(r.text, separator) })
	})
	if len(rows) == 0 {
		return nil, s.errEmpty()
	}
	t.dialect = sniffDialect(rows, 2, func(fields [][]byte) bool {
		return names.hasField(fields[0]) && allNumeric(withoutComment(fields[1:]))
	})
	first := t.firstValues(rows)
	if first > 0 {
		s.skip(h, rows[first-1])
		t.pickColumns(t.fieldsOf(rows[first-1]), rows[first:])
	}
	t.line, t.width = rows[first].line, len(t.values(t.fieldsOf(rows[first])))
	if t.width == 0 {
		return nil, s.errorf(t.line, `the line %s is not "label value": each value follows its vertex's label or number here; only a vector in .npy or Matrix Market needs none`, quoted(trim(rows[first].text)))
	}
	t.dialect = t.withDecimal(decimal, rows[first:], t.values)
	return t, nil
}

// firstValues returns the first row below any title and header.
func (t *labelledTable) firstValues(rows []row) (first int) {
	for i, r := range rows[:min(len(rows)-1, mostTitleRows)] {
		fields := t.fieldsOf(r)
		if len(fields) == 0 {
			continue
		}
		known, valued := t.names.has(t.label(fields[0])), slices.ContainsFunc(fields[1:], looksNumeric)
		if known && (valued || findColumn(fields[1:], weightNames) < 0) {
			break
		} else if len(fields[0]) == 0 && first == 0 || !valued && !looksNumeric(fields[0]) && len(fields[0]) > 0 {
			first = i + 1
		}
	}
	return first
}

// pickColumns lets a header put the labels in any column, and name others that hold no numbers.
func (t *labelledTable) pickColumns(header [][]byte, rows []row) {
	t.labelAt = max(0, findColumn(header, labelNames))
	picks := t.valueColumns(header, rows)
	if picks == nil && t.labelAt > 0 {
		for j := range header {
			picks = append(picks, j)
		}
	}
	t.picks = slices.DeleteFunc(picks, func(j int) bool { return j == t.labelAt || len(header[j]) == 0 })
}

// values consumes a line's fields.
func (t *labelledTable) values(fields [][]byte) [][]byte {
	if t.picks == nil {
		return withoutComment(from(1)(fields))
	}
	return pick(fields, t.picks)
}

func (t *labelledTable) startsWithLabel(line []byte, separator byte) bool {
	field, _ := cutPlain(trim(line), separator)
	return t.names.has(field)
}

// each calls visit for every line in order. Its error is given the line's number.
func (t *labelledTable) each(on *host.Host, visit func(v int32, values []float64) error) error {
	return t.source.parseChunks(on, func() chunkParser { return &labelledParser{table: t, splitter: t.splitter(), visit: visit} })
}

// A labelledParser is one thread's part in reading a labelledTable.
type labelledParser struct {
	table *labelledTable
	*splitter
	visit    func(v int32, values []float64) error
	vertices []int32
	values   []float64
}

func (p *labelledParser) parse(c *chunk) error {
	p.vertices, p.values = p.vertices[:0], p.values[:0]
	return c.alternate(nil, p.parseLine, func() int { return len(p.vertices) })
}

func (p *labelledParser) parseLine(line []byte) error {
	t := p.table
	if isComment(line) && !t.startsWithLabel(line, t.separator) {
		return nil
	}
	fields, err := p.split(line)
	if err != nil || len(fields) == 0 {
		return err
	}
	if len(fields) <= t.labelAt {
		return fmt.Errorf("the line %s has no label", quoted(trim(line)))
	}
	v, err := t.names.lookUp(p.label(fields[t.labelAt]))
	if err != nil {
		return err
	}
	if p.values, err = p.appendNumbers(p.values, t.values(fields), t.width); err == nil {
		p.vertices = append(p.vertices, v)
	}
	return err
}

func (p *labelledParser) commit(c *chunk) error {
	width := p.table.width
	for i, v := range p.vertices {
		if err := p.visit(v, p.values[i*width:][:width]); err != nil {
			return p.table.source.errorf(c.lineOf(i), "%w", err)
		}
	}
	return nil
}

func (p *labelledParser) finish() {}

// lookUp is find with an error.
func (n *Names) lookUp(label []byte) (int32, error) {
	v, found := n.find(label)
	switch {
	case found:
		return v, nil
	case n.findThing(label) >= 0:
		return 0, fmt.Errorf("%s is no longer a vertex of this graph: it is fixed, or has been eliminated; lapcat --to labels lists those that are", quoted(label))
	case !n.Labelled():
		return 0, fmt.Errorf("unknown vertex %s: they are numbered from %d to %d", quoted(label), n.first, n.thingNumber(n.count-1+oneIf(n.grounded)))
	}
	return 0, fmt.Errorf("unknown label %s: the graph has no such vertex; lapcat --to labels lists those that it has", quoted(label))
}

func (v *Vectors) readLabelled(on *host.Host, names *Names) ([][]float64, error) {
	t, err := openTable(v.source, v.head, names, v.options.Decimal)
	if err != nil {
		return nil, err
	}
	columns, err := v.source.allocate(on, t.line, names.Len(), t.width)
	if err != nil {
		return nil, err
	}
	return columns, t.each(on, func(u int32, values []float64) error {
		if int(u) == names.Len() {
			return errors.New("the ground takes no value; remove its line")
		}
		for j, x := range values {
			if columns[j][u] += x; !isFinite(columns[j][u]) {
				return errors.New("the values for this label add up to more than float64 holds; scale them down")
			}
		}
		return nil
	})
}

func openList(s *Source, names *Names, o *Options) (*labelledTable, error) {
	h, err := s.head()
	if err != nil {
		return nil, err
	}
	return openTable(s, h, names, o.Decimal)
}

// ReadFixed reads lines "label value...", and returns a format.Boundary's Fixed and Values.
func ReadFixed(s *Source, names *Names, o *Options) (fixed []int32, values [][]float64, err error) {
	t, err := openList(s, names, o)
	if err != nil {
		return nil, nil, err
	}
	rows := map[int32][]float64{}
	err = t.each(o.On, func(u int32, row []float64) error {
		earlier, seen := rows[u]
		if !seen {
			rows[u], fixed = slices.Clone(row), append(fixed, u)
		} else if !slices.Equal(earlier, row) {
			return fmt.Errorf("conflicting values: %s is fixed at %s here, and at %s on an earlier line; keep one", names.Name(int(u)), AppendRow(nil, row), AppendRow(nil, earlier))
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	slices.Sort(fixed)
	if values, err = s.allocate(o.On, t.line, len(fixed), t.width); err == nil {
		for i, u := range fixed {
			scatterRows(values, i, rows[u])
		}
	}
	return fixed, values, err
}

// A Ground is a list of edges to the ground.
type Ground struct {
	conductance []float64
	shorted     []int32
}

// ReadGround reads lines "label weight". With o.Resistances the weights are lengths, and zero is a short.
func ReadGround(s *Source, names *Names, o *Options) (*Ground, error) {
	t, err := openList(s, names, o)
	if err != nil {
		return nil, err
	} else if t.width != 1 {
		return nil, s.errorf(t.line, `the line has %d values, where --ground takes "label weight"`, t.width)
	}
	g := &Ground{conductance: memory.Make[float64](o.On, names.Len())}
	err = t.each(o.On, func(u int32, values []float64) error {
		switch w := values[0]; {
		case w < 0:
			return fmt.Errorf("the weight %g is negative, and one to the ground cannot be; correct it", w)
		case !o.Resistances:
			g.conductance[u] += w
		case w > 0:
			g.conductance[u] += 1 / w
		default:
			g.shorted = append(g.shorted, u)
		}
		if !isFinite(g.conductance[u]) {
			return errors.New("the conductance to the ground is more than float64 holds; hold the vertex at 0 with --fix")
		}
		return nil
	})
	slices.Sort(g.shorted)
	g.shorted = slices.Compact(g.shorted)
	return g, err
}

// AddTo grounds a system.
func (g *Ground) AddTo(s *reduce.System) {
	s.Ground, s.Problem.Reading.Ground = g.conductance, g.Digest()
	for _, u := range g.shorted {
		s.Shorts = append(s.Shorts, u, int32(s.Problem.Unknowns))
	}
}

// Digest tells lists of different meaning apart, and is not zero.
func (g *Ground) Digest() uint64 {
	hash, entry := fnv.New64a(), make([]byte, 0, 12)
	add := func(u int, w float64) {
		_, _ = hash.Write(binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(entry, uint32(u)), math.Float64bits(w)))
	}
	for u, w := range g.conductance {
		if w != 0 {
			add(u, w)
		}
	}
	for _, u := range g.shorted {
		add(int(u), 0)
	}
	return cmp.Or(hash.Sum64(), 1)
}
