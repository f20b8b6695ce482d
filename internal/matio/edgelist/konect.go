package edgelist

import (
	"bytes"
	"slices"

	"github.com/sddkit/sddkit/internal/labels"
	"github.com/sddkit/sddkit/internal/matio/coo"
	"github.com/sddkit/sddkit/internal/textio"
)

// A konect is what the comments "% bip unweighted" and "% edges left right" at the top of a file from KONECT say.
type konect struct {
	marked, bipartite bool
	// edges and left, the size of a bipartite graph's first side, are 0 if they are not given.
	edges, left int
}

func readKONECT(h *textio.Head) (k konect) {
	for _, r := range h.All {
		comment, found := bytes.CutPrefix(textio.Trim(r.Text), []byte("%"))
		words := bytes.Fields(bytes.ToLower(comment))
		if !found {
			break
		} else if sizes, ok := textio.WholeNumbers(words); ok && len(sizes) == 3 && k.marked {
			k.edges, k.left = sizes[0], sizes[1]
		} else if len(words) > 0 && len(words) <= 3 && slices.Contains([]string{"sym", "asym", "bip"}, string(words[0])) {
			k.marked, k.bipartite = true, string(words[0]) == "bip"
		}
	}
	return k
}

// IsBipartite reports whether h is the start of a KONECT file whose columns number two sides apart.
func IsBipartite(h *textio.Head) bool { return readKONECT(h).bipartite }

// partSides numbers the second side on from the first.
func (k konect) partSides(s *textio.Source, arcs *coo.List) error {
	lastLeft, lastRight, firstRight := int32(0), int32(0), int32(1)
	for _, list := range arcs.Lists {
		for _, a := range list {
			lastLeft, lastRight, firstRight = max(lastLeft, a.U), max(lastRight, a.V), min(firstRight, a.V)
		}
	}
	shift := max(int(lastLeft)+1-int(firstRight), min(k.left, labels.PlainLimit))
	if least, _ := arcs.Extremes(s.On); least < 0 || shift+int(lastRight) >= labels.PlainLimit {
		return s.Errorf(0, "the file is marked bip, but its sides are not numbered with fewer than 2^31 numbers in all; if their labels differ anyway, remove that comment")
	}
	arcs.Update(s.On, func(a *coo.Entry) { a.V += int32(shift) })
	s.Notice(0, "the graph is bipartite, so vertex v of the second column is named v + %d", shift)
	return nil
}
