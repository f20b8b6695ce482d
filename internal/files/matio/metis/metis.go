// Package metis reads and writes the graphs of METIS.
package metis

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// A header is the line "n m [fmt [ncon]]".
type header struct {
	n, m int
	// skipped is how many numbers describe a vertex before its neighbours: its size and its weights.
	skipped int
	// stride is 2 if each neighbour is followed by a weight, else 1.
	stride int
}

func parseHeader(fields [][]byte) (h header, ok bool) {
	numbers, ok := textio.WholeNumbers(fields)
	if !ok || len(numbers) < 2 || len(numbers) > 4 {
		return h, false
	}
	numbers = append(numbers, 0, 0)
	form, constraints := numbers[2], numbers[3]
	sizes, vertexWeights, edgeWeights := form/100, form/10%10, form%10
	if max(sizes, vertexWeights, edgeWeights) > 1 || constraints > 0 && vertexWeights == 0 || constraints > textio.LongestLine {
		return h, false
	}
	return header{numbers[0], numbers[1], sizes + vertexWeights*max(1, constraints), 1 + edgeWeights}, true
}

// admits reports whether rows could be the first lines of h's graph that are not empty.
func (h header) admits(rows [][][]byte) bool {
	arcs := 0
	for _, fields := range rows {
		if len(fields) < h.skipped || (len(fields)-h.skipped)%h.stride != 0 {
			return false
		}
		for i := h.skipped; i < len(fields); i += h.stride {
			if v, ok := textio.ParseWhole(fields[i]); !ok || v > int64(h.n) {
				return false
			}
			arcs++
		}
	}
	return len(rows) <= h.n && arcs/2 <= h.m
}

// Try returns nothing if s is more likely an edge list.
func Try(s *textio.Source, rows [][][]byte) (*coo.Matrix, error) {
	titles := 0
	for titles < min(len(rows)-1, textio.MostTitleRows) && !textio.AllNumeric(rows[titles]) {
		titles++
	}
	header, ok := parseHeader(rows[titles])
	rows = rows[titles+1:]
	if !ok || len(rows) == 0 && header.m > 0 || header.n < 2 && header.skipped == 0 || slices.ContainsFunc(rows, func(fields [][]byte) bool { return !textio.AllNumeric(fields) }) {
		return nil, nil
	}
	narrowest, widest := 1<<30, 0
	for _, fields := range rows {
		narrowest, widest = min(narrowest, len(fields)), max(widest, len(fields))
	}
	admitted, named := header.admits(rows), textio.Extension(s.Name) == ".graph" || textio.Extension(s.Name) == ".metis"
	ragged := narrowest < widest && widest > 3 && len(rows) <= header.n+textio.OneIf(named)*header.n
	if !admitted && !ragged {
		return nil, nil
	}
	whole, h, err := s.Fork()
	if err != nil {
		return nil, err
	} else if titles > 0 {
		whole.Skip(h, h.Rows[titles-1])
	}
	c, err := Read(whole, h)
	pairs := narrowest == 2 && widest == 2
	switch {
	case err == nil && pairs && !named && s.DataLines()-1-titles == header.m:
		return nil, s.Errorf(0, `this can be read as METIS, or as an edge list under a line "n m"; give --from metis, or delete that line and give --from edges`)
	case err == nil:
		return c, nil
	case titles > 0:
		return nil, nil
	case ragged, narrowest == 1, narrowest > 3 && len(rows) != header.m, named && len(rows) != header.m:
		return nil, fmt.Errorf("%w; if the file is an edge list and not METIS, give --from edges", err)
	case len(rows) != header.m && header.isCutShort(rows):
		return nil, fmt.Errorf("%w; if the file is an edge list and not METIS, give --from edges", err)
	}
	return nil, nil
}

// Read reads a graph, and checks that both ends of each edge list it alike.
func Read(s *textio.Source, h *textio.Head) (*coo.Matrix, error) {
	first := h.Rows[0]
	header, ok := parseHeader(bytes.Fields(first.Text))
	if !ok {
		return nil, s.Errorf(first.Line, `the line %s is not METIS's header "vertices edges [fmt [ncon]]"`, textio.Quoted(first.Text))
	}
	if err := coo.CheckVertices(s, first.Line, header.n); err != nil {
		return nil, err
	}
	if err := coo.ExpectEntries(s, first.Line, header.n, header.m, len("1 1 "), 2*coo.BytesPerEntry); err != nil {
		return nil, err
	}
	s.Skip(h, first)
	text, err := s.Slurp()
	if err != nil {
		return nil, err
	}
	r := &reader{header: header, source: s, Splitter: textio.Dialect{Separator: textio.Blanks}.NewSplitter()}
	arcs, err := r.read(text)
	if err != nil {
		return nil, err
	}
	p := &format.Problem{Unknowns: header.n, Reading: format.Reading{From: coo.FromMETIS, Graph: true}}
	c := &coo.Matrix{Source: s, Problem: p, Storage: coo.OneTriangle}
	// Each edge stands under both its ends, and one is enough.
	kept := slices.DeleteFunc(slices.Clone(arcs), func(a coo.Entry) bool { return a.U >= a.V })
	c.Arcs = &coo.List{Lists: [][]coo.Entry{kept}, Count: len(kept)}
	pieces := slices.Collect(slices.Chunk(arcs, 1<<16))
	if p := coo.NewHalves(s.On, header.n, pieces, 1).Find(func(lower, upper float64) bool { return lower != upper }); p != nil {
		u, v, lower, upper := p.U, p.V, p.Lower, p.Upper
		return nil, s.Errorf(0, "the edge (%d, %d) weighs %g on one end's line and %g on the other's, where 0 means that it is missing; METIS lists each edge alike on both", u+1, v+1, upper, lower)
	}
	return c, nil
}

type reader struct {
	header
	source *textio.Source
	*textio.Splitter
	arcs  []coo.Entry
	loops int
}

// read returns the arcs from each vertex's line.
func (r *reader) read(text []byte) ([]coo.Entry, error) {
	s := r.source
	// An empty line is a vertex, unless there are enough others.
	skipsEmpty := s.DataLines() == r.n
	r.arcs = memory.Make[coo.Entry](r.source.On, min(2*r.m, len(text)/2+1))[:0]
	u := 0
	for line := range textio.EachLine(text) {
		if s.Line++; textio.IsComment(line) || textio.IsBlank(line) && (skipsEmpty || u == r.n) {
			continue
		}
		if u == r.n {
			return nil, s.Errorf(s.Line, "there are more lines than the %d vertices that the header declares; an empty line counts as one", r.n)
		}
		if err := r.parseLine(int32(u), line); err != nil {
			return nil, s.Errorf(s.Line, "%w", err)
		}
		u++
	}
	// A last line that is empty cannot be seen without its line break.
	if u < r.n-textio.OneIf(r.m > 0) {
		return nil, s.Errorf(s.Line, "the file ends after %d of the %d vertices that its header declares; it is cut short, or the header is wrong", u, r.n)
	}
	if len(r.arcs) != 2*r.m && len(r.arcs)+r.loops != 2*r.m {
		return nil, s.Errorf(s.Line, "the lines hold %d neighbours, where the header's %d edges make %d; the file is cut short, or the header is wrong", len(r.arcs), r.m, 2*r.m)
	}
	return r.arcs, nil
}

func (r *reader) parseLine(u int32, line []byte) error {
	fields, err := r.Split(line)
	if err != nil || len(fields) == 0 {
		return err
	}
	if len(fields) < r.skipped || (len(fields)-r.skipped)%r.stride != 0 {
		return fmt.Errorf("the line has %d numbers, where the header's fmt asks for %d for the vertex and %d for each neighbour", len(fields), r.skipped, r.stride)
	}
	for neighbour := range slices.Chunk(fields[r.skipped:], r.stride) {
		a := coo.Entry{U: u, W: 1}
		if a.V, err = coo.ParseIndex(neighbour[0], r.n); err != nil {
			return err
		} else if a.V < 0 {
			return errors.New("the index 0 is out of range: METIS numbers vertices from 1")
		}
		if r.stride == 2 {
			if a.W, err = r.Number(neighbour[1]); err != nil {
				return err
			} else if a.W < 0 {
				return fmt.Errorf("the weight %g is negative, and a graph's cannot be; correct it", a.W)
			}
		}
		r.arcs, r.loops = append(r.arcs, a), r.loops+textio.OneIf(a.V == u)
	}
	return nil
}

// isCutShort reports whether rows, which h admits, are the top of a METIS file: each edge
// among their vertices stands on both its ends' lines, as it hardly would in an edge list.
func (h header) isCutShort(rows [][][]byte) bool {
	listed := map[[2]int64]bool{}
	for u, fields := range rows {
		for i := h.skipped; i < len(fields); i += h.stride {
			if v, _ := textio.ParseWhole(fields[i]); v >= 1 && v <= int64(len(rows)) {
				listed[[2]int64{int64(u + 1), v}] = true
			} else if v < 1 {
				return false
			}
		}
	}
	for edge := range listed {
		// The last line may itself be cut.
		if edge[0] == edge[1] || !listed[[2]int64{edge[1], edge[0]}] && edge[1] != int64(len(rows)) {
			return false
		}
	}
	const telling = 4
	return len(listed) >= telling
}
