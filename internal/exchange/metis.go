package exchange

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
)

// A metisHeader is the line "n m [fmt [ncon]]".
type metisHeader struct {
	n, m int
	// skipped is how many numbers describe a vertex before its neighbours: its size and its weights.
	skipped int
	// stride is 2 if each neighbour is followed by a weight, else 1.
	stride int
}

func parseMETISHeader(fields [][]byte) (h metisHeader, ok bool) {
	numbers, ok := wholeNumbers(fields)
	if !ok || len(numbers) < 2 || len(numbers) > 4 {
		return h, false
	}
	numbers = append(numbers, 0, 0)
	form, constraints := numbers[2], numbers[3]
	sizes, vertexWeights, edgeWeights := form/100, form/10%10, form%10
	if max(sizes, vertexWeights, edgeWeights) > 1 || constraints > 0 && vertexWeights == 0 || constraints > LongestLine {
		return h, false
	}
	return metisHeader{numbers[0], numbers[1], sizes + vertexWeights*max(1, constraints), 1 + edgeWeights}, true
}

// admits reports whether rows could be the first lines of h's graph that are not empty.
func (h metisHeader) admits(rows [][][]byte) bool {
	arcs := 0
	for _, fields := range rows {
		if len(fields) < h.skipped || (len(fields)-h.skipped)%h.stride != 0 {
			return false
		}
		for i := h.skipped; i < len(fields); i += h.stride {
			if v, ok := parseWhole(fields[i]); !ok || v > int64(h.n) {
				return false
			}
			arcs++
		}
	}
	return len(rows) <= h.n && arcs/2 <= h.m
}

// tryMETIS returns nothing if s is more likely an edge list.
func tryMETIS(on *host.Host, s *Source, rows [][][]byte) (*contents, error) {
	titles := 0
	for titles < min(len(rows)-1, mostTitleRows) && !allNumeric(rows[titles]) {
		titles++
	}
	header, ok := parseMETISHeader(rows[titles])
	rows = rows[titles+1:]
	if !ok || len(rows) == 0 && header.m > 0 || header.n < 2 && header.skipped == 0 || slices.ContainsFunc(rows, func(fields [][]byte) bool { return !allNumeric(fields) }) {
		return nil, nil
	}
	narrowest, widest := 1<<30, 0
	for _, fields := range rows {
		narrowest, widest = min(narrowest, len(fields)), max(widest, len(fields))
	}
	admitted, named := header.admits(rows), extension(s.name) == ".graph" || extension(s.name) == ".metis"
	ragged := narrowest < widest && widest > 3 && len(rows) <= header.n+oneIf(named)*header.n
	if !admitted && !ragged {
		return nil, nil
	}
	if err := s.slurp(); err != nil {
		return nil, err
	}
	c, err := s.attempt(func(s *Source, h *head) (*contents, error) {
		if titles > 0 {
			s.skip(h, h.rows[titles-1])
		}
		return readMETIS(on, s, h)
	})
	pairs := narrowest == 2 && widest == 2
	switch {
	case err == nil && pairs && !named && s.dataLines()-1-titles == header.m:
		return nil, s.errorf(0, `this can be read as METIS, or as an edge list under a line "n m"; give --from metis, or delete that line and give --from edges`)
	case err == nil:
		return c, nil
	case titles > 0:
		return nil, nil
	case ragged || narrowest == 1 && len(rows) > header.n/2 || narrowest > 3 && len(rows) != header.m:
		return nil, fmt.Errorf("%w; if the file is an edge list and not METIS, give --from edges", err)
	}
	return nil, nil
}

func readMETIS(on *host.Host, s *Source, h *head) (*contents, error) {
	first := h.rows[0]
	header, ok := parseMETISHeader(bytes.Fields(first.text))
	if !ok {
		return nil, s.errorf(first.line, `the line %s is not METIS's header "vertices edges [fmt [ncon]]"`, quoted(first.text))
	}
	if err := s.checkVertices(first.line, header.n); err != nil {
		return nil, err
	}
	if err := s.expectEntries(first.line, header.n, header.m, len("1 1 "), 2*bytesPerEntry); err != nil {
		return nil, err
	}
	s.skip(h, first)
	if err := s.slurp(); err != nil {
		return nil, err
	}
	r := &metisReader{metisHeader: header, source: s, splitter: dialect{separator: blanks}.splitter()}
	arcs, err := r.read(on)
	if err != nil {
		return nil, err
	}
	p := &format.Problem{Unknowns: header.n, Reading: format.Reading{From: fromMETIS, Graph: true}}
	c := &contents{source: s, problem: p, storage: oneTriangle}
	// Each edge stands under both its ends, and one is enough.
	kept := slices.DeleteFunc(slices.Clone(arcs), func(a arc) bool { return a.U >= a.V })
	c.arcs = &arcList{lists: [][]arc{kept}, count: len(kept)}
	pieces := slices.Collect(slices.Chunk(arcs, 1<<16))
	if u, v, lower, upper, found := newHalves(on, header.n, pieces, 1).find(func(_, _ int32, lower, upper float64) bool { return lower != upper }); found {
		return nil, s.errorf(0, "the edge %s weighs %g on one end's line and %g on the other's, where 0 means that it is missing; METIS lists each edge alike on both", c.pair(u, v), upper, lower)
	}
	return c, nil
}

type metisReader struct {
	metisHeader
	source *Source
	*splitter
	arcs  []arc
	loops int
}

// read returns the arcs from each vertex's line.
func (r *metisReader) read(on *host.Host) ([]arc, error) {
	s := r.source
	// An empty line is a vertex, unless there are enough others.
	skipsEmpty := s.dataLines() == r.n
	r.arcs = memory.Make[arc](on, min(2*r.m, len(s.buffer)/2+1))[:0]
	u := 0
	for line := range eachLine(s.buffer) {
		if s.line++; isComment(line) || isBlank(line) && (skipsEmpty || u == r.n) {
			continue
		}
		if u == r.n {
			return nil, s.errorf(s.line, "there are more lines than the %d vertices that the header declares; an empty line counts as one", r.n)
		}
		if err := r.parseLine(int32(u), line); err != nil {
			return nil, s.errorf(s.line, "%w", err)
		}
		u++
	}
	// A last line that is empty cannot be seen without its line break.
	if u < r.n-oneIf(r.m > 0) {
		return nil, s.errorf(s.line, "the file ends after %d of the %d vertices that its header declares; it is cut short, or the header is wrong", u, r.n)
	}
	if len(r.arcs) != 2*r.m && len(r.arcs)+r.loops != 2*r.m {
		return nil, s.errorf(s.line, "the lines hold %d neighbours, where the header's %d edges make %d; the file is cut short, or the header is wrong", len(r.arcs), r.m, 2*r.m)
	}
	return r.arcs, nil
}

func (r *metisReader) parseLine(u int32, line []byte) error {
	fields, err := r.split(line)
	if err != nil || len(fields) == 0 {
		return err
	}
	if len(fields) < r.skipped || (len(fields)-r.skipped)%r.stride != 0 {
		return fmt.Errorf("the line has %d numbers, where the header's fmt asks for %d for the vertex and %d for each neighbour", len(fields), r.skipped, r.stride)
	}
	for neighbour := range slices.Chunk(fields[r.skipped:], r.stride) {
		a := arc{U: u, W: 1}
		if a.V, err = parseIndex(neighbour[0], r.n); err != nil {
			return err
		} else if a.V < 0 {
			return errors.New("the index 0 is out of range: METIS numbers vertices from 1")
		}
		if r.stride == 2 {
			if a.W, err = r.number(neighbour[1]); err != nil {
				return err
			} else if a.W < 0 {
				return fmt.Errorf("the weight %g is negative, and a graph's cannot be; correct it", a.W)
			}
		}
		r.arcs, r.loops = append(r.arcs, a), r.loops+oneIf(a.V == u)
	}
	return nil
}
