package edgelist

import (
	"bytes"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// few is the number of edges below which a count can agree by chance.
const few = 8

// A declaration is what a first line "n m" says of a graph, or KONECT's comments "% bip unweighted" and "% m left right".
type declaration struct {
	konect, bipartite bool
	storage           coo.Storage
	// Each count is 0 if it is not given. Left is that of a bipartite graph's first side.
	vertices, edges, left int
	// suspect has the numbers of a first line that is read as an edge, though it could be "n m".
	suspect []int
}

func readKONECT(h *textio.Head) (d declaration) {
	for _, r := range h.All {
		comment, found := bytes.CutPrefix(textio.Trim(r.Text), []byte("%"))
		words := bytes.Fields(bytes.ToLower(comment))
		if !found {
			break
		} else if sizes, ok := textio.WholeNumbers(words); ok && len(sizes) == 3 && d.konect {
			d.edges, d.left = sizes[0], sizes[1]
		} else if len(words) > 0 && len(words) <= 3 && slices.Contains([]string{"sym", "asym", "bip"}, string(words[0])) {
			d.konect, d.bipartite = true, string(words[0]) == "bip"
			if string(words[0]) == "sym" {
				d.storage = coo.Undirected
			}
		}
	}
	return d
}

// IsBipartite reports whether h is the start of a KONECT file whose columns number two sides apart.
func IsBipartite(h *textio.Head) bool { return readKONECT(h).bipartite }

// partSides numbers the second side of a bipartite graph on from the first.
func (r *reader) partSides(arcs *coo.List) error {
	if !r.bipartite {
		return nil
	}
	s, lastLeft, lastRight, firstRight := r.source, int32(0), int32(0), int32(1)
	for _, list := range arcs.Lists {
		for _, a := range list {
			lastLeft, lastRight, firstRight = max(lastLeft, a.U), max(lastRight, a.V), min(firstRight, a.V)
		}
	}
	shift := max(int(lastLeft)+1-int(firstRight), min(r.left, labels.PlainLimit))
	if least, _ := arcs.Extremes(s.On); least < 0 || shift+int(lastRight) >= labels.PlainLimit {
		return s.Errorf(0, "the file is marked bip, but its sides are not numbered with fewer than 2^31 numbers in all; if their labels differ anyway, remove that comment")
	}
	arcs.Update(s.On, func(a *coo.Entry) { a.V += int32(shift) })
	s.Notice(0, "the graph is bipartite, so vertex v of the second column is named v + %d", shift)
	return nil
}

// takeSizeLine consumes a first line "n m" if the others show that it is no edge: they
// all have a weight, or labels that are no numbers, or that stop well short of m.
func (r *reader) takeSizeLine() {
	size, ok := textio.WholeNumbers(r.Sample[0])
	rest := r.Sample[1:]
	if !ok || len(size) != 2 || !textio.IsWhole(string(r.Sample[0][1])) || slices.Min(size) == 0 || size[0] > r.source.Memory/coo.BytesPerVertex || len(rest) == 0 {
		return
	}
	weights, words, highest := true, true, 0
	for _, fields := range rest {
		ends, numbered := textio.WholeNumbers(fields[:min(2, len(fields))])
		weights = weights && r.hasWeight(fields)
		words = words && !numbered
		highest = slices.Max(append(ends, highest))
	}
	fits := highest <= size[0] && !words
	counted := len(rest) == size[1] || !r.Whole
	if weights && fits && len(rest) > 1 || counted && (words || weights && len(rest) >= few || fits && size[1] > size[0]+1) {
		r.source.Notice(r.Line, "this is the size of the graph, %d vertices and %d edges", size[0], size[1])
		r.vertices, r.edges = size[0], size[1]
		r.Skip(1)
	} else {
		r.suspect = size
	}
}

// checkCount compares the number of edges that were read, and the highest label, with what the top of the file says.
func (r *reader) checkCount(edges int, highest int64) error {
	switch size := r.suspect; {
	case edges < r.edges || edges > r.edges && r.vertices > 0:
		return r.source.Errorf(0, "its top declares %d edges, but there are %d, so the file may be cut short; --from edges reads every line that is no comment as an edge", r.edges, edges)
	case size != nil && size[1] == edges-1 && (highest <= int64(slices.Max(size)) && size[1] <= size[0]+1 || size[1] >= few):
		return r.source.Errorf(r.Line, "this is either an edge, or the size of the graph; if it is an edge give --from edges, and otherwise remove it")
	}
	return nil
}

// numberUpToSize returns a problem with all the vertices that a size line declares, or nil unless the labels number those.
func (r *reader) numberUpToSize(arcs *coo.List, least, most int32) *format.Problem {
	base := min(least, 1)
	if r.vertices == 0 || least < 0 || int(most-base) >= r.vertices {
		return nil
	}
	p := &format.Problem{Unknowns: r.vertices, Numbers: make([]int64, r.vertices)}
	for v := range p.Numbers {
		p.Numbers[v] = int64(v) + int64(base)
	}
	arcs.Update(r.source.On, func(a *coo.Entry) { a.U, a.V = a.U-base, a.V-base })
	return p
}
